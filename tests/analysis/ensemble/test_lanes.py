"""Many orbits in one kernel."""

import numpy as np

from symgen.analysis.ensemble.lanes import run_orbits
from symgen.analysis.orbits.settings import run_settings
from symgen.models.duffing import model


def test_an_orbit_that_is_parked_ends_as_it_would_alone():
    """Chaotic orbits rest a column and are parked. Those that spiral into a well never do."""
    parameters = np.tile(model.parameter_defaults, (60, 1))
    parameters[:, model.parameter_names.index("a")] = np.tile([0.01, 0.4, 0.39], 20)
    starts = np.c_[np.linspace(0.1, 1.2, 60), np.zeros(60)]
    settings = run_settings(model, 400)
    together = run_orbits(model, settings, starts, parameters)
    gaps = -np.diff(together.values).ravel() * settings.duration
    assert (gaps > 30).sum() > 16 and (gaps < 18).sum() > 16
    for i in range(60):
        alone = run_orbits(model, settings, starts[i : i + 1], parameters[i : i + 1])
        np.testing.assert_array_equal(alone.values[0], together.values[i])


def test_one_lane_gives_what_many_do(monkeypatch):
    settings = run_settings(model, 20, tol=1e-12)
    starts, parameters = np.array([[0.2, 0], [0.9, 0]]), np.tile(model.parameter_defaults, (2, 1))
    many = run_orbits(model, settings, starts, parameters)
    monkeypatch.setenv("SYMGEN_SIMD", "0")
    one = run_orbits(model, settings, starts, parameters)
    np.testing.assert_allclose([one.values, one.errors], [many.values, many.errors], atol=1e-9)

"""Jumps, resets and slides against values from 200-bit arithmetic."""

import pickle
from itertools import cycle

import numpy as np
import pytest
from events.cases import CASES, FINITE, exponents_of, model_of
from numpy.testing import assert_allclose, assert_array_equal

import symgen

TOL = 1e-12


def run(name, **options):
    return symgen.lyapunov(model_of(name), CASES[name]["duration"], **options)


def in_turn(*integrators):
    """Each case meets one integrator in a single run, and the other in a sweep."""
    return pytest.mark.parametrize(("name", "integrator"), [*zip(FINITE, cycle(integrators))])


@in_turn("taylor", "dop853")
def test_finite_time_exponents(name, integrator):
    result = run(name, integrator=integrator, tol=TOL)
    assert_allclose(result.exponents, exponents_of(name), rtol=0, atol=1e-8)
    assert_allclose(result.state, CASES[name]["final_state"], rtol=0, atol=1e-8)
    assert result.events == len(CASES[name]["event_times"])
    shorter = symgen.lyapunov(result.model, 0.6 * result.duration, integrator=integrator, tol=TOL)
    extended = pickle.loads(pickle.dumps(shorter)).extend(result.duration - shorter.duration)
    assert_allclose(extended.exponents, result.exponents, rtol=1e-13)


@in_turn("dop853", "taylor")
def test_each_lane_has_its_own_events(name, integrator):
    model, first = model_of(name), CASES[name]["initial"][0]
    starts = first + np.linspace(0, 0.1, 11)

    def swept(values):
        options = {"over": {model.state_names[0]: values}, "integrator": integrator, "tol": TOL}
        return symgen.sweep(model, CASES[name]["duration"], **options).exponents.values

    found = swept(starts)
    assert_allclose(found[0], exponents_of(name), rtol=0, atol=1e-8)
    assert_array_equal(swept(starts[3:6]), found[3:6])


@pytest.mark.parametrize("name", ["sign_jerk_long", "izhikevich_long"])
def test_long_runs(name):
    result = run(name, tol=TOL, integrator="taylor", transient=100)
    errors = np.hypot(result.errors, CASES[name]["accuracy"])
    assert (abs(result.exponents - exponents_of(name)) < 4 * errors).all()
    # A run in some hundreds seems unsettled by chance, and rounding decides which.
    if result.verdict == "unsettled":
        result = result.extend(result.duration)
    assert result.verdict == "chaotic"


@pytest.mark.parametrize("name", ["ball_on_table", "relay_sliding_3d"])
@pytest.mark.filterwarnings("ignore:The (orbit does not close|equations do not repeat)")
def test_the_monodromy_is_the_tangent_map(name):
    found = symgen.floquet(model_of(name), CASES[name]["duration"])
    expected = np.array(CASES[name]["tangent_map"])
    assert_allclose(found.monodromy, expected, rtol=0, atol=1e-8 * abs(expected).max())
    moduli = np.sort(abs(np.linalg.eigvals(expected)))[::-1]
    assert_allclose(abs(found.multipliers), moduli, rtol=1e-6, atol=1e-10)
    assert (found.exponents[-1] == -np.inf) == (exponents_of(name)[-1] == -np.inf)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("relay_free", {"integrator": "symplectic6", "step": 0.3}),
        ("ball_on_table", {"integrator": "rk4", "step": 0.1}),
        ("coulomb_sticking", {"integrator": "symplectic6", "step": 0.02}),
    ],
)
def test_a_fixed_step_is_cut_at_events_too(name, options):
    assert_allclose(run(name, **options).exponents, exponents_of(name), rtol=0, atol=1e-8)


@pytest.mark.parametrize("name", ["ball_on_table", "relay_sliding_3d"])
def test_derive_shows_the_saltation_matrix(name):
    derivation = symgen.derive(model_of(name))
    assert "Xi1" in repr(derivation) and r"\Xi" in derivation.latex()
    assert ("Filippov" in repr(derivation)) == (name == "relay_sliding_3d")
    [matrix] = derivation.saltations
    values = {"t": 1.0, "v": -2.0, "y": 3.0, "z": 0.5}
    found = np.array(matrix.subs({s: values[s.name] for s in matrix.free_symbols}), float)
    if name == "ball_on_table":
        speed, push = -2 - 1.5 * np.cos(1), -1 + 1.5 * np.sin(1)
        assert_allclose(found, [[-0.8, 0], [1.8 * push / speed, -0.8]], atol=1e-14)
    else:
        assert_allclose(found, np.eye(3) + np.outer([-2, 4, -2], [1 / 4, 0, 0]), atol=1e-14)

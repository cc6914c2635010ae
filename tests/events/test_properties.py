"""The tangent map of generated piecewise systems, against finite differences of their flows."""

from functools import cache

import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose

import symgen

t, x, y, z = sp.symbols("t x y z")
A = sp.Matrix(3, 3, sp.symbols("a:9"))
k = sp.symbols("k:9")
DURATION = 4


@cache
def family(name):
    """One kernel for each; the seed chooses the parameters."""
    linear = (A - sp.eye(3) / 2) * sp.Matrix([x, y, z])
    events = []
    if name == "switches":
        terms = [
            k[0] * sp.sign(x - k[1] * y - sp.sin(t)) + k[2] * sp.Max(y, 2 * sp.cos(z) - 1),
            k[3] * sp.Abs(sp.cos(x) * z - k[4]) + k[5] * sp.Mod(t, 1.3),
            k[6] * sp.floor(y + k[7]) + sp.Piecewise((k[8], (x > 0) & (y < 1)), (sp.sin(x), True)),
        ]
    else:
        terms = [k[0] * sp.sign(x - y), sp.cos(t) + k[1], k[2] * sp.sin(x)]
        events = [
            symgen.event(
                x**2 + z - k[3] * sp.cos(t) - 1, reset={y: k[4] * y + k[5] * z * sp.sin(t)}
            ),
            symgen.event(every=0.9, reset={z: z + k[6] * sp.sin(y), x: x + k[7] * z + k[8]}),
        ]
    return symgen.first_order(
        dict(zip((x, y, z), linear + sp.Matrix(terms), strict=True)), events=events
    )


@pytest.mark.filterwarnings("ignore:The (orbit does not close|equations do not repeat|monodromy)")
@pytest.mark.parametrize(("name", "integrator"), [("switches", "taylor"), ("resets", "dop853")])
def test_the_tangent_map_is_the_derivative_of_the_flow(name, integrator):
    model, compared, lost = family(name), 0, 0
    for seed in range(40):
        generator = np.random.default_rng(seed)
        values = dict(zip(model.parameter_names, generator.uniform(-1, 1, 18), strict=True))
        options = {"parameters": values, "integrator": integrator, "tol": 1e-13}
        start = generator.uniform(-1, 1, 3)
        try:
            found = symgen.floquet(model, DURATION, initial=start, **options)
        except symgen.IntegrationError as error:
            assert error.cause in ("ambiguous", "chattered", "escaped"), seed
            continue
        starts = start + 1e-6 * np.vstack([np.eye(3), -np.eye(3)])
        ends = (
            symgen.trajectory(model, [DURATION], initial=starts, **options)
            .to_array()
            .values[..., 0]
        )
        slopes = (ends[:, :3] - ends[:, 3:]) / 2e-6
        assert_allclose(
            found.monodromy, slopes, atol=1e-5 * max(1, abs(slopes).max()), err_msg=seed
        )
        compared, lost = compared + 1, lost + (found.exponents[-1] == -np.inf)
    assert compared >= 25 and 3 <= lost < compared  # some of them slide

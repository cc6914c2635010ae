"""Branch cuts, branch points and steep sigmoids: the right number, or a reported failure."""

import math

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from probes import Probe

import symgen

t, x, y, a, w = sp.symbols("t x y a w")


@pytest.mark.parametrize("options", [{}, {"integrator": "rk4", "step": 0.01}], ids=str)
def test_a_branch_cut_is_a_jump_like_any_other(options):
    """The tangent map is [[1, 0], [the change in y', 1]], since x is the time."""
    angles = sp.atan2(x, -1) + sp.acot(x - 10) + sp.atan(1 / (x - 20))
    rate = angles + sp.sin(sp.atan2(x - 30, -1) - 1) + sp.atan2(x - 30, -2) ** 2
    model = symgen.first_order({x: 1, y: rate}, initial=[0, 0])
    starts = [-0.995, 3, 9.005, 19.005, 29.005]
    swept = symgen.sweep(model, 2, over={x: starts}, **options)
    changes = np.array([rate.subs(x, start + 2) - rate.subs(x, start) for start in starts], float)
    assert swept.exponents.values[:, 0] == pytest.approx(np.arcsinh(abs(changes) / 2) / 2, abs=1e-7)


@pytest.mark.parametrize(
    ("rate", "branch_time"),
    [
        (-sp.sqrt(x), 2),
        (-x * sp.asin(sp.sin(t)), math.pi / 2),
        (-x * (1 - sp.sin(t)) ** a, math.pi / 2),
    ],
    ids=str,
)
def test_a_series_stops_at_a_branch_point(rate, branch_time):
    model = symgen.first_order({x: rate}, initial=[1], parameters={a: 0.5} if rate.has(a) else {})
    with pytest.raises(symgen.IntegrationError) as failure:
        symgen.lyapunov(model, 4, integrator="taylor")
    assert failure.value.time == pytest.approx(branch_time, abs=1e-3)


def test_a_series_serves_roots_and_powers_clear_of_their_branch_points():
    model = symgen.first_order({x: sp.cbrt(x) - x, y: 1 - y**a}, initial=[1, 1])
    for power, start in [(1.5, 1), (1.5, 0.01), (3, -0.5)]:
        result = symgen.lyapunov(
            model, 5, initial=[2, start], parameters={a: power}, transient=60, integrator="taylor"
        )
        assert result.exponents == pytest.approx([-2 / 3, -power], abs=1e-7)


SIGMOIDS = [
    1 / (1 + sp.exp(-x)),
    sp.exp(x) / (1 + sp.exp(x)),
    1 / (2 + 3 * sp.exp(2 * x - 1)) ** 2,
    sp.log(2 + sp.exp(x)),
]


@pytest.mark.parametrize("lanes", [False, True])
def test_sigmoids_and_their_slopes_far_out(lanes):
    u = sp.Symbol("u", real=True)
    forms = [form.subs(x, u) for form in SIGMOIDS]
    probe, points = Probe(forms, u), [-5000, -800, -40, -0.3, 0, 2, 800, 5000]
    for form in forms:
        exact = sp.lambdify(u, [form, form.diff(u)], "mpmath")
        with mp.workdps(400):
            expected = np.array([exact(mp.mpf(point)) for point in points], float).T
        np.testing.assert_allclose(probe(form, points, lanes), expected, rtol=1e-13, atol=1e-300)


@pytest.mark.parametrize("integrator", ["taylor", "dop853"])
def test_a_steep_softplus_well(integrator):
    energy = y**2 / 2 + 2 * w * sp.log(1 + sp.exp(x / w)) - x
    model = symgen.hamiltonian(energy, x, y, initial=[2, 0], parameters={w: 1e-5})
    result = symgen.lyapunov(model, 4, tol=1e-12, integrator=integrator)
    assert result.state == pytest.approx([-2, 0], abs=1e-6)  # half a swing in the well |x|

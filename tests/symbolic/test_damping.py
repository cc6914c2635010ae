import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp

import symgen
from symgen.symbolic import sp2
from symgen.symbolic.damping import planar_form

t, x, v, r, lam = sp.symbols("t x v r lambda", real=True)


def test_van_der_pol_has_the_normal_form_27():
    form = planar_form(symgen.first_order({x: v, v: -lam * (1 - x**2) * v - x + sp.cos(t)}))
    s11 = 1 - lam * x * v - lam**2 * (1 - x**2) ** 2 / 4
    assert form.shear == form.g_dot == -lam * (1 - x**2) / 2
    assert (form.S - sp.diag(s11, 1)).expand().is_zero_matrix


def test_g_is_differentiated_along_the_drive_and_time():
    model = symgen.first_order({x: v, v: -2 * r * t * v}, drive=symgen.first_order({r: -r}))
    assert sp.expand(planar_form(model).S[0, 0]) == -((r * t) ** 2) - r + r * t


@pytest.mark.parametrize(
    "rates",
    [
        {x: x * (1 - v), v: v * (x - 1)},
        {x: v, v: -x - v * sp.Abs(v)},
        {x: v, v: -x - v * sp.Heaviside(t - 1)},
        {x: v, v: -x - v * sp.sqrt(t)},
    ],
)
def test_other_flows_go_through_their_traceless_part(rates):
    form = planar_form(symgen.first_order(rates))
    point = {x: 2, v: 3, t: 4}
    jacobian = sp.Matrix(list(rates.values())).jacobian([x, v])
    assert form.shear == 0
    assert (sp2.B1 * form.S + form.g_dot * sp.eye(2)).subs(point) == jacobian.subs(point)


def test_a_model_that_is_not_planar_is_refused():
    with pytest.raises(symgen.ModelError, match="polar"):
        planar_form(symgen.first_order({x: -x}))


@pytest.mark.parametrize("factor, expected", [(2, 1.3456017081), (1, 1.7332)])
def test_the_misprint_in_18_changes_mu_as_the_manual_says(factor, expected):
    S = {sp2.s11: sp.Rational(1, 4) + sp.cos(t) / 5, sp2.s12: 0, sp2.s22: 1}
    rates = [rate.subs(S).subs(2 * sp2.mu, factor * sp2.mu) for rate in sp2.polar_rates()]
    rate = sp.lambdify((t, (sp2.mu, sp2.a)), rates)
    mu = solve_ivp(rate, (0, 10), [1e-12, 0], "DOP853", rtol=1e-12, atol=1e-13).y[0, -1]
    assert mu == pytest.approx(expected, abs=1e-9 if factor == 2 else 5e-5)


def test_both_charts_follow_the_singular_values_of_an_integrated_matrix():
    S = {sp2.s11: sp.Rational(1, 4) + sp.cos(t) / 5, sp2.s12: sp.sin(t) / 7, sp2.s22: 1}

    def flow(variables, rates, start, span):
        rate = sp.lambdify((t, variables), [each.subs(S) for each in rates])
        return solve_ivp(rate, span, start, "DOP853", rtol=1e-12, atol=1e-12).y[:, -1]

    M = sp.Matrix(2, 2, sp.symbols("m:4"))
    matrix = flow(list(M), sp2.B1 * sp2.S * M, [1, 0, 0, 1], (0, 10)).reshape(2, 2)
    X, Y = flow((sp2.X, sp2.Y), sp2.regular_rates(), [0, 0], (0, 1))
    start = [np.arcsinh(np.hypot(X, Y)) / 2, np.arctan2(Y, X)]
    mu, _ = flow((sp2.mu, sp2.a), sp2.polar_rates(), start, (1, 10))
    assert mu == pytest.approx(np.log(np.linalg.norm(matrix, 2)), abs=1e-9)

"""`habib-ryne` with two degrees of freedom, against closed forms, mpmath and `polar`."""

from functools import cache

import mpmath
import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import unitary_group

import symgen
from symgen.models.coupled_duffing import model as coupled_duffing
from symgen.models.double_pendulum import model as double_pendulum
from tests.systems import FINITE_TIME, finite_time_model

UPPER = list(zip(*np.triu_indices(4), strict=True))
J = np.kron([[0, 1], [-1, 0]], np.eye(2))
ZERO = np.zeros((4, 4))


@cache
def quadratic():
    """H = Z.(S + P cos(w t)).Z/2, with the damping c + d sin t."""
    t, w, c, d = sp.symbols("t w c d")
    Z = sp.Matrix(sp.symbols("q1 q2 p1 p2"))
    S, P = (sp.Matrix(4, 4, lambda *at, x=x: sp.Symbol(x + name(*at))) for x in "SP")
    H = Z.dot((S + P * sp.cos(w * t)) * Z) / 2
    return symgen.hamiltonian(H, Z[:2], Z[2:], damping=c + d * sp.sin(t), initial=[0, 0, 0, 0])


def name(i, j):
    return f"{min(i, j)}{max(i, j)}"


def values(S, P=ZERO, w=1, c=0, d=0):
    entries = {x + name(*at): M[at] for x, M in (("S", S), ("P", P)) for at in UPPER}
    return entries | {"w": w, "c": c, "d": d}


def run(parameters, duration, **options):
    options = {"method": "habib-ryne"} | (
        options if "step" in options else {"tol": 1e-12} | options
    )
    return symgen.lyapunov(quadratic(), duration, parameters=parameters, **options)


def mixed(S):
    """The same system in variables where nothing is diagonal. The singular values are the same."""
    U = unitary_group.rvs(2, random_state=1)
    rotation = np.block([[U.real, U.imag], [-U.imag, U.real]])
    return rotation @ S @ rotation.T


def uncoupled(first, second):
    """H = (k1 q1^2 + k2 q2^2 + p1^2/m1 + p2^2/m2)/2, from each (k, 1/m)."""
    return np.diag([first[0], second[0], first[1], second[1]]).astype(float)


def exact_logarithms(first, second, time):
    """Of the singular values of two uncoupled parts: in the plane, |M|^2 = 2 cosh 2u."""
    with mpmath.workdps(60):
        maps = (mpmath.expm(mpmath.matrix([[0, m], [-k, 0]]) * time) for k, m in (first, second))
        u = [float(mpmath.acosh(mpmath.mnorm(M, "f") ** 2 / 2).real / 2) for M in maps]
    return np.sort([*u, *np.negative(u)])[::-1]


SADDLE, SLOWER_SADDLE, CENTRE, AT_REST = (-4, 0.25), (-0.25, 1), (3, 0.25), (0, 0)
PAIRS = {
    "X stays 0": ((1, 1), (2, 2)),
    "X returns to 0 along u_x = u_y": (CENTRE, CENTRE),
    "X returns to 0 along u_y = 0": (CENTRE, AT_REST),
    "u_x and u_y cross and vanish": (CENTRE, (5, 1)),
    "large oscillations return to 0": ((100, 0.01), (0.04, 16)),
    "u_x = u_y, growing": (SADDLE, SADDLE),
    "u_x - u_y stays small": (SADDLE, (-1, 1)),
    "u_y = 0, u_x growing": (SADDLE, AT_REST),
    "u_y returns to 0, u_x growing": (SADDLE, CENTRE),
    "both grow": (SADDLE, SLOWER_SADDLE),
}
GROWING = [case for case, (first, _) in PAIRS.items() if first == SADDLE]


@pytest.mark.parametrize("case", [n for n, c in FINITE_TIME.items() if len(c["perturbed"]) == 4])
def test_finite_time_values(case):
    model, known = finite_time_model(case), FINITE_TIME[case]
    result = symgen.lyapunov(model, known["duration"], method="habib-ryne", tol=1e-12)
    np.testing.assert_allclose(result.exponents, known["exponents"], rtol=0, atol=1e-11)


@pytest.mark.parametrize("change", [np.copy, mixed])
@pytest.mark.parametrize("case", PAIRS)
def test_the_whole_history_passes_through_degenerate_stretches(case, change):
    result = run(values(change(uncoupled(*PAIRS[case]))), 20)
    times, history = result.times[::-17], result.history[::-17]
    expected = [exact_logarithms(*PAIRS[case], time) for time in times]
    np.testing.assert_allclose(history * times[:, None], expected, rtol=0, atol=1e-8)


@pytest.mark.parametrize("case", GROWING)
def test_both_stretches_keep_their_digits_far_past_overflow(case):
    result = run(values(mixed(uncoupled(*PAIRS[case]))), 1e4)
    expected = exact_logarithms(*PAIRS[case], 1e4)
    assert expected[0] > 1e4
    np.testing.assert_allclose(1e4 * result.exponents, expected, rtol=0, atol=1e-7)


@pytest.mark.parametrize("case", ["u_x - u_y stays small", "u_y = 0, u_x growing"])
def test_rounding_in_a_huge_stretch_does_not_shorten_the_steps(case):
    parameters = values(mixed(uncoupled(*PAIRS[case])))
    short, long = (run(parameters, duration) for duration in (1e5, 1e6))
    assert long.steps <= 11 * short.steps
    np.testing.assert_allclose(
        long.exponents, exact_logarithms(*PAIRS[case], 1e6) / 1e6, rtol=0, atol=1e-12
    )


def test_two_large_stretches_cross_again_and_again():
    """H = q1 p1 + (1 - cos t) q2 p2 stretches by t and t - sin t, which cross at every k pi."""
    S, P = ZERO.copy(), ZERO.copy()
    S[0, 2] = S[2, 0] = S[1, 3] = S[3, 1] = 1
    P[1, 3] = P[3, 1] = -1
    result = run(values(mixed(S), mixed(P)), 1000)
    expected = np.sort([result.times, result.times - np.sin(result.times)], axis=0)[::-1].T
    found = result.history[:, :2] * result.times[:, None]
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-8)


def generated(seed):
    """Sparse as often as dense, as zeros are what make stretches degenerate."""
    random = np.random.default_rng(seed)
    S, P = random.normal(size=(2, 4, 4)) * (random.random((2, 4, 4)) < random.uniform(0.15, 1))
    w, c, d = random.uniform(0.5, 3), *random.normal(size=2) * random.integers(2)
    return values(S + S.T, P + P.T, w, c, d)


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(st.integers(0, 2**32), st.floats(0.01, 10), st.sampled_from([0, 2.5]))
def test_it_agrees_with_polar_on_generated_hamiltonians(seed, duration, transient):
    ours, polar = (
        run(generated(seed), duration, transient=transient, method=method, integrator="dop853")
        for method in ("habib-ryne", "polar")
    )
    np.testing.assert_allclose(
        duration * ours.exponents, duration * polar.exponents, rtol=0, atol=1e-8
    )


def test_it_agrees_with_polar_on_a_damped_and_driven_model():
    ours, polar = (
        symgen.lyapunov(coupled_duffing, 40, method=method, tol=1e-12)
        for method in ("habib-ryne", "polar")
    )
    np.testing.assert_allclose(ours.exponents, polar.exponents, rtol=0, atol=1e-9)


def test_pairs_are_found_in_any_order_and_a_drive_is_not_perturbed():
    x, u, y, v, r = sp.symbols("x u y v r")
    rates = {u: -x - r * y - u / 5, x: u, y: v, v: y - y**3 - r * x - v / 5}
    drive = symgen.first_order({r: 1 - r**2})
    model = symgen.first_order(rates, drive=drive, initial=[0.1, 0.2, 0.3, 0.4, 0])
    ours, polar = (symgen.lyapunov(model, 15, method=m, tol=1e-12) for m in ("habib-ryne", "polar"))
    np.testing.assert_allclose(ours.exponents, polar.exponents, rtol=0, atol=1e-10)


def test_rk4_has_fourth_order_however_large_the_stretch():
    parameters = values(mixed(uncoupled(SADDLE, CENTRE)))
    expected = exact_logarithms(SADDLE, CENTRE, 1000)
    coarse, fine = (
        np.abs(1000 * run(parameters, 1000, integrator="rk4", step=step).exponents - expected).max()
        for step in (0.01, 0.005)
    )
    assert fine < 1e-5
    assert coarse / fine == pytest.approx(16, rel=0.3)


def test_the_papers_scheme_has_third_order():
    model, known = finite_time_model("henon_heiles"), FINITE_TIME["henon_heiles"]
    options = {"method": "habib-ryne", "integrator": "symplectic4+rk3"}
    coarse, fine = (
        symgen.lyapunov(model, known["duration"], step=step, **options).exponents
        for step in (0.02, 0.01)
    )
    errors = np.abs(np.subtract([coarse, fine], known["exponents"])).max(axis=1)
    assert errors[0] / errors[1] == pytest.approx(8, rel=0.1)


def test_count_keeps_the_leading_exponents():
    everything = run(generated(1), 5).exponents
    for count in (1, 2, 3):
        np.testing.assert_array_equal(
            run(generated(1), 5, count=count).exponents, everything[:count]
        )


def test_extending_a_run_repeats_an_unbroken_one():
    extended = run(generated(2), 1).extend(99)
    np.testing.assert_array_equal(extended.exponents, run(generated(2), 100).exponents)


def test_each_lane_of_a_sweep_has_its_own_chart():
    rows = [values(mixed(uncoupled(*pair))) for pair in PAIRS.values()]
    points = {key: [row[key] for row in rows] for key in rows[0]}
    found = symgen.sweep(quadratic(), 20, points=points, method="habib-ryne", tol=1e-12)
    expected = [exact_logarithms(*pair, 20) for pair in PAIRS.values()]
    np.testing.assert_allclose(20 * found.exponents, expected, rtol=0, atol=1e-8)


def test_taylor_is_refused():
    with pytest.raises(symgen.ModelError, match=r"two degrees of freedom have none.*'dop853'"):
        run(values(ZERO), 1, integrator="taylor")


def test_models_without_the_structure_are_refused():
    x, y, u, v = sp.symbols("x y u v")
    unequal = symgen.first_order({x: u, y: v, u: y - x - u, v: x - y - 2 * v}, initial=[0] * 4)
    for model, reason in (
        (unequal, "damped uniformly"),
        (finite_time_model("three_oscillators"), "one or two degrees of freedom"),
        (double_pendulum, "no pairing|mass matrix"),
    ):
        with pytest.raises(symgen.ModelError, match=f"({reason}).*'polar' or 'qr'"):
            symgen.lyapunov(model, 1, method="habib-ryne")

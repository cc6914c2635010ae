"""Exponents after a short time, against singular values that were found independently."""

import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose
from oracle import flow_exponents, map_exponents
from systems import FINITE_TIME, finite_time_model, linear_oscillator, t, x, y, z

import symgen
from symgen.models.double_pendulum import model as double_pendulum
from symgen.models.henon_map import model as henon_map

ADAPTIVE = ["taylor", "dop853"]
PLANAR = ["polar", "habib-ryne"]
a, b, c, d = sp.symbols("a b c d")


def assert_matches_oracle(model, duration, parameters, times=None, pieces=20, **options):
    """The model must be in first-order form, with `t` for its time."""
    values = dict(zip(model.parameter_names, model.parameter_defaults, strict=True)) | parameters
    known = {p: values[p.name] for p in model.parameters} | {model.time: t}
    rates = {s: rate.xreplace(known) for s, rate in zip(model.state, model.rates, strict=True)}
    times = times or {}
    result = symgen.lyapunov(model, duration, parameters=parameters, tol=1e-12, **times, **options)
    initial = list(result.initial.values())
    expected = flow_exponents(rates, initial, duration, pieces=pieces, **times)
    assert_allclose(result.exponents, expected, rtol=0, atol=1e-9 * abs(expected).max())


def stored_cases():
    """Each case meets each method and integrator. Neighbours pair them the other way round."""
    for number, (name, case) in enumerate(FINITE_TIME.items()):
        methods = PLANAR if len(case["perturbed"]) == 2 else ["polar"] * 2
        integrators = ADAPTIVE[::-1] if number % 2 else ADAPTIVE
        yield from zip([name] * 2, methods, integrators, strict=True)


@pytest.mark.parametrize(("name", "method", "integrator"), list(stored_cases()))
def test_stored_cases(name, method, integrator):
    case = FINITE_TIME[name]
    result = symgen.lyapunov(
        finite_time_model(name), case["duration"], method=method, integrator=integrator, tol=1e-12
    )
    assert_allclose(result.exponents, case["exponents"], rtol=0, atol=1e-8)
    assert (result.method, result.integrator) == (method, integrator)


@pytest.mark.parametrize("integrator", ADAPTIVE)
def test_the_tightest_tolerances_are_met(integrator):
    model, case = finite_time_model("van_der_pol"), FINITE_TIME["van_der_pol"]
    result = symgen.lyapunov(model, case["duration"], integrator=integrator, tol=1e-14)
    assert_allclose(result.exponents, case["exponents"], rtol=0, atol=3e-12)


@pytest.mark.parametrize("method", PLANAR)
@pytest.mark.parametrize(
    ("duration", "parameters", "times"),
    [
        pytest.param(100, {"k": 0}, {}, id="free particle"),
        pytest.param(30, {"k": -1}, {}, id="hyperbolic"),
        pytest.param(1, {"c": 200}, {}, id="overdamped"),
        pytest.param(20, {"c": 2}, {}, id="critically damped"),
        pytest.param(10, {"c": -3}, {}, id="antidamped"),
        pytest.param(10, {"c": 0.3, "e": 0.7}, {"start": -7.5, "transient": 3}, id="shifted"),
        pytest.param(2e-2, {"k": 1e6, "e": 3e5, "w": 2e3}, {}, id="fast"),
    ],
)
def test_linear_oscillators_at_rest(duration, parameters, times, method):
    model = linear_oscillator()
    assert_matches_oracle(model, duration, parameters, times, method=method, initial=[0, 0])


def test_mu_a_and_g_describe_the_tangent_map():
    """x'' + 0.3 x' + 4 x = 0, where M M^T = exp(2g) exp(2 mu (cos a, sin a) . (B2, B3))."""
    tangent = np.array((sp.Matrix([[0, 1], [-4, -0.3]]) * 2.5).exp(), complex).real
    square = tangent @ tangent.T
    major, minor = np.log(np.linalg.svd(tangent)[1])
    angle = np.arctan2((square[0, 0] - square[1, 1]) / 2, square[0, 1])
    for method in PLANAR:
        result = symgen.lyapunov(
            linear_oscillator(), 2.5, parameters={"c": 0.3, "k": 4}, method=method, tol=1e-12
        )
        assert_allclose([result.mu, result.a, result.g], [(major - minor) / 2, angle, -0.375])


@pytest.mark.parametrize(("damping", "force"), [(0, 0), (0.1, 2), (30, 3)])
def test_two_driven_oscillators_in_interleaved_order(damping, force):
    q1, p1, q2, p2 = sp.symbols("q1 p1 q2 p2")
    rates = {
        q1: p1,
        p1: -c * p1 - q1 - q1**3 + (q2 - q1) / 2 + a * sp.cos(t),
        q2: p2,
        p2: -c * p2 + q2 - q2**3 + (q1 - q2) / 2,
    }
    model = symgen.first_order(rates, initial=[1, 0, 0.1, 0.3])
    times = {"start": 2, "transient": 1}
    assert_matches_oracle(model, 8, {"c": damping, "a": force}, times, integrator="dop853")


def test_nine_variables():
    ring = sp.symbols("x:9")
    rates = {s: (ring[i - 8] - ring[i - 2]) * ring[i - 1] - s + 8 for i, s in enumerate(ring)}
    model = symgen.first_order(rates, initial=8 + np.sin(np.arange(9) ** 2))
    assert_matches_oracle(model, 3, {}, {"transient": 1}, method="polar", integrator="dop853")


@pytest.mark.parametrize("duration", [31, 62, 70, 200])
def test_logarithms_part_widely_and_then_cross(duration):
    """Gaps of 80 put columns to rest, which must wake as the gaps close."""
    slow = sp.cos(t / 20)
    options = {"integrator": "dop853", "tol": 1e-12}
    logs = 20 * np.sin(duration / 20) * np.array([2, -2, 3, -3])

    plain = symgen.first_order({x: 2 * slow * x, y: -2 * slow * y, z: 3 * slow * z})
    found = symgen.lyapunov(plain, duration, initial=[0] * 3, **options).exponents
    assert_allclose(found, -np.sort(-logs[:3]) / duration, atol=1e-10)

    paired = symgen.hamiltonian(slow * (2 * a * c + 3 * b * d), [a, b], [c, d], damping=0.5)
    found = symgen.lyapunov(paired, duration, initial=[0] * 4, **options).exponents
    assert_allclose(found, -np.sort(-logs / duration + [0, 0.5, 0, 0.5]), atol=1e-10)


@pytest.mark.parametrize("scales", [(1e-9, 1e-9, 1e-9), (1e9, 1e9, 1e9), (1e-6, 1, 1e6)])
def test_lorenz_in_awkward_units(scales):
    rates = {
        x: 10 * (y * a / b - x),
        y: x * b / a * (28 - z / c) - y,
        z: x * y * c / (a * b) - 8 * z / 3,
    }
    model = symgen.first_order(rates, initial=[a, b, 20 * c])
    assert_matches_oracle(model, 2, dict(zip("abc", scales, strict=True)), integrator="dop853")


@pytest.mark.parametrize(("duration", "transient"), [(1, 0), (2, 0), (30, 7)])
def test_a_map(duration, transient):
    expected = map_exponents(
        {x: 1 - 1.4 * x**2 + 0.3 * y, y: x}, [0, 0.9], duration, transient=transient
    )
    found = symgen.lyapunov(henon_map, duration, transient=transient).exponents
    assert_allclose(found, expected, atol=1e-10)


def test_a_mass_matrix():
    """The double pendulum, against its textbook accelerations."""
    sine, cosine = sp.sin(x - y), sp.cos(x - y)
    forces = [-sine * b**2 - 2 * 9.81 * sp.sin(x), sine * a**2 - 9.81 * sp.sin(y)]
    first, second = sp.Matrix([[1, -cosine], [-cosine, 2]]) * sp.Matrix(forces) / (2 - cosine**2)
    expected = flow_exponents({x: a, y: b, a: first, b: second}, [2, 2, 0, 0], 3)
    result = symgen.lyapunov(double_pendulum, 3, tol=1e-12)
    assert_allclose(result.exponents, expected, atol=1e-9)


def van_der_pol_error(**options):
    model, case = finite_time_model("van_der_pol"), FINITE_TIME["van_der_pol"]
    result = symgen.lyapunov(model, case["duration"], **options)
    return abs(result.exponents - case["exponents"]).max(), result.steps


def test_the_order_of_rk4():
    coarse, fine = (van_der_pol_error(step=step)[0] for step in (0.002, 0.001))
    assert np.log2(coarse / fine) == pytest.approx(4, abs=0.3)


def oscillator_error(**options):
    """The error in the state of x'' = -x after 1,000, and the steps taken."""
    result = symgen.lyapunov(linear_oscillator(), 1000, **options)
    return np.linalg.norm(result.state - [np.cos(1000), -np.sin(1000)]), result.steps


def measured_order(integrator, loose, tight):
    errors, steps = np.log(
        [oscillator_error(integrator=integrator, tol=x) for x in (loose, tight)]
    ).T
    return -np.diff(errors).item() / np.diff(steps).item()


def test_the_order_of_dop853():
    assert measured_order("dop853", 1e-7, 1e-11) == pytest.approx(8, abs=0.3)


def test_the_order_of_taylor():
    """Both tolerances lead to one series: of order 16, as this model shares its lanes."""
    assert measured_order("taylor", 2e-9, 1e-10) == pytest.approx(16, abs=1)

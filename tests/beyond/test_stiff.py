import math
import pickle

import numpy as np
import pytest
import sympy as sp
from beyond.references import CASES, stated
from scipy.integrate import solve_ivp

import symgen
from symgen.models.oregonator import model as oregonator

t, x, y, z, mu = sp.symbols("t x y z mu")
STIFF = CASES["stiff"]
RELAXING = symgen.first_order(
    {x: y, y: mu * (1 - x**2) * y - x},
    parameters={mu: 1000},
    initial=STIFF["van_der_pol_1000"]["initial"],
    name="relaxing",
)


@pytest.mark.parametrize("name", ["robertson", "lorenz_with_fast_lag", "rotating_linear"])
def test_finite_time_exponents(name):
    case = STIFF[name]
    result = symgen.lyapunov(stated(case), case["duration"], integrator="radau")
    np.testing.assert_allclose(result.exponents, case["exponents"], rtol=1e-6)
    np.testing.assert_allclose(result.state, case.get("final_state", result.state), rtol=1e-7)
    assert result.steps < 3000


@pytest.mark.parametrize("method", ["polar", "qr"])
@pytest.mark.parametrize("size", [100, 1000])
def test_relaxation_cycles(size, method):
    case = STIFF[f"van_der_pol_{size}"]
    period, given = case["duration"], {"initial": case["initial"], "parameters": {mu: size}}
    result = symgen.lyapunov(
        RELAXING, period, transient=period, integrator="radau", method=method, **given
    )
    np.testing.assert_allclose(result.exponents, case["exponents"], rtol=1e-8, atol=1e-6)


def test_auto_goes_over_and_says_so():
    case = STIFF["van_der_pol_1000"]
    result = symgen.lyapunov(RELAXING, 20.3 * case["duration"], transient=case["duration"])
    assert (result.integrator, result.verdict, result.kaplan_yorke) == ("radau", "regular", 1)
    assert "turned stiff" in repr(result)
    longer = pickle.loads(pickle.dumps(result)).extend(0.7 * case["duration"])
    np.testing.assert_allclose(longer.exponents, case["exponents"], rtol=1e-8, atol=1e-6)


def test_in_a_sweep_only_the_stiff_orbits_go_over():
    period = STIFF["van_der_pol_1000"]["duration"]
    result = symgen.sweep(RELAXING, period, transient=period, over={mu: [1, 1000, 2000]})
    assert result.attrs["stiff_orbits"] == 2
    assert float(result.exponents[1, 1]) == pytest.approx(STIFF["van_der_pol_1000"]["exponents"][1])
    alone = symgen.sweep(RELAXING, period, transient=period, over={mu: [1000]}, integrator="radau")
    assert (alone.exponents[0] == result.exponents[1]).all()


def test_an_orbit_at_rest_is_not_stiff():
    model = symgen.first_order({x: 1 - x, y: x - 2 * y}, initial=[0, 0])
    result = symgen.lyapunov(model, 2e6)
    assert result.integrator != "radau"
    np.testing.assert_allclose(result.exponents, [-1, -2], rtol=1e-6)


def test_the_oregonator_against_scipy():
    def rates(t, u):
        x, y, z = u
        return [
            77.27 * (y + x * (1 - 8.375e-6 * x - y)),
            (z - (1 + x) * y) / 77.27,
            0.161 * (x - z),
        ]

    times = [30, 200, 360]
    expected = solve_ivp(rates, (0, 360), [1, 2, 3], "LSODA", times, rtol=1e-12, atol=1e-12)
    found = symgen.trajectory(oregonator, times)
    assert found.attrs["integrator"] == "radau"
    np.testing.assert_allclose(found.to_array(), expected.y, rtol=1e-7)


def test_a_fast_exponent_is_right_or_is_not_resolved():
    model = symgen.first_order({x: -x / 10, y: 1e6 * (x - y), z: 3e6 * (y - z)}, initial=[1, 0, 0])
    short = symgen.lyapunov(model, 0.01, integrator="radau")
    np.testing.assert_allclose(short.exponents[1:], [-1e6, -3e6], rtol=1e-3)
    for method in "polar", "qr":
        result = symgen.lyapunov(model, 1000, integrator="radau", method=method)
        assert result.exponents[0] == pytest.approx(-0.1, abs=2e-3)
        assert np.isnan(result.exponents[1:]).all()
        assert (result.verdict, result.kaplan_yorke) == ("stable", 0)
        assert repr(result).count("not resolved") == 3


def test_a_single_fast_variable():
    model = symgen.first_order({x: 1e8 * (2 + sp.sin(t)) * (sp.cos(t) - x)}, initial=[0])
    result = symgen.lyapunov(model, 20 * math.pi)
    assert result.exponents[0] == pytest.approx(-2e8, rel=1e-8)
    assert result.state[0] == pytest.approx(1, abs=1e-7)


def test_with_an_event():
    spike = symgen.event(x - 1, direction=1, reset={x: 0})
    model = symgen.first_order({x: y - x, y: 1e7 * (2 - y)}, events=[spike], initial=[0, 2])
    spikes = symgen.section(model, 3, where=spike, integrator="radau")
    np.testing.assert_allclose(spikes.time, math.log(2) * np.arange(1, 4), rtol=1e-8)


def test_a_pulse_is_not_stepped_over():
    model = symgen.first_order({x: sp.exp(-((t - 500) ** 2)), y: 1e6 * (x - y)}, initial=[1, 1])
    end = symgen.trajectory(model, [1000], integrator="radau")
    assert float(end.y[0]) == pytest.approx(1 + math.sqrt(math.pi), rel=1e-7)


@pytest.mark.parametrize(("integrator", "fastest"), [("radau", 1e4), ("auto", 1e7), ("dop853", 40)])
def test_a_component_that_is_zero_by_cancellation(integrator, fastest):
    modes, state = sp.Matrix([[1, 2, 0], [0, 1, 1], [1, 0, 1]]), sp.Matrix([x, y, z])
    rates = modes * sp.diag(-1, -30, -sp.Integer(fastest)) * modes.inv() * state
    model = symgen.first_order(dict(zip(state, rates, strict=True)), initial=[1, 1, 1])
    result = symgen.lyapunov(model, 200, transient=5, integrator=integrator)
    np.testing.assert_allclose(result.exponents, [-1, -30, -fastest], rtol=1e-6)


def test_hires_against_scipy():
    """Schaefer's eight reactions (1975), which take the scheme of order 5."""
    a, b, c, d, e, f, g, h = state = sp.symbols("a:h")
    rates = [
        -1.71 * a + 0.43 * b + 8.32 * c + 0.0007,
        1.71 * a - 8.75 * b,
        -10.03 * c + 0.43 * d + 0.035 * e,
        8.32 * b + 1.71 * c - 1.12 * d,
        -1.745 * e + 0.43 * f + 0.43 * g,
        -280 * f * h + 0.69 * d + 1.71 * e - 0.43 * f + 0.69 * g,
        280 * f * h - 1.81 * g,
        -280 * f * h + 1.81 * g,
    ]
    start = [1, 0, 0, 0, 0, 0, 0, 0.0057]
    model = symgen.first_order(dict(zip(state, rates, strict=True)), initial=start)
    result = symgen.lyapunov(model, 300, integrator="radau", method="qr", count=3)
    function = sp.lambdify((t, state), rates)
    expected = solve_ivp(function, (0, 300), start, "LSODA", rtol=1e-12, atol=1e-15)
    np.testing.assert_allclose(result.state, expected.y[:, -1], rtol=1e-7)


def test_a_generated_module(tmp_path):
    case = STIFF["van_der_pol_1000"]
    module = symgen.generate(RELAXING, tmp_path, integrator="radau")
    result = module.lyapunov(case["duration"], transient=case["duration"])
    assert result.exponents[1] == pytest.approx(case["exponents"][1], rel=1e-8)

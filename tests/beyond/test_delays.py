import math
import pickle

import numpy as np
import pytest
import sympy as sp
from beyond.references import CASES, stated
from scipy.integrate import solve_ivp
from scipy.special import lambertw

import symgen
from symgen.models.lang_kobayashi import model as laser
from symgen.models.mackey_glass import model as mackey_glass

t, tau, k = sp.symbols("t tau k")
x, y = sp.Function("x"), sp.Function("y")
FEEDBACK = symgen.first_order({x(t): -k * x(t - tau)}, parameters={k: 1, tau: 1}, initial=[1])
LEAKY = symgen.first_order({x(t): -x(t) - k * x(t - tau)}, parameters={tau: 1}, initial=[0])
DELAY = CASES["delay"]


@pytest.mark.parametrize("name", [name for name in DELAY if DELAY[name]["accuracy"] == 1e-12][:4])
def test_linear_spectra(name):
    expected = DELAY[name]["exponents"]
    model = stated(DELAY[name], initial=[0])
    result = symgen.lyapunov(model, 2000, transient=200, count=len(expected))
    np.testing.assert_allclose(result.exponents, expected, atol=3 / 2000)


@pytest.mark.parametrize(
    ("name", "delay"), [("mackey_glass_17", 17), ("mackey_glass_100", 100), ("ikeda", 5)]
)
def test_chaotic_spectra(name, delay):
    case = DELAY[name]
    model, given = mackey_glass, {"tau": delay}
    if name == "ikeda":
        model, given = stated(case, initial=[1]), {}
    count = len(case["exponents"])
    result = symgen.lyapunov(
        model, 5000 * delay, transient=500 * delay, count=count, parameters=given, tol=1e-7
    )
    assert (
        abs(result.exponents - case["exponents"]) < 4 * np.hypot(result.errors, case["accuracy"])
    ).all()
    assert result.verdict == "chaotic"
    assert result.kaplan_yorke == pytest.approx(case["kaplan_yorke"], rel=0.02)


def test_an_orbit_and_its_tangent():
    case = DELAY["mackey_glass_17_short"]
    ends = symgen.trajectory(
        mackey_glass, [340], initial={"x": 1.2 + 1e-5 * np.arange(-2, 3)}, tol=1e-12
    )
    values = ends.x.values[:, 0]
    assert values[2] == pytest.approx(case["final_state"][0], rel=1e-10)
    assert values @ [1, -8, 0, 8, -1] / 12e-5 == pytest.approx(case["final_tangent"][0], rel=1e-6)


def test_the_method_of_steps():
    times = np.linspace(0, 6, 25)
    exact = sum((-1) ** n * np.maximum(times - n + 1, 0) ** n / math.factorial(n) for n in range(8))
    np.testing.assert_allclose(symgen.trajectory(FEEDBACK, times).x, exact, atol=1e-11)
    jumped = symgen.trajectory(FEEDBACK, [0.5, 1, 2], history={x(t): 0}, initial=[1])
    np.testing.assert_allclose(jumped.x, [1, 1, 0], atol=1e-12)


def test_a_history_and_a_section():
    wave = {"history": {x(t): sp.cos(t)}, "parameters": {tau: math.pi / 2}, "start": 1}
    times = np.linspace(1, 30, 50)
    np.testing.assert_allclose(
        symgen.trajectory(FEEDBACK, times, **wave).x, np.cos(times), atol=1e-8
    )
    zeros = symgen.section(FEEDBACK, 4, where="x", **wave)
    np.testing.assert_allclose(zeros.time, math.pi * (1.5 + 2 * np.arange(4)), atol=1e-8)


@pytest.mark.parametrize("state", [symgen.ode, lambda e, **k: symgen.second_order(e, x(t), **k)])
@pytest.mark.parametrize("velocity", [x(t - tau).diff(t), x(t).diff(t).subs(t, t - tau)])
def test_a_delayed_velocity(state, velocity):
    """sin t solves this, as its velocity a quarter turn ago is itself."""
    model = state(
        x(t).diff(t, 2) + velocity, history={x(t): sp.sin(t)}, parameters={tau: math.pi / 2}
    )
    assert float(symgen.trajectory(model, [10]).x[0]) == pytest.approx(math.sin(10), abs=1e-8)


def test_the_delay_is_swept_in_any_units():
    delays = np.array([0.2, 1, 3])
    for unit in 1, 1e-9:
        result = symgen.sweep(
            FEEDBACK,
            500 * unit,
            over={tau: delays * unit},
            parameters={k: 1 / unit},
            initial=[0],
            transient=50 * unit,
        )
        np.testing.assert_allclose(
            result.exponents[:, 0] * unit, lambertw(-delays).real / delays, atol=3e-3
        )


def test_extending_carries_the_past():
    whole = symgen.lyapunov(mackey_glass, 3000, count=2)
    stored = pickle.dumps(symgen.lyapunov(mackey_glass, 1000, count=2))
    longer = pickle.loads(stored).extend(2000)
    assert (longer.state == whole.state).all() and (longer.exponents == whole.exponents).all()
    assert len(pickle.dumps(longer.extend(30_000))) < 1.2 * len(stored)


@pytest.mark.parametrize(("count", "tol"), [(3, 1e-9), (3, 1e-11), (5, 1e-8)])
def test_a_past_that_nothing_reads(count, tol):
    model = symgen.first_order({x(t): -x(t), y(t): x(t - 1) - 2 * y(t)}, initial=[1, 1])
    result = symgen.lyapunov(model, 500, count=count, tol=tol)
    np.testing.assert_allclose(result.exponents, [-1, -2] + [np.nan] * (count - 2), atol=0.02)


@pytest.mark.parametrize(("gain", "tol"), [(1e-4, 1e-6), (1e-6, 1e-6), (1e-8, 1e-9)])
def test_deep_exponents_under_weak_feedback(gain, tol):
    result = symgen.lyapunov(LEAKY, 2000, transient=50, count=3, parameters={k: gain}, tol=tol)
    roots = [lambertw(-gain * math.e, branch).real - 1 for branch in (0, -1, 1)]
    np.testing.assert_allclose(result.exponents, roots, atol=5e-3)


def test_what_doubles_cannot_hold_is_not_guessed():
    for given in {k: 1e-14}, {k: 0}, {k: 0, tau: 100}:
        result = symgen.lyapunov(LEAKY, 20_000, transient=1000, count=2, parameters=given)
        np.testing.assert_allclose(result.exponents, [-1, np.nan], atol=1e-3)
    with pytest.raises(symgen.IntegrationError, match="more than a double"):
        symgen.lyapunov(LEAKY, 20_000, parameters={k: 0, tau: 1000})


def test_the_laser_against_scipy():
    """Its first two delays, each an ordinary equation. A long delay makes the past grow."""

    def rates(time, state, earlier):
        field, carriers = state[0], state[1].real
        return [
            (1 + 4j) * carriers * field + 0.02 * earlier(time - 200),
            (0.6 - carriers - (1 + 2 * carriers) * abs(field) ** 2) / 200,
        ]

    earlier, state = lambda time: 0.7, [0.7 + 0j, 0]
    for span in (0, 200), (200, 400):
        part = solve_ivp(
            rates, span, state, "DOP853", args=[earlier], rtol=1e-12, atol=1e-14, dense_output=True
        )
        earlier, state = lambda time, part=part: part.sol(time)[0], part.y[:, -1]
    found = symgen.trajectory(laser, [400], tol=1e-11)
    assert complex(found.E_re[0], found.E_im[0]) == pytest.approx(state[0], rel=1e-7)


def test_a_past_of_thousands_of_steps():
    times = np.array([10.0, 25])
    found = symgen.trajectory(FEEDBACK, times, max_step=1e-3, parameters={tau: 10})
    np.testing.assert_allclose(found.x, [-9, 1 - 25 + 15**2 / 2 - 5**3 / 6], rtol=1e-9)


def test_derive():
    found = symgen.derive(FEEDBACK)
    assert (found.jacobian, found.delayed) == (sp.zeros(1), {tau: sp.Matrix([[-k]])})
    assert "tau earlier" in repr(found) and "x(t - tau)" in repr(FEEDBACK)


s = sp.Symbol("s")


@pytest.mark.parametrize(
    ("rate", "message"),
    [
        (x(t - x(t)), "state-dependent"),
        (x(t / 2), "varies in time"),
        (x(t + 1), "negative"),
        (x(t - 1).diff(t), "neutral"),
        (sp.Derivative(x(t - 1), t), "neutral"),
        (sp.Integral(x(t - s), (s, 0, 1)), "distributed"),
        (sp.sign(x(t - 1)), "jump"),
    ],
)
@pytest.mark.parametrize(
    "state", [lambda f: symgen.first_order({x(t): f}), lambda f: symgen.ode(x(t).diff(t) - f)]
)
def test_other_delays_are_refused_by_name(state, rate, message):
    with pytest.raises(symgen.ModelError, match=message):
        state(rate)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: symgen.lyapunov(FEEDBACK, 1, parameters={tau: -1}), "negative"),
        (lambda: symgen.sweep(FEEDBACK, 1, over={tau: [1, 0]}), "none at all"),
        (lambda: symgen.sweep(FEEDBACK, 1, over={k: [1, 2]}, carry=k), "carry"),
        (lambda: symgen.lyapunov(FEEDBACK, -1), "backwards"),
        (lambda: symgen.lyapunov(FEEDBACK, 1, step=0.1), "fixed step"),
        (lambda: symgen.lyapunov(FEEDBACK, 1, method="polar"), "polar"),
        (lambda: symgen.lyapunov(FEEDBACK, 1, integrator="radau"), "radau"),
        (lambda: symgen.lyapunov(FEEDBACK, 1, until=x(t) > 2), "until"),
        (lambda: symgen.lyapunov(FEEDBACK, 1, history={x(t): x(t)}), "the time"),
        (lambda: symgen.floquet(FEEDBACK, 1), "floquet"),
        (lambda: symgen.generate(FEEDBACK, "."), "generate"),
        (lambda: symgen.first_order({x(t): x(t - 1) + s}, noise=[s]), "noise too"),
        (lambda: symgen.first_order({x(t): 1}, history={x(t): t}), "has none"),
        (lambda: symgen.iterated_map({x(t): x(t - 1)}), "no delays"),
    ],
)
def test_combinations_are_refused(call, message):
    with pytest.raises(symgen.ModelError, match=message):
        call()

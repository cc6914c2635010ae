import math
import pickle

import numpy as np
import pytest
import sympy as sp
from beyond.references import CASES, stated
from scipy import stats

import symgen

t, x, y, a, xi, eta = sp.symbols("t x y a xi eta")
WELL = stated(CASES["noise"]["double_well_0.5"])


def ends(model, time, step, orbits, **keywords):
    first = model.state_names[0]
    starts = {first: np.full(orbits, float(model.initial_defaults[0]))}
    return symgen.trajectory(model, [time], initial=starts, step=step, **keywords).isel(time=0)


@pytest.mark.parametrize("name", CASES["noise"])
def test_references(name):
    """A linear equation starts at 0, where it neither overflows nor has other exponents."""
    case = CASES["noise"][name]
    is_linear = name.startswith(("geometric", "random", "noncommuting"))
    model = stated(case, initial=np.multiply(case["initial"], not is_linear))
    result = symgen.lyapunov(model, 20_000, step=0.005 if "hopf" in name else 0.02)
    assert (abs(result.exponents - case["exponents"]) < 4 * result.errors).all()
    assert "bias" not in repr(result)


def test_the_increments_are_independent_and_normal():
    model = symgen.first_order({x: xi, y: eta}, noise=[xi, eta], initial=[0, 0])
    paths = symgen.trajectory(model, np.arange(2001) / 4, initial={x: np.zeros(50)}, step=0.25)
    dx, dy = (2 * np.diff(paths[name].values) for name in "xy")
    assert stats.kstest(dx.ravel(), "norm").pvalue > 1e-3
    for first, second in (dx, dy), (dx[1:], dx[:-1]), (dx[:, 1:], dx[:, :-1]):
        assert abs((first * second).mean()) < 4 / math.sqrt(first.size)


def test_additive_noise_has_weak_order_2():
    model = symgen.first_order({x: -x + xi}, noise=[xi], initial=[0])
    errors = [
        float((ends(model, 4, h, 1_000_000).x ** 2).mean()) - (1 - math.exp(-8)) / 2
        for h in (1, 0.5)
    ]
    assert math.log2(errors[0] / errors[1]) == pytest.approx(2, abs=0.2)


def test_one_multiplicative_noise_has_weak_order_2():
    """The mean obeys m' = 1 - m."""
    model = symgen.first_order({x: 1 - x + x * xi}, noise=[xi], calculus="ito", initial=[0])
    errors = [float(ends(model, 2, h, 2_000_000).x.mean()) - 1 + math.exp(-2) for h in (1, 0.5)]
    assert math.log2(errors[0] / errors[1]) == pytest.approx(2, abs=0.4)


def test_noises_that_do_not_commute_have_weak_order_1():
    """y is the integral of one Brownian motion by another, whose variance at time 1 is 1/2."""
    model = symgen.first_order({x: xi, y: x * eta}, noise=[xi, eta], initial=[0, 0])
    errors = [float((ends(model, 1, h, 2_000_000).y ** 2).mean()) - 0.5 for h in (1, 0.5)]
    assert math.log2(errors[0] / errors[1]) == pytest.approx(1, abs=0.15)


def test_a_seed_fixes_the_numbers():
    whole = symgen.lyapunov(WELL, 100, step=0.03, seed=7)
    longer = pickle.loads(pickle.dumps(symgen.lyapunov(WELL, 40, step=0.03, seed=7))).extend(60)
    assert (longer.state == whole.state).all() and (longer.exponents == whole.exponents).all()
    assert symgen.lyapunov(WELL, 100, step=0.03, seed=8).state != whole.state
    few, many = (
        symgen.trajectory(WELL, np.linspace(0, 100, n), step=0.03, seed=7) for n in (3, 777)
    )
    assert few.x[-1] == many.x[-1] == pytest.approx(whole.state[0], abs=1e-12)

    starts = {"points": {x: np.ones(100)}, "step": 0.03, "seed": 7}
    one, two = (symgen.sweep(WELL, 100, workers=n, **starts) for n in (1, 2))
    assert one.identical(two) and len({*one.exponents.values.flat}) == 100
    assert float(one.exponents[0, 0]) == pytest.approx(whole.exponents[0], abs=1e-12)


def test_a_long_step_is_told():
    result = symgen.lyapunov(WELL, 200_000, step=0.25)
    assert (
        abs(result.exponents[0] - CASES["noise"]["double_well_0.5"]["exponents"][0])
        > result.errors[0]
    )
    assert "bias" in repr(pickle.loads(pickle.dumps(result)))
    with pytest.warns(UserWarning, match="bias"):
        assert symgen.sweep(WELL, 200_000, step=0.25, over={x: [1, -1]}).biased.all()


def test_other_constructors():
    u, force = sp.Function("u")(t), sp.Function("xi")(t)
    models = [
        symgen.second_order(
            u.diff(t, 2) + u.diff(t) + 4 * u - 2 * force, u, noise=force, initial=[0, 0]
        ),
        symgen.hamiltonian(
            y**2 / 2 + 2 * x**2 - 2 * x * xi, x, y, damping=1, noise=xi, initial=[0, 0]
        ),
    ]
    for model in models:  # equipartition
        squares = ends(model, 15, 0.05, 20_000).to_array() ** 2
        np.testing.assert_allclose(squares.mean("orbit"), [0.5, 2], rtol=0.04)
    scaling = symgen.iterated_map({x: x * xi}, noise=[xi], initial=[0])
    result = symgen.lyapunov(scaling, 100_000)
    assert abs(result.exponents[0] + (np.euler_gamma + math.log(2)) / 2) < 4 * result.errors[0]


def test_derive():
    found = symgen.derive(symgen.first_order({x: a * x * xi}, noise=[xi], calculus="ito"))
    assert (found.jacobian[0], found.noisy[xi][0]) == (-(a**2) / 2, a)
    assert "Stratonovich" in repr(found)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: symgen.first_order({x: xi**2}, noise=[xi]), "not linear"),
        (lambda: symgen.first_order({x: abs(xi)}, noise=[xi]), "not linear"),
        (lambda: symgen.first_order({x: xi * eta}, noise=[xi, eta]), "not linear"),
        (lambda: symgen.first_order({x: x * xi}, noise=[xi]), "calculus="),
        (lambda: symgen.first_order({x: x}, noise=[xi]), "no equation has"),
        (lambda: symgen.first_order({x: x}, calculus="ito"), "Leave it out"),
        (lambda: symgen.first_order({x: sp.sign(x) + xi}, noise=[xi]), "jump"),
        (lambda: symgen.first_order({x: xi}, noise=[xi], events=[symgen.event(x)]), "events"),
        (lambda: symgen.lyapunov(WELL, 1), "fixed step"),
        (lambda: symgen.lyapunov(WELL, 1, step=0.1, seed=0.5), "whole number"),
        (lambda: symgen.lyapunov(symgen.first_order({x: x}, initial=[1]), 1, seed=1), "has none"),
        (lambda: symgen.section(WELL, 1, where=x, step=0.1), "surface"),
        (lambda: symgen.fixed_points(WELL, (0, 1)), "fixed_points"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(symgen.ModelError, match=message):
        call()


@pytest.mark.parametrize(
    ("factor", "expected"),
    [
        (sp.exp(0.1 + xi), 0.1),
        (abs(xi), -(np.euler_gamma + np.log(2)) / 2),
        (sp.Piecewise((3, xi > 0), (0.5, True)), np.log(1.5) / 2),
    ],
)
def test_a_map_takes_any_function_of_its_noise(factor, expected):
    result = symgen.lyapunov(symgen.iterated_map({x: factor * x}, noise=[xi], initial=[0]), 1e6)
    assert result.exponents[0] == pytest.approx(expected, abs=4e-3)

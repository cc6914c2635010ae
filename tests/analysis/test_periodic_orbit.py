import math

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp
from scipy.special import ellipk

import symgen
from symgen.models import duffing, logistic, lorenz

t, x, y = sp.symbols("t x y")
X = sp.Function("x")(t)
# Viswanath, Nonlinearity 16, 1035 (2003).
PERIOD, MULTIPLIER = 1.5586522107162, 4.712947273


@pytest.mark.parametrize("guess", [1.5, 3.1, None])
def test_the_shortest_orbit_of_lorenz(guess):
    start = (-13, -19, 27) if guess == 1.5 else (-13.76, -19.58, 27)
    found = symgen.periodic_orbit(lorenz.model, guess, initial=start)
    assert found.period == pytest.approx(PERIOD, abs=1e-10)
    np.testing.assert_allclose(found.multipliers[:2], [MULTIPLIER, 1], rtol=1e-8)
    crossing = symgen.section(lorenz.model, 2, where="z=27", direction=1, initial=found.state)
    assert abs(crossing.x).values == pytest.approx(13.763610682134, abs=1e-6)


def test_the_logistic_map_doubles_its_period():
    def cycle(r, period):
        return symgen.periodic_orbit(logistic.model, period, parameters={"r": r}, initial=[0.88])

    for r, period in (3, 1), (1 + math.sqrt(6), 2), (3.544090359551923, 4):
        found = cycle(r, period)
        assert found.period == period
        assert found.multipliers[0] == pytest.approx(-1, abs=1e-9)
    assert cycle(3.2, 4).period == 2
    settled = symgen.periodic_orbit(logistic.model, parameters={"r": 3.835}, transient=1000)
    assert settled.period == 3


def test_a_driven_orbit_closes_in_scipy():
    model = symgen.second_order(
        X.diff(t, 2) + 0.3 * X.diff(t) - X + X**3 - 0.28 * sp.cos(1.2 * t),
        X,
        period=2 * sp.pi / 1.2,
        initial=[1, 0],
    )
    drive = 2 * math.pi / 1.2
    stable = symgen.periodic_orbit(model, transient=40 * drive)
    unstable = symgen.periodic_orbit(model, initial=stable.state)
    assert [stable.period, unstable.period] == pytest.approx([2 * drive, drive])
    assert abs(stable.multipliers[0]) < 1 < abs(unstable.multipliers[0])

    def rates(t, y):
        return y[1], -0.3 * y[1] + y[0] - y[0] ** 3 + 0.28 * math.cos(1.2 * t)

    for found in stable, unstable:
        end = solve_ivp(rates, (0, found.period), found.state, "DOP853", rtol=1e-12, atol=1e-12)
        np.testing.assert_allclose(end.y[:, -1], found.state, atol=1e-9)
    with pytest.raises(symgen.ModelError, match="do not repeat"):
        symgen.periodic_orbit(model, 5)


def test_the_energy_of_the_guess_is_kept():
    pendulum = symgen.hamiltonian(y**2 / 2 - sp.cos(x), x, y, angles=[x])
    swinging = symgen.periodic_orbit(pendulum, 7, initial=[2, 0])
    assert swinging.period == pytest.approx(4 * ellipk(math.sin(1) ** 2), rel=1e-10)
    turning = symgen.periodic_orbit(pendulum, initial=[0, 3])
    assert turning.period == pytest.approx(4 / 3 * ellipk(4 / 9), rel=1e-10)


@pytest.mark.parametrize("guess", [0.6e-3, 0.8e-3, 1.4e-3, None])
def test_a_spiking_neuron_in_si_units(guess):
    spike = symgen.event(x - 0.01, direction=1, reset={x: 0})
    model = symgen.first_order({x: (0.02 - x) / 1e-3, y: (x - y) / 1e-3}, events=[spike])
    found = symgen.periodic_orbit(model, guess, initial=[0, 0.004])
    assert found.period == pytest.approx(1e-3 * math.log(2), rel=1e-9)
    np.testing.assert_allclose(found.multipliers, [1, 0.5], rtol=1e-8)


def test_a_kicked_orbit():
    model = symgen.first_order({x: -x}, events=[symgen.event(every=1, reset={x: x + 1})], period=1)
    found = symgen.periodic_orbit(model, 3, initial=[5])
    assert found.period == 1
    assert found.state[0] == pytest.approx(1 / (1 - math.exp(-1)), rel=1e-10)


@pytest.mark.parametrize(
    ("model", "period", "keywords", "message"),
    [
        (lorenz.model, 1, {"parameters": {"rho": 0.5}}, "only an equilibrium"),
        (lorenz.model, 1, {"initial": [0, 0, 0]}, "only an equilibrium"),
        (lorenz.model, None, {"initial": [0, 0, 0]}, "only an equilibrium"),
        (symgen.iterated_map({x: x + 1 + x**2}, initial=[0]), 1, {}, "No periodic orbit"),
        (symgen.first_order({x: 1 + x**2}, initial=[0]), 3, {}, "No periodic orbit"),
        (duffing.model, -1, {}, "must be positive"),
    ],
)
def test_a_guess_that_leads_nowhere(model, period, keywords, message):
    with pytest.raises(symgen.ModelError, match=message):
        symgen.periodic_orbit(model, period, **keywords)

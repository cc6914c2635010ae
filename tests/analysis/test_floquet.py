"""Floquet multipliers against published values, exact ones and SciPy."""

import pickle
from pathlib import Path

import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import block_diag, expm
from scipy.special import ellipk, mathieu_a, mathieu_b
from systems import (
    entries,
    linear_flow,
    linear_oscillator,
    logistic_map,
    polynomial_rate,
    uncoupled,
)
from tangents import interrupted, tangent_map

import symgen
from symgen.models.core_halo import model as core_halo
from symgen.models.double_pendulum import model as double_pendulum
from symgen.models.henon_map import model as henon_map
from symgen.models.lorenz import model as lorenz
from symgen.models.pendulum import model as pendulum
from symgen.models.standard_map import model as standard_map

pytestmark = pytest.mark.filterwarnings("error")

# The shortest periodic orbit of the Lorenz equations (Viswanath 2003).
LORENZ_START, LORENZ_PERIOD = [-13.763610682134, -19.578751942452, 27], 1.5586522107162


def mathieu(a, period=sp.pi, **options):
    parameters = {"k": a, "e": -2, "w": 2}
    return symgen.floquet(linear_oscillator(), period, parameters=parameters, **options)


@pytest.mark.parametrize(
    ("a", "trace"),
    [(mathieu_a(0, 1), 2), (mathieu_a(2, 1), 2), (mathieu_b(1, 1), -2), (mathieu_a(1, 1), -2)],
)
def test_mathieu_at_its_characteristic_values(a, trace):
    assert np.trace(mathieu(a).monodromy) == pytest.approx(trace, abs=1e-10)


@pytest.mark.parametrize("options", [{}, {"start": 0.7, "transient": 2}, {"step": 1e-3}])
def test_mathieu_within_a_tongue(options):
    result = mathieu(1, sp.pi * 2 / sp.Symbol("w"), **options)
    assert np.trace(result.monodromy) == pytest.approx(-4.3966677348, abs=1e-9)
    assert result.multipliers.sum() == pytest.approx(-4.3966677348, abs=1e-9)
    assert_allclose(result.exponents, [0.4534535343, -0.4534535343], atol=1e-9)


def test_the_lorenz_orbit():
    result = symgen.floquet(lorenz, LORENZ_PERIOD, initial=LORENZ_START)
    smallest = np.exp(-41 / 3 * LORENZ_PERIOD) / 4.712947273
    assert_allclose(result.multipliers, [4.712947273, 1, smallest], rtol=1e-8)
    expected = tangent_map(lorenz, LORENZ_START, 0, LORENZ_PERIOD)[1]
    assert_allclose(result.monodromy, expected, atol=1e-9)


@pytest.mark.parametrize(
    ("model", "state"), [(double_pendulum, [2, 2, 0, 0]), (core_halo, [0.3, 0, 0.6, 0])]
)
def test_a_mass_matrix_and_a_drive(model, state):
    with pytest.warns(UserWarning, match="does not close"):
        result = symgen.floquet(model, 1.5, initial=state)
    expected = tangent_map(model, state, 0, 1.5)[1]
    assert_allclose(result.monodromy, expected, atol=1e-8)
    assert_allclose(np.poly(result.multipliers), np.poly(expected), atol=1e-8)


@pytest.mark.parametrize(
    "blocks",
    [
        [[[0]], [[-200]], [[-199]], [[-30]]],
        [[[0]], [[-200, 2], [-2, -200]], [[-400]]],
        [[[-1, 3], [-3, -1]], [[-200, 0.5], [-0.5, -200]]],
        [[[5]], [[0]], [[-200, np.pi], [-np.pi, -200]]],
    ],
    ids=["real", "tiny pair", "two pairs", "tiny and negative"],
)
def test_tiny_multipliers_keep_their_digits(blocks):
    mixing = np.random.default_rng(1).normal(size=(4, 4)) + 2 * np.eye(4)
    matrix = mixing @ block_diag(*blocks) @ np.linalg.inv(mixing)
    rates = np.linalg.eigvals(block_diag(*blocks))
    result = symgen.floquet(linear_flow(4), 1, parameters=entries(matrix))
    expected = sorted(np.exp(rates), key=lambda value: (-abs(value), -value.imag))
    assert_allclose(result.multipliers, expected, rtol=1e-8)
    assert_allclose(result.exponents, np.sort(rates.real)[::-1], atol=1e-8)
    assert_allclose(result.monodromy, expm(matrix), atol=1e-9 * abs(expected[0]))


def test_diffusion_has_a_long_ladder_of_multipliers():
    u = sp.symbols("u:24")
    around = [0, *u, 0]
    rates = {u[i]: 100 * (around[i] - 2 * u[i] + around[i + 2]) for i in range(24)}
    result = symgen.floquet(symgen.first_order(rates, initial=[0] * 24), 3)
    assert_allclose(result.exponents, -400 * np.sin(np.arange(1, 25) * np.pi / 50) ** 2, rtol=1e-10)


def test_exponents_outlast_the_range_of_a_double():
    result = symgen.floquet(uncoupled(), 400)
    assert_allclose(result.exponents, [2, -1, -3], rtol=1e-10)
    assert_allclose(result.multipliers.real, [np.inf, np.exp(-400), 0], rtol=1e-8)
    assert_allclose(result.monodromy, np.diag([0, np.inf, np.exp(-400)]), rtol=1e-8)
    assert "exp(-1200)" in repr(result)


def test_cycles_of_maps():
    a, b = 1.4, 0.3
    pair = np.roots([a**2, -a * (1 - b), (1 - b) ** 2 - a])
    result = symgen.floquet(henon_map, 2, initial=pair)
    expected = np.array([[-2 * a * pair[1], b], [1, 0]]) @ [[-2 * a * pair[0], b], [1, 0]]
    assert_allclose(result.monodromy, expected, rtol=1e-13)
    assert_allclose(result.multipliers, np.sort(np.linalg.eigvals(expected)), rtol=1e-13)
    settled = symgen.floquet(logistic_map(), 2, parameters={"r": 3.2}, transient=500)
    assert settled.multipliers[0] == pytest.approx(4 + 2 * 3.2 - 3.2**2)


def test_a_superstable_cycle_has_a_zero_multiplier():
    result = symgen.floquet(logistic_map(), 1, parameters={"r": 2}, initial=[0.5])
    assert (result.monodromy[0, 0], result.multipliers[0], result.exponents[0]) == (0, 0, -np.inf)
    flat = symgen.floquet(henon_map, 1, parameters={"a": 2, "b": 0}, initial=[0.5, 0.5])
    assert_allclose(flat.monodromy, [[-2, 0], [1, 0]], atol=1e-15)
    assert_allclose(flat.multipliers, [-2, 0], atol=1e-15)


def test_the_models_own_period_after_a_transient():
    parameters = {"gamma": 0.5, "a": 0.3, "omega": 0.8}
    with pytest.warns(UserWarning, match="does not close") as caught:
        early = symgen.floquet(pendulum, parameters=parameters)
    assert early.notes == [str(caught[0].message)]
    assert caught[0].filename == __file__
    result = symgen.floquet(pendulum, parameters=parameters, transient=200)
    assert result.period == pytest.approx(2 * np.pi / 0.8)
    assert result.exponents.sum() == pytest.approx(-0.5)
    expected = tangent_map(pendulum, result.state, 200, 200 + result.period, parameters)[1]
    assert_allclose(result.monodromy, expected, atol=1e-10)


def test_a_turn_of_an_angle_closes_the_orbit():
    free = {"gamma": 0, "a": 0}
    period = 2 * ellipk(4 / 9) * 2 / 3
    result = symgen.floquet(pendulum, period, parameters=free, initial=[0, 3])
    assert np.trace(result.monodromy) == pytest.approx(2, abs=1e-9)
    assert not symgen.floquet(standard_map, 1, initial=[np.pi, 2 * np.pi]).notes


def test_a_wrong_period_is_noticed_even_in_a_linear_equation():
    with pytest.warns(UserWarning, match="equations do not repeat"):
        mathieu(1, period=3)
    assert not mathieu(1, period=2 * np.pi).notes


def test_only_the_drive_of_a_linear_equation_must_close():
    x, v, c, s = sp.symbols("x v c s")
    clock = symgen.first_order({c: -2 * s, s: 2 * c}, initial=[1, 0])
    model = symgen.first_order({x: v, v: (2 * c - 1) * x}, drive=clock, initial=[1, 0])
    assert np.trace(symgen.floquet(model, np.pi).monodromy) == pytest.approx(-4.3966677348)
    with pytest.warns(UserWarning, match="'s' is off by"):
        symgen.floquet(model, 3)


def test_multipliers_that_come_of_cancellation_are_flagged():
    shift, turn = 2.0**15 * np.eye(4, k=1), np.eye(4) - 0.5
    with pytest.warns(UserWarning, match="rounding may have spoilt"):
        symgen.floquet(linear_flow(4), 1, parameters=entries(turn @ shift @ turn))
    # Along the axes, the same stretch is only a matter of units.
    assert_allclose(
        symgen.floquet(linear_flow(4), 1, parameters=entries(shift)).multipliers, 1, atol=1e-3
    )


def test_it_prints_and_pickles():
    result = symgen.floquet(linear_oscillator(), 1, parameters={"k": 4.25, "c": 1})
    pair = np.exp(-0.5 + 2j)
    assert f"{pair.real:.9g} - {pair.imag:.9g}i" in repr(result)
    assert "<td>-0.500000000</td>" in result._repr_html_()
    sample = Path(__file__).parent / "samples" / "floquet-format-1.pickle"
    for stored in (pickle.dumps(result), sample.read_bytes()):
        assert_allclose(pickle.loads(stored).multipliers, [pair, pair.conjugate()])
        assert repr(pickle.loads(stored)) == repr(result)
    assert_array_equal(pickle.loads(pickle.dumps(result)).monodromy, result.monodromy)


@pytest.mark.parametrize("transient", [0, 5])
def test_an_escape_is_an_integration_error(transient):
    with pytest.raises(symgen.IntegrationError, match="escaped") as failure:
        symgen.floquet(polynomial_rate(), 2, parameters={"c": 1}, transient=transient)
    assert failure.value.time == pytest.approx(1)


def test_ctrl_c():
    symgen.floquet(lorenz, LORENZ_PERIOD, initial=LORENZ_START)
    with interrupted():
        symgen.floquet(lorenz, 1e9)


@pytest.mark.parametrize(
    ("model", "period", "message"),
    [
        (lorenz, None, "needs a period"),
        (henon_map, None, "iterations"),
        (henon_map, 1.5, "period counts iterations"),
        (lorenz, -1, "period must be positive"),
        (lorenz, "1", "not the text"),
        (lorenz, sp.Symbol("x"), "Only numbers and parameters"),
        (pendulum, 1 / sp.Symbol("omeg"), "omega"),
        ("lorenz", 1, "Expected a Model"),
    ],
)
def test_refusals(model, period, message):
    with pytest.raises(symgen.ModelError, match=message):
        symgen.floquet(model, period)


def test_a_chart_flags_cancellation_too():
    turn = np.eye(4) - 0.5
    nilpotent = entries(turn @ (2.0**15 * np.eye(4, k=1)) @ turn)  # so every multiplier is 1
    with pytest.warns(UserWarning, match="rounding may have spoilt"):
        symgen.floquet(linear_flow(4), 1, points={n: [x] for n, x in nilpotent.items()})

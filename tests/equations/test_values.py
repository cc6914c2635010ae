import fractions
import math

import numpy as np
import pandas as pd
import pytest
import sympy as sp

import symgen
from symgen import ModelError
from symgen.equations.values import evaluate, initial_values, parameter_values, translate

t, tau, omega = sp.symbols("t tau omega")
x = sp.Function("x")(t)
MODEL = symgen.second_order(
    x.diff(t, 2) + x / tau,
    x,
    parameters={omega: 2},
    initial={x: sp.sqrt(tau)},
    period=2 * sp.pi / omega,
)


@pytest.mark.parametrize(
    "value", [4, 4.0, np.float32(4), np.int64(4), np.array(4), sp.sqrt(16), fractions.Fraction(4)]
)
@pytest.mark.parametrize("key", [tau, "tau", sp.Symbol("tau", real=True)])
def test_a_parameter_by_symbol_or_by_name(key, value):
    assert parameter_values(MODEL, {key: value}) == (2.0, 4.0)


@pytest.mark.parametrize(
    "value", [math.nan, math.inf, 1j, np.complex128(1), sp.I, "4", None, True, [4], omega, 10**400]
)
def test_a_value_must_be_one_finite_real_number(value):
    with pytest.raises(ModelError, match="the parameter 'tau'"):
        parameter_values(MODEL, {tau: value})


@pytest.mark.parametrize(
    "given, message",
    [
        (None, "no value for the parameter 'tau'"),
        ({"tua": 1}, "Did you mean 'tau'"),
        ({"Omega": 1}, "Did you mean 'omega'"),
        ({tau: 1, "tau": 2}, "given twice"),
        ([2, 4], "Expected a mapping"),
    ],
)
def test_a_mistake_in_the_parameters_is_named(given, message):
    with pytest.raises(ModelError, match=message):
        parameter_values(MODEL, given)


@pytest.mark.parametrize(
    "given",
    [
        {x.diff(t): 5},
        {"x_dot": omega + 3},
        [3, 5],
        np.array([3, 5]),
        np.array([[3], [5]]),
        sp.Matrix([3, 5]),
        pd.Series([3, 5]),
        pd.Series({"x_dot": 5, "x": 3}),
    ],
    ids=type,
)
def test_forms_of_a_start(given):
    assert initial_values(MODEL, given, (2, 9)) == (3, 5)


@pytest.mark.parametrize(
    "given, parameters, message",
    [
        (None, (2, 9), "no initial value for 'x_dot'"),
        ([1], (2, 9), "Expected 2 initial values"),
        ({1, 2}, (2, 9), "set has no order"),
        ({"xdot": 1}, (2, 9), "Did you mean 'x_dot'"),
        ({"x_dot": 0}, (2, -9), "not a finite real number at tau = -9"),
    ],
)
def test_a_mistake_in_the_start_is_named(given, parameters, message):
    with pytest.raises(ModelError, match=message):
        initial_values(MODEL, given, parameters)


def test_expressions_follow_the_parameters():
    assert evaluate(MODEL, MODEL.period, (4, 1)) == math.pi / 2
    assert translate(MODEL, x.diff(t, 2)) == MODEL.rates[1]


@pytest.mark.parametrize(
    "assumption, good, bad",
    [("positive", 1, 0), ("nonnegative", 0, -1), ("integer", -2, 0.5), ("even", 2, 3)],
)
def test_values_must_keep_to_their_symbols_assumptions(assumption, good, bad):
    k = sp.Symbol("k", **{assumption: True})
    model = symgen.first_order({x: k * x}, parameters={k: good})
    assert parameter_values(model) == (good,)
    with pytest.raises(ModelError, match=f"declared (an )?{assumption}"):
        parameter_values(model, {"k": bad})

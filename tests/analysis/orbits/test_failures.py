"""An orbit that cannot be followed ends promptly, with its time and its true cause."""

import pickle

import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose
from systems import k, linear_oscillator, polynomial_rate, x, y

import symgen
from symgen import IntegrationError
from symgen.models.henon_heiles import model as henon_heiles
from symgen.models.henon_map import model as henon_map

power = symgen.first_order({x: y, y: (2e6 - x) ** k}, initial=[0, 1e6])


def failure(*arguments, **options):
    with pytest.raises(IntegrationError) as raised:
        symgen.lyapunov(*arguments, **options)
    return raised.value


@pytest.mark.parametrize("duration", [1.01, 5, 1e6])
@pytest.mark.parametrize("integrator", ["taylor", "dop853"])
def test_a_blow_up_has_its_time_and_the_result_so_far(duration, integrator):
    """x = 1 / (1 - t), so perturbations grow as its square."""
    error = failure(polynomial_rate(), duration, parameters={"c": 1}, integrator=integrator)
    assert (error.cause, error.time) == ("escaped", pytest.approx(1, abs=1e-7))
    time = error.partial.duration
    assert 0.9 < time < 1
    assert_allclose(error.partial.exponents, -2 * np.log(1 - time) / time, rtol=1e-4)


def test_a_failure_within_the_transient_has_no_result():
    assert failure(polynomial_rate(), 5, transient=3, parameters={"c": 1}).partial is None


def test_a_failure_while_extending_leaves_the_result_as_it_was():
    result = symgen.lyapunov(polynomial_rate(), 0.5, parameters={"c": 1})
    with pytest.raises(IntegrationError, match="escaped"):
        result.extend(1)
    assert_allclose(result.extend(0.25).state, 4)


def test_escapes():
    assert failure(henon_heiles, 1e4, initial=[0, 0, 1, 1]).cause == "escaped"
    error = failure(henon_map, 100, initial=[5, 5])
    assert "iteration" in str(error)
    assert error.cause == "escaped"
    assert pickle.loads(pickle.dumps(error)).partial.duration == error.partial.duration


def test_a_negative_base_is_undefined_however_large_the_state():
    error = failure(power, 10, parameters={k: 1e-3})
    assert (error.cause, error.time) in [
        (cause, pytest.approx(2, abs=1e-4)) for cause in ("undefined", "collapsed")
    ]


def test_an_undefined_start():
    error = failure(power, 10, initial=[3e6, 0], parameters={k: sp.Rational(3, 2)})
    assert (error.cause, error.time, error.partial) == ("undefined", 0, None)


@pytest.mark.parametrize("rate", [1e10, 1e15, 1e100])
@pytest.mark.parametrize("integrator", ["taylor", "dop853"])
def test_stiffness_is_diagnosed(rate, integrator):
    parameters = {"a": rate, "b": -rate}
    error = failure(polynomial_rate(), 10, parameters=parameters, integrator=integrator)
    assert error.cause == "stiff"


def test_an_oscillation_too_fast_to_follow_ends():
    error = failure(linear_oscillator(), 1e3, initial=[1e-12, 0], parameters={k: 1e24})
    assert error.cause == "stiff"

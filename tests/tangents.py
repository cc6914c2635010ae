"""A model's tangent map by SciPy, with none of symgen's derivation or kernels."""

import _thread
import threading
from contextlib import contextmanager
from functools import cache

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp


def linearised(model, parameters=None):
    """A function of the time and the state, which gives the rates and the Jacobian."""
    values = dict(zip(model.parameter_names, model.parameter_defaults, strict=True))
    values = [*(values | (parameters or {})).values()]

    def evaluate(time, state):
        rates, jacobian = _evaluator(model)(time, state, values)
        return rates.ravel(), jacobian

    return evaluate


def tangent_map(model, state, first, last, parameters=None):
    """The state at the time `last`, and the derivative of its perturbed part."""
    evaluate, size, matrix = linearised(model, parameters), len(state), np.eye(model.perturbed)
    if model.discrete:
        for time in range(int(first), int(last)):
            state, jacobian = evaluate(time, state)
            matrix = jacobian @ matrix
        return state, matrix

    def slope(time, values):
        rates, jacobian = evaluate(time, values[:size])
        return np.append(rates, jacobian @ values[size:].reshape(matrix.shape))

    end = integrate(slope, first, last, np.append(state, matrix)).y[:, -1]
    return end[:size], end[size:].reshape(matrix.shape)


def integrate(slope, first, last, start, **options):
    return solve_ivp(slope, (first, last), start, "DOP853", rtol=1e-13, atol=1e-14, **options)


@contextmanager
def interrupted():
    """Press Ctrl-C soon, and expect that to end the block and the kernel's thread."""
    threading.Timer(0.3, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        yield
    for thread in threading.enumerate():
        if thread.name == "symgen":
            thread.join(30)
            assert not thread.is_alive()


@cache
def _evaluator(model):
    rates, size = sp.Matrix(model.rates), model.perturbed
    if model.mass is not None:
        rates[size // 2 : size, 0] = model.mass.LUsolve(rates[size // 2 : size, 0])
    jacobian = rates[:size, :].jacobian(model.state[:size])
    arguments = model.time, model.state, model.parameters
    return sp.lambdify(arguments, (rates, jacobian), dummify=True)

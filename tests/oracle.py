"""Finite-time exponents by SciPy and mpmath, with none of symgen's derivation or kernels."""

from itertools import pairwise

import mpmath
import numpy as np
import sympy as sp
from scipy.integrate import solve_ivp

t = sp.Symbol("t")


def flow_exponents(rates, initial, duration, *, start=0, transient=0, perturbed=None, pieces=20):
    """`rates` maps symbols to expressions in them and t. Within a piece, doubles must suffice."""
    size = perturbed or len(rates)
    evaluate = _evaluator(rates, size)

    def slope(time, values):
        rate, jacobian = evaluate(time, values[: len(rates)])
        return np.append(rate, jacobian @ values[len(rates) :].reshape(size, size))

    def factors(state, first, last):
        for span in pairwise(np.linspace(first, last, pieces + 1) if last > first else []):
            begun = np.append(state, np.eye(size))
            ended = solve_ivp(slope, span, begun, "DOP853", rtol=3e-14, atol=1e-15).y[:, -1]
            state[:] = ended[: len(rates)]
            yield ended[len(rates) :].reshape(size, size)

    state, middle = np.array(initial, float), start + transient
    before = list(factors(state, start, middle))
    return _growth(before, list(factors(state, middle, middle + duration)), size) / duration


def map_exponents(rule, initial, duration, *, start=0, transient=0):
    evaluate, state, factors = _evaluator(rule, len(rule)), initial, []
    for time in range(start, start + transient + duration):
        state, jacobian = evaluate(time, state)
        factors.append(jacobian)
    return _growth(factors[:transient], factors[transient:], len(rule)) / duration


def _evaluator(rates, size):
    column = sp.Matrix(list(rates.values()))
    jacobian = column[:size, :].jacobian(list(rates)[:size])
    return sp.lambdify((t, list(rates)), (list(column), jacobian), cse=True)


def _growth(before, after, size):
    """What the factors `after` add to the logarithms of the product's singular values."""
    digits = 30 + sum(np.log10(np.linalg.cond(factor)) for factor in before + after)
    with mpmath.workdps(int(digits)):
        product, logs = mpmath.eye(size), []
        for factors in (before, after):
            for factor in factors:
                product = mpmath.matrix(factor.tolist()) * product
            values = mpmath.svd_r(product, compute_uv=False)
            logs.append(sorted(float(mpmath.log(value)) for value in values))
    return -np.sort(np.subtract(*logs))

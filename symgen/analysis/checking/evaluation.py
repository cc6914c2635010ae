"""A model's rates and Jacobian as numbers, by sympy and with no generated code."""

import math
from functools import cache

import numpy as np
import sympy as sp

from symgen.symbolic.sampling import DIGITS, OutsideDomain, Point, value_at
from symgen.symbolic.steps import Steps


def slopes(
    steps: Steps, parameters: Point, time: float, state: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The rates, or a map's next state, and the Jacobian."""
    model, linearisation = steps.model, steps.linearisation
    values = dict(zip(model.state, state.tolist(), strict=True))
    values |= {model.time: time} | {x: float(parameters[x]) for x in model.parameters}

    @cache
    def value(part: sp.Expr) -> float:
        """sympy is slow, so it is asked only for functions."""
        if part.is_Symbol:
            return values[part]
        if part.is_Add:
            return sum(map(value, part.args))
        if part.is_Mul:
            return math.prod(map(value, part.args))
        if part.is_Pow and part.exp.is_Integer:
            return value(part.base) ** int(part.exp)
        if part.is_Number:
            return float(part)
        return float(value_at(part, {x: sp.Float(values[x], DIGITS) for x in part.free_symbols}))

    def array(entries: dict[tuple[int, int], sp.Expr], size: int) -> np.ndarray:
        matrix = np.zeros((size, size))
        for place, entry in entries.items():
            matrix[place] = value(entry)
        return matrix

    try:
        rates = np.array([value(rate) for rate in model.rates])
        if model.mass is None:
            jacobian = array(linearisation.entries, model.perturbed)
        else:
            mass = array(model.mass.todok(), model.mass.rows)
            forces = slice(len(mass), 2 * len(mass))
            rates[forces] = np.linalg.solve(mass, rates[forces])
            values |= zip(linearisation.accelerations, rates[forces].tolist(), strict=True)
            jacobian = array(linearisation.entries, model.perturbed)
            jacobian[forces] = np.linalg.solve(mass, jacobian[forces])
    except (ArithmeticError, np.linalg.LinAlgError):
        raise OutsideDomain from None
    if not (np.isfinite(rates).all() and np.isfinite(jacobian).all()):
        raise OutsideDomain
    return rates, jacobian

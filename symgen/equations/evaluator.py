"""An expression at many points at once."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
import sympy as sp

from symgen.equations.values import value_of
from symgen.errors import ModelError

_IN_NUMPY = (
    *(sp.sin, sp.cos, sp.tan, sp.asin, sp.acos, sp.atan, sp.atan2),
    *(sp.sinh, sp.cosh, sp.tanh, sp.asinh, sp.acosh, sp.atanh),
    *(sp.exp, sp.log, sp.Abs, sp.sign, sp.Piecewise, sp.Heaviside),
    *(sp.Mod, sp.floor, sp.ceiling, sp.sec, sp.csc, sp.cot, sp.sech, sp.csch, sp.coth),
)


@lru_cache(maxsize=256)
def evaluator(
    expression: sp.Expr, symbols: tuple[sp.Symbol, ...]
) -> Callable[[np.ndarray], np.ndarray]:
    """A function from rows of values of `symbols` to those of `expression`, or NaN."""
    if all(isinstance(call, _IN_NUMPY) for call in expression.atoms(sp.Function)):
        # Passed as arguments: lambdify prints 15 digits of a float, and numpy has no big integers.
        literals = {
            number: sp.Dummy()
            for number in expression.atoms(sp.Number)
            if number.is_Float or abs(number) > 2**53
        }
        arguments = np.array(list(literals), dtype=float)
        function = sp.lambdify(
            (*literals.values(), *symbols),
            expression.xreplace(literals),
            "numpy",
            dummify=True,
            docstring_limit=0,
        )

        def at_once(rows: np.ndarray) -> np.ndarray:
            with np.errstate(all="ignore"):
                return np.broadcast_to(function(*arguments, *rows.T.copy()), len(rows))

        return at_once

    def one(row: np.ndarray) -> float:
        try:
            return value_of(expression, dict(zip(symbols, row.tolist(), strict=True)), None)
        except ModelError:
            return np.nan

    def in_turn(rows: np.ndarray) -> np.ndarray:
        distinct, choice = np.unique(rows, axis=0, return_inverse=True)
        return np.array([one(row) for row in distinct])[choice.ravel()]

    return in_turn

"""A model's rates and Jacobian at many states at once, with no kernel."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import sympy as sp

from symgen.equations.evaluator import evaluator
from symgen.equations.model import Model
from symgen.equations.sparse import gradients


class VectorField:
    """Of the perturbed variables. With a mass matrix, the last rates are forces."""

    def __init__(self, model: Model, parameters: Sequence[float], time: float = 0) -> None:
        self.model, self._held = model, (time, *parameters)
        self._symbols = (*model.state, model.time, *model.parameters)
        self._own, self._rates = model.state[: model.perturbed], model.rates[: model.perturbed]
        self._slopes = _slopes_of(self._rates, self._own)

    def rates(self, states: np.ndarray) -> np.ndarray:
        return self._at(self._rates, states)

    def slopes(self, states: np.ndarray) -> np.ndarray:
        return self._at(self._slopes, states).reshape(len(states), *[len(self._rates)] * 2)

    def jacobians(self, states: np.ndarray) -> np.ndarray:
        """With a mass matrix they hold where the forces vanish, and are near enough elsewhere."""
        slopes = self.slopes(states)
        if (mass := self.model.mass) is not None:
            masses = self._at(list(mass), states).reshape(len(states), *mass.shape)
            slopes[:, mass.rows :] = np.linalg.solve(masses, slopes[:, mass.rows :])
        return slopes

    def value(self, expression: sp.Expr, state: np.ndarray) -> tuple[float, np.ndarray]:
        """And its gradient."""
        [found] = self._at([expression, *_slopes_of((expression,), self._own)], state[None])
        return found[0], found[1:]

    def _at(self, expressions: Sequence[sp.Expr], states: np.ndarray) -> np.ndarray:
        rows = np.column_stack([states, np.tile(self._held, (len(states), 1))])
        found = np.zeros((len(states), len(expressions)))
        for column, expression in enumerate(expressions):
            if expression != 0:
                found[:, column] = evaluator(expression, self._symbols)(rows)
        return found


@lru_cache(maxsize=32)
def _slopes_of(expressions: tuple[sp.Expr, ...], by: tuple[sp.Symbol, ...]) -> tuple[sp.Expr, ...]:
    """Row by row. A sweep asks for the same ones at each orbit, and a search at each round."""
    return tuple(row.get(x, sp.S.Zero) for row in gradients(expressions, by) for x in by)

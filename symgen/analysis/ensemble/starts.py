"""The parameters and the start of each orbit, from the swept values and the ones held fixed."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, cast

import numpy as np
import sympy as sp

from symgen.analysis.ensemble.points import Points
from symgen.equations import values
from symgen.equations.arrays.model import ArrayModel
from symgen.equations.model import Model
from symgen.errors import ModelError

_IN_NUMPY = (
    *(sp.sin, sp.cos, sp.tan, sp.asin, sp.acos, sp.atan, sp.atan2),
    *(sp.sinh, sp.cosh, sp.tanh, sp.asinh, sp.acosh, sp.atanh),
    *(sp.exp, sp.log, sp.Abs, sp.sign, sp.Piecewise),
)


@dataclass(frozen=True)
class Starts:
    model: Model
    parameters: dict[str, float]  # those held fixed
    initial: dict[str, float | sp.Expr]  # those not swept; an expression has a swept parameter

    def at(self, swept: dict[str, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """The starts and the parameters, a row per orbit. A start that is not real is NaN."""
        model, size = self.model, len(next(iter(swept.values())))
        known: dict[str, Any] = self.parameters | self.initial | swept
        parameters = np.empty((size, len(model.parameters)))
        for column, name in enumerate(model.parameter_names):
            parameters[:, column] = known[name]
        starts = np.empty((size, len(model.state)))
        for column, name in enumerate(model.state_names):
            start = known[name]
            if isinstance(start, sp.Expr):
                start = _evaluator(model, start)(parameters)
                values.check_assumptions(model, [(name, start[np.isfinite(start)])])
            starts[:, column] = start
        return starts, parameters


def make_starts(model: Model, points: Points, parameters: Any, initial: Any) -> Starts:
    """Check the `parameters` and `initial` of a call to `sweep`."""
    if isinstance(model, ArrayModel):
        from symgen.analysis.ensemble.array_starts import make_array_starts

        return cast(Starts, make_array_starts(model, points, parameters, initial))
    given = values.given_parameters(parameters, model.parameter_names)
    start = values.given_start(initial, model.state_names, model.perturbed)
    for name in points.values:
        # A sequence cannot leave a variable out, so there the swept values take its place.
        if name in given or (name in start and hasattr(initial, "keys")):
            raise ModelError(f"{name!r} is both swept and set to one value. Remove one of the two.")

    swept = {
        name: points.values[name][0] for name in model.parameter_names if name in points.values
    }
    first = values.parameter_values(model, given | swept)
    varying: dict[str, sp.Expr] = {}
    for name, default in zip(model.state_names, model.initial_defaults, strict=True):
        if name not in points.values and isinstance(start.get(name, default), sp.Basic):
            what = f"the initial value of {name!r}"
            expression = values.translate(model, start[name], what) if name in start else default
            values.in_parameters(expression, model.parameters, what)
            if any(symbol.name in swept for symbol in sp.S(expression).free_symbols):
                varying[name] = expression

    aside = {name: 0 for name in model.state_names if name in points.values or name in varying}
    fixed = zip(model.state_names, values.initial_values(model, start | aside, first), strict=True)
    starts = Starts(
        model,
        {n: v for n, v in zip(model.parameter_names, first, strict=True) if n not in swept},
        {name: varying.get(name, value) for name, value in fixed if name not in points.values},
    )
    return starts


@lru_cache(maxsize=256)
def _evaluator(model: Model, expression: sp.Expr) -> Callable[[np.ndarray], np.ndarray]:
    """A function from rows of parameters to the values of `expression`."""
    if all(isinstance(call, _IN_NUMPY) for call in expression.atoms(sp.Function)):
        # Passed as arguments: lambdify prints 15 digits of a float, and numpy has no big integers.
        literals = {
            number: sp.Dummy()
            for number in expression.atoms(sp.Number)
            if number.is_Float or abs(number) > 2**53
        }
        arguments = np.array(list(literals), dtype=float)
        function = sp.lambdify(
            (*literals.values(), *model.parameters),
            expression.xreplace(literals),
            "numpy",
            dummify=True,
            docstring_limit=0,
        )

        def at_once(parameters: np.ndarray) -> np.ndarray:
            with np.errstate(all="ignore"):
                return np.broadcast_to(function(*arguments, *parameters.T.copy()), len(parameters))

        return at_once

    def one(row: np.ndarray) -> float:
        try:
            return values.evaluate(model, expression, row.tolist())
        except ModelError:
            return np.nan

    def in_turn(parameters: np.ndarray) -> np.ndarray:
        distinct, choice = np.unique(parameters, axis=0, return_inverse=True)
        return np.array([one(row) for row in distinct])[choice.ravel()]

    return in_turn

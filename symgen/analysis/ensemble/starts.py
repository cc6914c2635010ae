"""The parameters and the start of each orbit, from the swept values and the ones held fixed."""

import hashlib
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
import sympy as sp

from symgen.analysis.ensemble.points import Points
from symgen.analysis.orbits.launch import Launch
from symgen.analysis.output.states import shared_start
from symgen.equations import values
from symgen.equations.arrays.model import ArrayModel
from symgen.equations.evaluator import evaluator
from symgen.equations.model import Model
from symgen.errors import ModelError


@dataclass(frozen=True, eq=False)
class Starts:
    model: Model
    parameters: dict[str, float]  # those held fixed
    initial: dict[str, Any]  # those not swept; an expression holds something that is

    def at(self, swept: dict[str, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """The starts and the parameters, a row per orbit. A start that is not real is NaN."""
        model, size = self.model, len(next(iter(swept.values())))
        known: dict[str, Any] = self.parameters | self.initial | swept
        symbols = (*model.parameters, *(x for x in model.state if x.name in swept))
        inputs = np.empty((size, len(symbols)))
        for column, symbol in enumerate(symbols):
            inputs[:, column] = known[symbol.name]
        starts = np.empty((size, len(model.state)))
        for column, name in enumerate(model.state_names):
            start = known[name]
            if isinstance(start, sp.Expr):
                start = evaluator(start, symbols)(inputs)
                values.check_assumptions(model, [(name, start[np.isfinite(start)])])
            starts[:, column] = start
        return starts, inputs[:, : len(model.parameters)]


@dataclass(frozen=True, eq=False)
class ListedStarts(Starts):
    """Those of `initial`, where nothing is swept."""

    table: np.ndarray
    many: bool

    @classmethod
    def of(cls, model: Model, launch: Launch) -> "ListedStarts":
        parameters = dict(zip(model.parameter_names, launch.parameters, strict=True))
        return cls(
            model, parameters, shared_start(model, launch.starts), launch.starts, launch.many
        )

    @property
    def points(self) -> Points:
        """Their numbers, under a name that tells a checkpoint which they are."""
        name = hashlib.sha256(self.table.tobytes()).hexdigest()
        return Points({name: np.arange(float(len(self.table)))}, is_grid=False)

    def at(self, swept: dict[str, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        [numbers] = swept.values()
        return self.table[numbers.astype(int)], np.tile(
            [*self.parameters.values()], (len(numbers), 1)
        )


def make_starts(model: Model, points: Points, parameters: Any, initial: Any) -> Starts:
    """Check the `parameters` and `initial` of a call with `over` or `points`."""
    if isinstance(model, ArrayModel):
        from symgen.analysis.ensemble.array_starts import make_array_starts

        return cast(Starts, make_array_starts(model, points, parameters, initial))
    given = values.given_parameters(parameters, model.parameter_names)
    named = values.given_start(initial, model.state_names, model.perturbed)
    for name in points.values:
        # A sequence cannot leave a variable out, so there the swept values take its place.
        if name in given or (name in named and hasattr(initial, "keys")):
            raise ModelError(f"{name!r} is both swept and set to one value. Remove one of the two.")

    swept = {n: points.values[n][0] for n in model.parameter_names if n in points.values}
    first = values.parameter_values(model, given | swept)
    formulas = values.in_terms_of(model, values.start_formulas(model, named), points.values)
    varying = {
        name: formula
        for name, formula in formulas.items()
        if formula is not None and any(x.name in points.values for x in formula.free_symbols)
    }
    aside = {name: 0 for name in model.state_names if name in points.values or name in varying}
    fixed = zip(model.state_names, values.initial_values(model, named | aside, first), strict=True)
    return Starts(
        model,
        {n: v for n, v in zip(model.parameter_names, first, strict=True) if n not in swept},
        {name: varying.get(name, value) for name, value in fixed if name not in points.values},
    )

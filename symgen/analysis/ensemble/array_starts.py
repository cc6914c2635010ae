"""The parameters and the start of each orbit in a sweep of a model of families."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from symgen.analysis.ensemble.points import Points
from symgen.analysis.output.provenance import by_families
from symgen.equations import values
from symgen.equations.arrays.model import ArrayModel
from symgen.equations.arrays.starts import Start, checked_states
from symgen.equations.arrays.values import by_family, places_of
from symgen.errors import ModelError


@dataclass(frozen=True)
class ArrayStarts:
    model: ArrayModel
    parameters: dict[str, float]  # those held fixed
    initial: dict[str, Any]  # for the record
    start: Start

    def at(self, swept: dict[str, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """The starts and the parameters, a row per orbit. A start that is not real is NaN."""
        model, size = self.model, len(next(iter(swept.values())))
        known: dict[str, Any] = self.parameters | swept
        parameters = np.empty((size, len(model.parameters)))
        for column, name in enumerate(model.parameter_names):
            parameters[:, column] = known[name]
        names = [n for n in swept if n not in (*model.parameter_names, model.time.name)]
        places = {name: places_of(model.families, name) for name in names}
        names.sort(key=lambda name: isinstance(places[name], int))  # an entry overrides its family
        starts = np.empty((size, model.state_size))
        starts[:] = [
            self.start.numbers(model, row.tolist(), [(places[n], swept[n][k]) for n in names])[0]
            for k, row in enumerate(parameters if self.start.depends_on(swept) else parameters[:1])
        ]
        for name in names:
            starts.T[places[name]] = swept[name]
        return starts, parameters


def make_array_starts(
    model: ArrayModel, points: Points, parameters: Any, initial: Any
) -> ArrayStarts:
    given = values.given_parameters(parameters, model.parameter_names)
    named = by_family(initial, "state variable") if hasattr(initial, "items") else {}
    if twice := points.values.keys() & {*given, *named}:
        raise ModelError(
            f"{min(twice)!r} is both swept and set to one value. Remove one of the two."
        )
    swept = {n: x[0] for n, x in points.values.items() if n in model.parameter_names}
    first = values.parameter_values(model, given | swept)
    aside = {
        name: column[0]
        for name, column in points.values.items()
        if name not in (*swept, model.time.name)
    }
    start = Start(
        model.families,
        model.perturbed_families,
        named | aside if named or initial is None else initial,
    )
    start.over_defaults(model)
    if start.many:
        raise ModelError("A sweep takes one `initial`. Give what differs in `over` or `points`.")
    state = start.numbers(model, first)
    record = by_families(
        model, (state if start.depends_on(swept) else checked_states(model, state))[0]
    )
    if start.depends_on(swept):
        record["formulas"] = str(
            [
                x
                for x in (*start.wholes.values(), *start.entries.values())
                if not isinstance(x, np.ndarray)
            ]
        )
    fixed = {n: v for n, v in zip(model.parameter_names, first, strict=True) if n not in swept}
    return ArrayStarts(model, fixed, record, start)

"""How well a run kept a model's energy."""

from collections.abc import Iterator, Sequence
from typing import Any

import sympy as sp

from symgen.equations import Model
from symgen.equations.arrays.model import ArrayModel
from symgen.equations.parts import addends

CANCELLED = 0.1  # an energy this far below its terms says nothing of their size
MOST_TERMS = 2e7  # of an energy with sums, past which to print a result would take seconds


def energy_drift(model: Model, parameters: Sequence[float], *states: Any) -> float | None:
    """From the first of `states` to the last."""
    if model.energy is None:
        return None
    if isinstance(model, ArrayModel):
        return _of_families(model, parameters, states)
    terms = list(addends(model.energy))

    def values(state: Any) -> list[sp.Expr]:
        numbers = zip((*model.state, *model.parameters), (*state, *parameters), strict=True)
        point = {symbol: sp.Float(float(x), 30) for symbol, x in numbers}
        return [term.xreplace(point).evalf(30) for term in terms]

    return _drift([*map(values, states)])


def _of_families(model: ArrayModel, parameters: Sequence[float], states: Any) -> float | None:
    from symgen.equations.arrays.evaluation import Filled, evaluated, terms_in
    from symgen.equations.arrays.values import known_values

    if terms_in(model.energy) > MOST_TERMS:
        return None
    terms = [*_split(model.energy)]

    def values(state: Any) -> list[sp.Expr]:
        known = {**known_values(model, parameters)}
        for family, part in zip(model.families, model.by_family(state).values(), strict=True):
            known[family.name] = (
                Filled(family, part, model.boundary) if family.axes else float(part)
            )
        return [sp.Float(float(evaluated(term, (), known))) for term in terms]

    return _drift([*map(values, states)])


def _split(energy: sp.Expr) -> Iterator[sp.Expr]:
    for term in addends(energy):
        if isinstance(term, sp.Sum):
            yield from (term.func(part, *term.limits) for part in addends(term.function))
        else:
            yield term


def _drift(table: list[list[sp.Expr]]) -> float | None:
    first, last = sp.Add(*table[0]), sp.Add(*table[-1])
    sizes = [sp.Add(*map(abs, row)) for row in table]
    if not all(size.is_finite for size in sizes):
        return None
    scale = abs(first) if abs(first) > CANCELLED * max(sizes) else max(sizes)
    return float(abs(last - first) / scale) if scale else 0.0

"""How well a run kept a model's energy."""

from collections.abc import Sequence
from typing import Any

import sympy as sp

from symgen.equations import Model
from symgen.equations.parts import addends

CANCELLED = 0.1  # an energy this far below its terms says nothing of their size


def energy_drift(model: Model, parameters: Sequence[float], *states: Any) -> float | None:
    """From the first of `states` to the last."""
    if model.energy is None:
        return None
    terms = list(addends(model.energy))

    def values(state: Any) -> list[sp.Expr]:
        numbers = zip((*model.state, *model.parameters), (*state, *parameters), strict=True)
        point = {symbol: sp.Float(float(x), 30) for symbol, x in numbers}
        return [term.xreplace(point).evalf(30) for term in terms]

    table = [*map(values, states)]
    first, last = sp.Add(*table[0]), sp.Add(*table[-1])
    sizes = [sp.Add(*map(abs, row)) for row in table]
    if not all(size.is_finite for size in sizes):
        return None
    scale = abs(first) if abs(first) > CANCELLED * max(sizes) else max(sizes)
    return float(abs(last - first) / scale) if scale else 0.0

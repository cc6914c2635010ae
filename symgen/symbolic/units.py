"""The linearisation, as the units of the variables bear on it."""

from functools import lru_cache

import sympy as sp

from symgen.equations.cancellation import cancels
from symgen.equations.model import Model
from symgen.symbolic.linearisation import linearise


def pairs_in_norm(model: Model) -> tuple[tuple[int, int], ...] | None:
    """The canonical pairs, if the model's scales keep them so: each pair's product is the same."""
    pairs = linearise(model).pairs
    if pairs is None or not model.scales:
        return pairs
    first, *others = (model.scales[q] * model.scales[p] for q, p in pairs)
    return pairs if all(cancels(first, -other) for other in others) else None


@lru_cache(maxsize=64)
def couplings(model: Model) -> dict[tuple[int, int], sp.Expr]:
    """Entries with the units and the rough size of the Jacobian's, with no mass matrix to solve."""
    found = linearise(model)
    if model.mass is None:
        return found.entries
    count, at_rest = model.mass.rows, dict.fromkeys(found.accelerations, sp.S.Zero)
    entries = {}
    for (i, j), entry in found.entries.items():
        inertia = model.mass[i - count, i - count] if i >= count else sp.S.One
        if inertia != 0:
            entries[i, j] = entry.xreplace(at_rest) / inertia
    return entries

"""How far each index reaches: to refuse one that is out of range, and to shape each array."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from symgen.equations.arrays.evaluation import evaluated
from symgen.equations.arrays.indices import (
    Axis,
    Scope,
    extent,
    free_indices,
    is_of_indices,
    name_of,
    peeled,
    unit_terms,
)
from symgen.equations.arrays.model import Family
from symgen.errors import ModelError
from symgen.text import brief

MOST_TRIED = 20_000_000  # combinations of indices, where a condition may keep one in range


class Reach(NamedTuple):
    """One entry in the equations, with the least and the greatest value of each index."""

    entry: sp.Indexed
    spans: tuple[tuple[int, int], ...]
    scope: Scope


def reaches(part: sp.Basic, scope: Scope, holds: sp.Basic = sp.true) -> Iterator[Reach]:
    if isinstance(part, sp.Indexed):
        spans = [_span(part, index, scope, holds) for index in part.indices]
        if None not in spans:
            yield Reach(part, tuple(filter(None, spans)), scope)
    elif isinstance(part, sp.Sum):
        body, axis = peeled(part)
        outer = sp.true if axis.symbol in holds.free_symbols else holds
        yield from reaches(body, {**scope, axis.symbol: axis}, outer)
    elif isinstance(part, sp.Piecewise):
        for value, condition in part.args:
            yield from reaches(condition, scope, holds)
            is_known = is_of_indices(condition)
            yield from reaches(value, scope, holds & condition if is_known else holds)
            holds = holds & ~condition if is_known else holds
    else:
        for each in part.args:
            yield from reaches(each, scope, holds)


def _span(
    entry: sp.Indexed, index: sp.Expr, scope: Scope, holds: sp.Basic
) -> tuple[int, int] | None:
    try:
        low, high = extent(index, scope)
    except ValueError:
        raise ModelError(
            f"Cannot use the index of {brief(entry)}. Write it with +, -, *, Mod, floor, Abs, Max "
            "and Min."
        ) from None
    axes = [scope[each] for each in sorted(free_indices(sp.Tuple(index, holds)), key=str)]
    is_exact = unit_terms(index) is not None and not free_indices(holds) & free_indices(index)
    if is_exact or math.prod(axis.length for axis in axes) > MOST_TRIED:
        return int(low), int(high)
    values = evaluated(index, axes, {})[
        evaluated(sp.Piecewise((1, holds), (0, True)), axes, {}) > 0
    ]
    return (round(values.min()), round(values.max())) if values.size else None


def check_reach(reach: Reach, family: Family, boundary: str | None) -> None:
    for index, (low, high), axis in zip(reach.entry.indices, reach.spans, family.axes, strict=True):
        if axis.first <= low and high <= axis.last:
            continue
        # A boundary speaks of a site's neighbours, and a lone number past it is a slip.
        if boundary is None or not free_indices(index):
            cure = 'Give a boundary, "periodic", "fixed" or "free"' if low < high else "Mend it"
            raise ModelError(
                f"{brief(reach.entry)} is out of range: it reaches the index "
                f"{low if low < axis.first else high}, and {family.name!r} runs from {axis.first} "
                f"to {axis.last}. {cure}."
            )


def shaped(
    base: sp.IndexedBase,
    found: Sequence[Reach],
    ranged: Mapping[str, Axis],
    boundary: str | None,
    given: Any,
) -> Family:
    """An array parameter, with the range that its use suggests and its values, if `given`, fit."""
    found = [reach for reach in found if name_of(reach.entry) == base.name]
    if len(ranks := {len(reach.spans) for reach in found}) > 1:
        raise ModelError(
            f"{base.name!r} has {min(ranks)} and {max(ranks)} indices. Give it as many throughout."
        )
    is_declared = base.shape is not None and all(length.is_Integer for length in base.shape)
    lengths = base.shape if is_declared else _shape_of(given)
    axes = []
    for place in range(ranks.pop()):
        options = _ranges(found, place, ranged, boundary)
        fitting = [each for each in options if lengths[place : place + 1] == (each[1],)]
        if is_declared and place < len(lengths):  # from 0, as in sympy, unless it is read as w[i]
            plain = [r.scope.get(r.entry.indices[place]) for r in found]
            fitting = [each for each in fitting if each in (axis[1:] for axis in plain if axis)]
            fitting.append((0, int(lengths[place])))
        axes.append(Axis(f"{base.name}_{place}", *(fitting or options)[0]))
    return Family(str(base.name), tuple(axes))


def _shape_of(given: Any) -> tuple[int, ...]:
    try:
        return tuple(np.shape(given))
    except ValueError:  # ragged, which is refused later
        return ()


def _ranges(
    found: Sequence[Reach], place: int, ranged: Mapping[str, Axis], boundary: str | None
) -> list[tuple[int, int]]:
    """Each first index and length that makes sense, the likeliest first."""
    low = min(reach.spans[place][0] for reach in found)
    high = max(reach.spans[place][1] for reach in found)
    options, origin = [], 0
    for reach in found:
        terms = unit_terms(reach.entry.indices[place]) or {}
        for index in terms:
            for axis in (ranged.get(index.name, reach.scope[index]), reach.scope[index]):
                covers = axis.first <= low and high <= axis.last
                if covers or boundary == "periodic" or (boundary and len(terms) == 1):
                    options.append((axis.first, axis.length))
                origin = axis.first
    likely = sorted(options, key=lambda option: -option[1])
    whole = (min(origin, low), high - min(origin, low) + 1)
    # With sites from 1, w[i - 1] alone is how one indexes a numpy array, whatever the boundary.
    is_from_zero = low == 0 and not any(r.entry.indices[place] in r.scope for r in found)
    return [whole, *likely] if is_from_zero and origin else [*likely, whole]

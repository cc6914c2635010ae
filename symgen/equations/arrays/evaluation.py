"""The values of an expression with entries and sums at every site, by numpy.

This serves starts and energies. The equations themselves are evaluated by kernels.
"""

import math
from collections.abc import Mapping, Sequence
from functools import cache, reduce
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from symgen.equations.arrays.indices import Axis, Index, free_indices, name_of, peeled
from symgen.equations.arrays.model import Family
from symgen.runtime.arrays import Values, entries_at

MOST_AT_ONCE = 1 << 21  # terms of a sum

_REDUCTIONS: dict[type, Any] = {
    sp.Add: np.add,
    sp.Mul: np.multiply,
    sp.Max: np.maximum,
    sp.Min: np.minimum,
    sp.And: np.logical_and,
    sp.Or: np.logical_or,
}


class Filled(NamedTuple):
    """A family or an array parameter, with its values."""

    family: Family
    values: Values
    boundary: str | None


Known = Mapping[str, float | Filled]


def evaluated(expression: sp.Basic, axes: Sequence[Axis], known: Known) -> np.ndarray:
    """With a dimension for each of `axes`."""
    grids = np.ix_(*(np.arange(axis.first, axis.last + 1.0) for axis in axes))
    sites = dict(zip((axis.symbol for axis in axes), grids, strict=True))
    with np.errstate(all="ignore"):
        values = _value(expression, sites, known)
    return np.broadcast_to(values, [axis.length for axis in axes])


def terms_in(part: sp.Basic) -> int:
    """How many values its innermost sums add up."""
    if isinstance(part, sp.Sum):
        body, axis = peeled(part)
        return axis.length * terms_in(body)
    return max(map(terms_in, part.args), default=1)


def _value(part: sp.Basic, sites: Mapping[Index, Any], known: Known) -> Any:
    if part.is_number or part in (sp.true, sp.false):
        return np.float64(part) if part.is_number else bool(part)
    if isinstance(part, sp.Symbol):
        return sites[part] if isinstance(part, Index) else np.float64(known[part.name])  # type: ignore[arg-type]
    if isinstance(part, sp.Sum):
        return _total(part, sites, known)
    if isinstance(part, sp.Indexed):
        filled = known[name_of(part)]
        assert isinstance(filled, Filled)
        return _entries(filled, [_value(index, sites, known) for index in part.indices])
    if isinstance(part, sp.Piecewise):
        pieces = [[_value(each, sites, known) for each in pair.args] for pair in part.args]
        values, conditions = zip(*pieces, strict=True)
        return np.select([*map(np.asarray, conditions)], values, np.nan)
    if isinstance(part, sp.floor | sp.ceiling):  # with a true division, so that 49/49 is 1
        top, bottom = (_value(each, sites, known) for each in part.args[0].as_numer_denom())
        return (np.floor if isinstance(part, sp.floor) else np.ceil)(top / bottom)
    arguments = [_value(each, sites, known) for each in part.args]
    if type(part) in _REDUCTIONS:
        return reduce(_REDUCTIONS[type(part)], arguments)
    return _call(part, arguments)


def _call(part: sp.Basic, arguments: list[Any]) -> Any:
    try:
        return _function(part.func, len(arguments), "numpy")(*arguments)
    except (NameError, TypeError, NotImplementedError):  # numpy has no such function
        one = _function(part.func, len(arguments), "mpmath")
        return np.vectorize(one, otypes=[float])(*arguments)


@cache
def _function(kind: type, count: int, library: str) -> Any:
    symbols = [sp.Dummy(real=True) for _ in range(count)]
    return sp.lambdify(symbols, kind(*symbols), library, docstring_limit=0)


def _entries(filled: Filled, indices: list[Any]) -> np.ndarray:
    places, inside = [], np.True_
    for index, axis in zip(indices, filled.family.axes, strict=True):
        place = np.rint(index).astype(int) - axis.first
        if filled.boundary == "periodic":
            place = place % axis.length
        elif filled.boundary != "free":
            inside = inside & (place >= 0) & (place < axis.length)
        places.append(np.clip(place, 0, axis.length - 1))
    return np.where(inside, entries_at(filled.values, *places), 0)


def _total(total: sp.Sum, sites: Mapping[Index, Any], known: Known) -> Any:
    body, axis = peeled(total)
    outer = {index: np.asarray(sites[index])[..., None] for index in free_indices(total)}
    size = math.prod(np.broadcast_shapes(*(each.shape for each in outer.values())))
    terms = np.arange(axis.first, axis.last + 1.0)
    parts = np.array_split(terms, min(axis.length, 1 + size * axis.length // MOST_AT_ONCE))
    return sum(
        (_value(body, outer | {axis.symbol: part}, known) * np.ones(len(part))).sum(axis=-1)
        for part in parts
    )

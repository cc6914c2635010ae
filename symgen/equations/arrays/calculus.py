"""Derivatives of expressions with entries and sums, which are taken once for all sites."""

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import sympy as sp

from symgen.equations.arrays.indices import (
    Axis,
    Index,
    extent,
    free_indices,
    name_of,
    peeled,
    renamed,
    resolved,
    scope_of,
    substituted,
    summed,
    unit_terms,
)
from symgen.equations.arrays.model import Family
from symgen.equations.sparse import gradients


def operands(expression: sp.Basic) -> Iterator[sp.Expr]:
    """The symbols, entries and sums that it is a plain function of."""
    if isinstance(expression, sp.Symbol | sp.Indexed | sp.Sum):
        yield expression
    else:
        for part in expression.args:
            yield from operands(part)


def names_in(expression: sp.Basic) -> set[str]:
    """Of the variables and parameters."""
    return {name_of(s) for s in expression.free_symbols if not isinstance(s, Index)}


def slopes(expression: sp.Expr, names: set[str]) -> dict[sp.Expr, sp.Expr]:
    """The derivative by each of the operands that hold one of `names`."""
    stand_ins = {
        part: sp.Dummy(real=True)
        for part in dict.fromkeys(operands(expression))
        if not isinstance(part, Index)
    }
    back = {dummy: part for part, dummy in stand_ins.items()}
    wanted = [dummy for part, dummy in stand_ins.items() if names_in(part) & names]
    [row] = gradients([expression.xreplace(stand_ins)], wanted)
    return {back[dummy]: row[dummy].xreplace(back) for dummy in wanted if dummy in row}


def along(expression: sp.Expr, names: set[str], rate_of: Callable[[sp.Expr], sp.Expr]) -> sp.Expr:
    """The rate of change, when each symbol and entry of these `names` has its own."""
    terms = []
    for part, slope in slopes(expression, names).items():
        if isinstance(part, sp.Sum):
            body, axis = peeled(part)
            terms.append(slope * summed(along(body, names, rate_of), axis))
        else:
            terms.append(slope * rate_of(part))
    return sp.Add(*terms)


class _Share(NamedTuple):
    """What one entry in a sum adds to a gradient: `value`, summed over `axes` where `holds`."""

    value: sp.Expr
    indices: tuple[sp.Expr, ...]  # of that entry, as far as they are not yet the family's own
    axes: tuple[Axis, ...]
    holds: tuple[sp.Basic, ...] = ()

    def at(self, axis: Axis, index: sp.Expr) -> "_Share":
        """The one term of a sum."""
        put = {axis.symbol: index}
        return _Share(
            substituted(self.value, put),
            tuple(substituted(each, put) for each in self.indices),
            tuple(other for other in self.axes if other != axis),
            tuple(substituted(each, put) for each in self.holds),
        )

    def where(self, *conditions: sp.Basic) -> "_Share":
        return self._replace(holds=(*self.holds, *conditions))

    def total(self) -> sp.Expr:
        value, waiting = self.value, self.holds
        for axis in (*reversed(self.axes), None):
            due = [c for c in waiting if axis is None or axis.symbol in c.free_symbols]
            waiting = tuple(c for c in waiting if c not in due)
            value = sp.Piecewise((value, sp.And(*due)), (0, True))
            value = value if axis is None else summed(value, axis)
        return value


def gradient(
    function: sp.Expr, family: Family, indexed: Mapping[str, Family], boundary: str | None
) -> sp.Expr:
    """The derivative of one number, such as a Hamiltonian, by a family's typical entry."""
    shares = list(_shares(function, family, sp.S.One, ()))
    for axis in family.axes:
        shares = [part for share in shares for part in _pinned(share, axis, family, boundary)]
    return tidied(sp.Add(*(share.total() for share in shares)), indexed, boundary)


def _shares(
    expression: sp.Expr, family: Family, weight: sp.Expr, axes: tuple[Axis, ...]
) -> Iterator[_Share]:
    for part, slope in slopes(expression, {family.name}).items():
        if isinstance(part, sp.Sum):
            body, axis = peeled(part)
            own = renamed(axis, scope_of((*axes, *family.axes)))
            body = substituted(body, {axis.symbol: own.symbol})
            yield from _shares(body, family, weight * slope, (*axes, own))
        else:
            yield _Share(weight * slope, part.indices if family.axes else (), axes)


def _pinned(share: _Share, axis: Axis, family: Family, boundary: str | None) -> Iterator[_Share]:
    """The terms whose next index comes to the axis's own, a boundary's images of it included."""
    index, boundary = resolved(share.indices[0], axis, boundary)
    share = share._replace(indices=share.indices[1:])
    scope, site = scope_of((*share.axes, *family.axes)), axis.symbol
    signs = unit_terms(index) or {}
    if not (candidates := [each for each in share.axes if each.symbol in signs]):
        yield share.where(sp.Eq(_placed(index, axis, boundary), site))
        return
    over = max(candidates, key=lambda each: (each.length == axis.length, each.length))
    sign = signs[over.symbol]
    rest = index - sign * over.symbol
    low, high = map(int, extent(index, scope))
    is_inside = axis.first <= low and high <= axis.last
    if boundary == "periodic" and over.length == axis.length and not is_inside:
        yield share.at(over, over.first + sp.Mod(sign * (site - rest) - over.first, axis.length))
        return

    turns = [(end - axis.first) // axis.length * (boundary == "periodic") for end in (low, high)]
    for turn in range(turns[0], turns[1] + 1):
        term = sign * (site + turn * axis.length - rest)
        least, most = extent(term, scope)
        inside = [term >= over.first] * bool(least < over.first)
        inside += [term <= over.last] * bool(most > over.last)
        yield share.at(over, term).where(*inside)
    overhangs = [(axis.first, low)] * (low < axis.first) + [(axis.last, high)] * (high > axis.last)
    for edge, reach in overhangs if boundary == "free" else ():
        beyond = share.where(sp.Eq(site, edge), index < edge if reach < edge else index > edge)
        is_one_term = abs(reach - edge) == 1 and rest.is_Integer
        yield beyond.at(over, sign * (reach - rest)) if is_one_term else beyond


def _placed(index: sp.Expr, axis: Axis, boundary: str) -> sp.Expr:
    if boundary == "periodic":
        return axis.first + sp.Mod(index - axis.first, axis.length)
    return sp.Min(sp.Max(index, axis.first), axis.last) if boundary == "free" else index


def tidied(expression: sp.Expr, indexed: Mapping[str, Family], boundary: str | None) -> sp.Expr:
    """With no Mod in an index that the boundary makes needless, and no site that is not there."""

    def tidy(part: sp.Indexed) -> sp.Expr:
        indices = []
        for index, axis in zip(part.indices, indexed[name_of(part)].axes, strict=True):
            plain, kind = resolved(index, axis, boundary)
            if not free_indices(plain) and axis.place(int(plain), None) is None:
                return sp.S.Zero
            indices.append(plain if kind == boundary or not free_indices(plain) else index)
        return part.base[tuple(indices)]

    return expression.xreplace({part: tidy(part) for part in expression.atoms(sp.Indexed)})

"""The user's expressions to a model's own, with entries and sums kept as they are."""

from collections.abc import Callable, Mapping
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symgen.equations.arrays import matrices
from symgen.equations.arrays.calculus import along
from symgen.equations.arrays.indices import (
    Axis,
    Index,
    Sum,
    entry,
    extent,
    free_indices,
    is_of_indices,
    name_of,
    renamed,
    substituted,
    summed,
)
from symgen.equations.arrays.model import Family, NotForArrays
from symgen.equations.names import symbol
from symgen.equations.translation import Translator
from symgen.errors import ModelError
from symgen.text import brief

MOST_WRITTEN_TERMS = 16  # of a sum over no sites, such as a polynomial's


def axis_of(index: sp.Idx) -> Axis:
    if index.lower is None or not (index.lower.is_Integer and index.upper.is_Integer):
        raise ModelError(
            f"The index {brief(index)} needs a range of whole numbers, as in "
            f"sympy.Idx({index.name!r}, 100)."
        )
    if index.upper < index.lower:
        raise ModelError(f"The index {brief(index)} has an empty range. Give it a site or more.")
    return Axis(str(index.name), int(index.lower), int(index.upper - index.lower) + 1)


class ArrayTranslator(Translator):
    """`families` are those with indices. Any other base that it meets goes into `arrays`."""

    def __init__(
        self,
        resolve: Callable[[Any], sp.Symbol],
        time: sp.Symbol,
        rates: Mapping[sp.Symbol, sp.Expr | None],
        families: Mapping[str, Family],
    ) -> None:
        super().__init__(resolve, time, rates)
        self.families = families
        self.arrays: dict[str, sp.IndexedBase] = {}
        self.axes = {axis.name: axis for family in families.values() for axis in family.axes}
        self._summing: dict[Index, Axis] = {}

    def _rebuilt(self, node: sp.Basic) -> sp.Basic:
        if isinstance(node, Index):
            return node
        if isinstance(node, sp.Idx):
            return self._index(node)
        if (scalar := matrices.scalar_of(node)) is not None:
            return self._visit(scalar)
        if isinstance(node, sp.Indexed):
            return self._entry(node.base, node.indices)
        if isinstance(node, AppliedUndef) and node.name in self.families:
            indices = [x for x in node.args if getattr(x, "name", None) != self._time.name]
            return self._entry(sp.IndexedBase(node.name), indices)
        if isinstance(node, sp.Symbol | sp.IndexedBase) and node.name in self.families:
            typical = self.families[node.name].typical
            raise ModelError(f"{node.name!r} in {self._what} needs its index, as in {typical}.")
        if isinstance(node, sp.KroneckerDelta):
            return sp.Piecewise((1, sp.Eq(*map(self._visit, node.args[:2]))), (0, True))
        if isinstance(node, sp.Sum | sp.Product) and self._is_over_sites(node):
            return self._sum(node)
        return super()._rebuilt(node)

    def _index(self, index: sp.Idx) -> Index:
        axis = axis_of(index)
        if self.axes.setdefault(axis.name, axis) != axis:
            raise ModelError(f"Two indices named {axis.name!r} have different ranges. Rename one.")
        return axis.symbol

    def _entry(self, base: sp.IndexedBase, given: Any) -> sp.Expr:
        name, indices = str(base.name), [*map(self._visit, given)]
        part = entry(name, indices)
        if name not in self.families:
            self.arrays.setdefault(name, base)
        elif len(indices) != len(self.families[name].axes):
            raise ModelError(
                f"{brief(part)} in {self._what} does not have the indices of "
                f"{self.families[name].typical}. Give it as many."
            )
        for index in indices:
            if index.has(sp.Indexed):
                raise NotForArrays(
                    f"take an index from an array, as {brief(part)} does",
                    "Sum over a sparse matrix of the links instead.",
                )
            if not (is_of_indices(index) and index.is_integer):
                raise ModelError(
                    f"The index of {brief(part)} in {self._what} must be made of whole numbers and "
                    'ranged indices, such as sympy.Idx("i", 100).'
                )
        return part

    def _is_over_sites(self, node: sp.Sum | sp.Product) -> bool:
        index, *ends = node.limits[-1]
        if isinstance(index, sp.Idx) or not all(end.is_Integer for end in ends):
            return True
        if isinstance(node, sp.Product):
            return False
        on_sites = any(
            part.has(index) and (part.has(sp.Idx, Index) or name_of(part) in self.families)
            for part in node.atoms(sp.Indexed)
        )
        return on_sites or abs(ends[1] - ends[0]) >= MOST_WRITTEN_TERMS

    def _sum(self, node: sp.Sum | sp.Product) -> sp.Expr:
        """Over a fixed range. Bounds that move with a site shift the index, or become a mask."""
        if isinstance(node, sp.Product):
            raise NotForArrays(f"take the product {brief(node)}", "Write it as exp(Sum(log(...))).")
        *inner, (index, *ends) = node.limits
        body = Sum(node.function, *inner) if inner else node.function
        first, last = ends = [*map(self._visit, ends)]
        if not all(is_of_indices(end) and end.is_integer for end in ends):
            raise ModelError(
                f"The bounds of {brief(node)} in {self._what} must be whole numbers, or indices."
            )
        if isinstance(index, sp.Idx) and index.lower is not None:
            self._index(index)
        outer = {axis.symbol: axis for axis in self.axes.values()} | self._summing
        shift = first.as_coeff_Add()[1] if (last - first).is_Integer else sp.S.Zero
        low, high = int(extent(first - shift, outer)[0]), int(extent(last - shift, outer)[1])
        if high < low - 1:
            raise ModelError(f"The range of {brief(node)} in {self._what} runs backwards. Turn it.")
        if not shift:  # the range of the index in a bound, so that j > i has that of i
            for moving in free_indices(sp.Tuple(first, last)):
                if abs(outer[moving].first - low) + abs(outer[moving].last - high) == 1:
                    low, high = min(low, outer[moving].first), max(high, outer[moving].last)
        others = {Index(s.name) for s in node.free_symbols if isinstance(s, Index | sp.Idx)}
        axis = renamed(Axis(str(index.name), low, high - low + 1), others)
        before = self._summing, self._done
        # An inner sum's range follows from this one's, so what is translated here is not reused.
        self._summing, self._done = self._summing | {axis.symbol: axis}, {}
        if shift:
            self._summing[axis.symbol] = Axis(axis.name, *_span(first, last, outer))
        terms = self._visit(_with_index(body, index, axis.symbol))
        self._summing, self._done = before
        if shift:
            terms = substituted(terms, {axis.symbol: axis.symbol + shift})
        else:
            inside = [axis.symbol >= first] * (first != axis.first)
            inside += [axis.symbol <= last] * (last != axis.last)
            terms = sp.Piecewise((terms, sp.And(*inside)), (0, True))
        return summed(terms, axis)

    def _derivative(self, node: sp.Derivative) -> sp.Expr:
        result = self._visit(node.expr)

        def rate_of(part: sp.Expr) -> sp.Expr:
            if part == self._time:
                return sp.S.One
            if (rate := self._rates[symbol(name_of(part))]) is None:
                raise ModelError(
                    f"Cannot use the derivative {brief(node)} in {self._what}. Make it a state "
                    "variable of its own, with an equation, and use first_order."
                )
            return entry(rate.name, part.indices) if isinstance(part, sp.Indexed) else rate

        for variable in map(self._visit, node.variables):
            if variable != self._time:
                raise NotForArrays(f"hold the derivative {brief(node)}", "Carry it out first.")
            result = along(result, {s.name for s in (self._time, *self._rates)}, rate_of)
        return result


def _with_index(body: sp.Basic, old: sp.Expr, new: Index) -> sp.Expr:
    """xreplace would also take an inner sum's own index, where that is the same."""
    if body == old:
        return new
    if old not in body.free_symbols:
        return body
    return body.func(*(_with_index(part, old, new) for part in body.args))


def _span(first: sp.Expr, last: sp.Expr, scope: Mapping[Index, Axis]) -> tuple[int, int]:
    low, high = int(extent(first, scope)[0]), int(extent(last, scope)[1])
    return low, high - low + 1

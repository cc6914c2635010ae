"""Indices, the ranges that they run over, and expressions that hold them."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import sympy as sp

from symgen.equations.names import unused_name

BOUNDARIES = ("periodic", "fixed", "free")
NEAR = 4  # the largest offset that is a neighbour's, and not a share of the size


class Index(sp.Symbol):
    """An index in a model's equations. Its range is that of its family, or of its Sum."""

    def __new__(cls, name: str, **_: bool) -> "Index":
        return super().__new__(cls, name, integer=True)


class Sum(sp.Sum):
    """sympy's own would lift a Piecewise out of an inner sum, away from the index that it holds."""

    def __new__(cls, terms: sp.Expr, *limits: Any) -> sp.Sum:
        inner = {x: sp.Dummy() for x in terms.atoms(sp.Sum) if x != terms and x.has(sp.Piecewise)}
        total = sp.Sum(terms.xreplace(inner), *limits)
        if not inner:
            return total
        restored = total.function.xreplace({dummy: x for x, dummy in inner.items()})
        total = sp.Expr.__new__(cls, restored, *total.limits)
        total.is_commutative = True
        return total


class Axis(NamedTuple):
    name: str
    first: int
    length: int

    @property
    def last(self) -> int:
        return self.first + self.length - 1

    @property
    def symbol(self) -> Index:
        return Index(self.name)

    @property
    def limits(self) -> tuple[Index, int, int]:
        return self.symbol, self.first, self.last

    def is_like(self, other: "Axis") -> bool:
        return self[1:] == other[1:]

    def place(self, index: int, boundary: str | None) -> int | None:
        """The index that a boundary makes of this one. None stands for a zero."""
        if self.first <= index <= self.last:
            return index
        if boundary == "periodic":
            return self.first + (index - self.first) % self.length
        return min(max(index, self.first), self.last) if boundary == "free" else None


Scope = Mapping[Index, Axis]


def scope_of(axes: Iterable[Axis]) -> dict[Index, Axis]:
    return {axis.symbol: axis for axis in axes}


def entry(name: str, indices: Iterable[sp.Expr]) -> sp.Expr:
    """x[i], or with no indices x, as a model's equations hold them."""
    indices = tuple(indices)
    return sp.IndexedBase(name, real=True)[indices] if indices else sp.Symbol(name, real=True)


def name_of(part: sp.Basic) -> str:
    return str(part.base.name if isinstance(part, sp.Indexed) else part.name)


def free_indices(expression: sp.Basic) -> set[Index]:
    return {symbol for symbol in expression.free_symbols if isinstance(symbol, Index)}


def is_of_indices(expression: sp.Basic) -> bool:
    """Whether it holds nothing but indices and numbers."""
    return all(isinstance(symbol, Index) for symbol in expression.free_symbols)


def peeled(total: sp.Sum) -> tuple[sp.Expr, Axis]:
    """The outermost sum's terms and range."""
    *inner, (index, first, last) = total.limits
    body = Sum(total.function, *inner) if inner else total.function
    return body, Axis(index.name, int(first), int(last - first) + 1)


def summed(body: sp.Expr, axis: Axis) -> sp.Expr:
    if axis.symbol not in body.free_symbols or axis.length < 1:
        return max(axis.length, 0) * body
    return Sum(body, axis.limits)


def renamed(axis: Axis, taken: Iterable[Index]) -> Axis:
    return axis._replace(name=unused_name(axis.name, {index.name for index in taken}))


def substituted(expression: sp.Basic, values: Mapping[Index, sp.Expr]) -> sp.Expr:
    """Put values for free indices. A sum's own index is left alone, and captures none of them."""
    values = {index: sp.S(values[index]) for index in free_indices(expression) if index in values}
    if not values or not expression.has(sp.Sum):
        return expression.xreplace(values)
    if not isinstance(expression, sp.Sum):
        return expression.func(*(substituted(part, values) for part in expression.args))
    body, axis = peeled(expression)
    own = renamed(axis, free_indices(sp.Tuple(expression, *values.values())))
    return summed(substituted(body, {**values, axis.symbol: own.symbol}), own)


def unit_terms(index: sp.Expr) -> dict[Index, int] | None:
    """The signs in an index such as i - k + 2; None for any other form."""
    terms = index.as_coeff_Add()[1].as_coefficients_dict() if index.free_symbols else {}
    is_plain = all(isinstance(term, Index) and abs(sign) == 1 for term, sign in terms.items())
    return {term: int(sign) for term, sign in terms.items()} if is_plain else None


def resolved(index: sp.Expr, axis: Axis, boundary: str | None) -> tuple[sp.Expr, str]:
    """An index and the boundary that applies to it. A Mod by the length makes that periodic."""
    offset, rest = index.as_coeff_Add()
    terms = sp.Add.make_args(rest)
    wraps = [m for m in rest.atoms(sp.Mod) if m.args[1] == axis.length and {m, -m} & {*terms}]
    if wraps and (boundary == "periodic" or (rest in wraps and offset == axis.first)):
        index, boundary = index.xreplace({m: m.args[0] for m in wraps}), "periodic"
        offset, rest = index.as_coeff_Add()
    if not index.free_symbols:
        place = axis.place(int(index), boundary)
        return (index, "fixed") if place is None else (sp.Integer(place), "fixed")
    if boundary == "periodic" and (wraps or abs(offset) > NEAR):
        half = axis.length // 2
        index = rest + (offset + half) % axis.length - half
    return index, boundary or "fixed"


def extent(index: sp.Expr, scope: Scope) -> tuple[sp.Expr, sp.Expr]:
    """Bounds on an index, which it reaches unless it holds one symbol twice."""
    if index.is_Number:
        return index, index
    if isinstance(index, Index):
        return sp.S(scope[index].first), sp.S(scope[index].last)
    if isinstance(index, sp.Mod) and index.args[1].is_Integer and index.args[1] > 0:
        return sp.S.Zero, index.args[1] - 1
    lows, highs = zip(*(extent(part, scope) for part in index.args), strict=True)
    if isinstance(index, sp.Add | sp.Max | sp.Min | sp.floor | sp.ceiling):
        return index.func(*lows), index.func(*highs)
    if isinstance(index, sp.Abs):
        return max(lows[0], -highs[0], sp.S.Zero), max(-lows[0], highs[0])
    if not index.is_Mul:
        raise ValueError("not an index")
    ends = [sp.S.One]
    for low, high in zip(lows, highs, strict=True):
        ends = [end * factor for end in (min(ends), max(ends)) for factor in (low, high)]
    return min(ends), max(ends)

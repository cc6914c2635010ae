"""A lowered model at one site: each entry that it reads is a symbol, and no size is left in it."""

from collections.abc import Iterable
from typing import NamedTuple

import sympy as sp

from symgen.codegen.functions import FUNCTIONS, STAIRS
from symgen.equations.arrays.indices import (
    NEAR,
    Axis,
    Index,
    Scope,
    name_of,
    resolved,
    unit_terms,
)
from symgen.equations.names import symbol, unused_name
from symgen.equations.seams import Seam
from symgen.symbolic.arrays.lowering import Lowering
from symgen.symbolic.arrays.ordering import arguments, is_plain, outermost
from symgen.symbolic.arrays.steps import Field


class Read(NamedTuple):
    field: Field
    indices: tuple[sp.Expr, ...]  # from 0
    boundaries: tuple[str, ...]
    is_tangent: bool = False


class Sites:
    """The indices count from 0 here. `offsets` and `numbers` are what a kernel is told when run."""

    def __init__(self, lowering: Lowering) -> None:
        self._lowering, self.model = lowering, lowering.model
        self.reads: dict[sp.Symbol, Read] = {}
        self.written: dict[sp.Symbol, sp.Expr] = {}  # for messages
        self.offsets: dict[sp.Symbol, int] = {}
        self.numbers: dict[sp.Symbol, float] = {}
        self._symbols: dict[object, sp.Symbol] = {}
        self._lifted: dict[sp.Basic, sp.Basic] = {}
        self._taken = {self.model.time.name, *self.model.parameter_names}

    def __call__(self, value: sp.Expr, scope: Scope) -> sp.Expr:
        found = dict.fromkeys(outermost(value, sp.Indexed | sp.Symbol))
        parts = [
            x for x in found if not isinstance(x, Index) and name_of(x) in self._lowering.fields
        ]
        shifts = {index: index + axis.first for index, axis in scope.items()}
        return value.xreplace({part: self._entry(part, scope) for part in parts} | shifts)

    def _entry(self, part: sp.Expr, scope: Scope) -> sp.Symbol:
        field = self._lowering.fields[name_of(part)]
        given = zip(getattr(part, "indices", ()), field.axes, strict=True)
        pairs = [resolved(index, axis, self.model.boundary) for index, axis in given]
        indices = [self(i, scope) - a.first for (i, _), a in zip(pairs, field.axes, strict=True)]
        key = Read(field, tuple(indices), tuple(boundary for _, boundary in pairs))
        if key not in self._symbols:
            self._symbols[key] = self.new_read(key._replace(indices=(*map(self._index, indices),)))
            self.written[self._symbols[key]] = sp.Symbol(str(part), real=True)
        return self._symbols[key]

    def _index(self, index: sp.Expr) -> sp.Expr:
        if (terms := unit_terms(index)) is None:
            return self.lifted(index)
        offset, rest = index.as_coeff_Add()
        own = {axis.symbol for family in self.model.families for axis in family.axes}
        if offset == 0 or (len(terms) == 1 and terms.keys() <= own and abs(offset) <= NEAR):
            return index
        self.offsets[lifted := sp.Symbol(f"offset{len(self.offsets) + 1}", integer=True)] = int(
            offset
        )
        return rest + lifted

    def new_read(self, read: Read, wish: str = "") -> sp.Symbol:
        name = self._free(wish or "_".join([read.field.name, *map(_spelled, read.indices)]))
        self.reads[symbol(name)] = read
        return symbol(name)

    def at_home(self, field: Field) -> sp.Symbol:
        """A field's entry at the site of the loop that fills it."""
        indices = tuple(axis.symbol for axis in field.axes)
        return self.new_read(Read(field, indices, ("fixed",) * len(indices)), field.name)

    def tangent_of(self, read: sp.Symbol) -> sp.Symbol:
        if (key := (read, "tangent")) not in self._symbols:
            moved = self.reads[read]._replace(is_tangent=True)
            self._symbols[key] = self.new_read(moved, f"d{read.name}")
        return self._symbols[key]

    def lifted(self, part: sp.Basic) -> sp.Basic:
        """With a symbol for each number that might come from a size, as the 1000 of K/1000 does."""
        if part.is_Number:
            return self._number(part)
        if not part.args or isinstance(part, Seam):  # whose 0/0 needs its numbers as they are
            return part
        if isinstance(part, STAIRS) and part not in self._lifted:  # so that floor(i/49) is exact
            top, bottom = map(self.lifted, part.args[0].as_numer_denom())
            self._lifted[part] = part.func(top / bottom)
        if part not in self._lifted:
            function = FUNCTIONS.get(type(part))
            kept = part.args[:1] if function and function.indexed else ()
            if part.is_Pow or isinstance(part, sp.Heaviside):
                kept = part.args[1:] if part.args[1].is_Number else ()
            lifted = {each: each if each in kept else self.lifted(each) for each in arguments(part)}
            is_same = all(old is new for old, new in lifted.items())
            self._lifted[part] = part if is_same else part.func(*map(lifted.get, part.args))
        return self._lifted[part]

    def _number(self, number: sp.Expr) -> sp.Expr:
        if is_plain(number):
            return number
        lifted = sp.Symbol(self._free(f"number{len(self.numbers) + 1}"), positive=True)
        self.numbers[lifted] = abs(float(number))
        return lifted if number > 0 else -lifted

    def _free(self, wish: str) -> str:
        self._taken.add(name := unused_name(wish, self._taken))
        return name


def _spelled(index: sp.Expr) -> str:
    """i, ip1 for i + 1 and im2 for i - 2."""
    offset, rest = index.as_coeff_Add()
    if not (isinstance(rest, Index) or index == 0):
        return "at"
    return f"{rest}{f'p{offset}' if offset > 0 else f'm{-offset}' if offset else ''}"


def full_axes(axes: Iterable[Axis], summed: Axis | None) -> tuple[Axis, ...]:
    """Those of a loop's terms. Lanes go along the last."""
    (*outer,) = axes
    return (*outer[:-1], summed, outer[-1]) if summed else tuple(outer)

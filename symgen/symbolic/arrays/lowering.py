"""Fields for the parts of a model's equations, and the steps that fill them in order."""

from collections.abc import Sequence

import sympy as sp

from symgen.equations.arrays.calculus import names_in
from symgen.equations.arrays.indices import (
    Axis,
    Index,
    Scope,
    entry,
    free_indices,
    name_of,
    scope_of,
    substituted,
)
from symgen.equations.arrays.model import ArrayModel
from symgen.equations.names import unused_name
from symgen.runtime.arrays import Use
from symgen.symbolic.arrays.ordering import arguments, in_order
from symgen.symbolic.arrays.steps import Field, Loop, Product, Step, Store


class Lowering:
    """Each method that makes a field returns its entry at the site in hand."""

    def __init__(self, model: ArrayModel) -> None:
        self.model = model
        self.fields = {a.name: Field(a.name, a.axes, Store.ARRAYS) for a in model.arrays}
        for number, (name, axes, _) in enumerate(model.families):
            self.fields[name] = Field(name, axes, Store.STATE, number < model.perturbed_families)
        self.uses: dict[Use, tuple[Field, ...]] = {}  # of arrays, in other forms than as they are
        self.tables: list[Step] = []
        self._steps: list[Step] = []
        self._levels: dict[str, int] = {}
        self._known: dict[object, Field] = {}
        self._moving = {x.name for x in (model.time, *model.state)}

    def is_constant(self, part: sp.Basic) -> bool:
        return names_in(part).isdisjoint(self._moving)

    def new_field(self, wish: str, axes: Sequence[Axis], store: Store, source: sp.Basic) -> Field:
        """It is perturbed if anything in `source` is."""
        taken = {*self.fields, self.model.time.name, *self.model.parameter_names}
        is_perturbed = any(
            self.fields[n].is_perturbed for n in names_in(source) & self.fields.keys()
        )
        field = Field(unused_name(wish, taken), tuple(axes), store, is_perturbed)
        self.fields[field.name] = field
        if store is Store.FIELDS:
            self._moving.add(field.name)
        return field

    def loop(
        self, wish: str, value: sp.Expr, axes: Sequence[Axis], over: Axis | None = None
    ) -> sp.Expr:
        everywhere = (*axes, *[over] * (over is not None))
        if (key := (*_key(value, everywhere), over is None)) not in self._known:
            field = self._known[key] = self._computed(wish, axes, value)
            if field.store is Store.FIELDS:
                value = self._with_tables(value, scope_of(everywhere))  # type: ignore[arg-type]
            self._add(Loop(tuple(axes), ((field, value),), over), field, value)
        return entry(self._known[key].name, scope_of(axes))

    def product(
        self,
        wish: str,
        operand: sp.Expr,
        axes: Sequence[Axis],
        matrix: Field | None = None,
        way: int = 0,
    ) -> sp.Expr:
        """`operand` is the entry of a field."""
        source = self.fields[operand.base.name]
        if (key := (source, matrix, way)) not in self._known:
            field = self._known[key] = self._computed(wish, axes, operand)
            inputs = sp.Tuple(operand, *[sp.Symbol(matrix.name)] if matrix else ())
            self._add(Product(field, source, matrix, way), field, inputs)
        return entry(self._known[key].name, scope_of(axes))

    def used(self, use: Use, axes: Sequence[Axis], *suffixes: str) -> tuple[Field, ...]:
        """The fields through which a kernel reads an array in one of its forms."""
        if use not in self.uses:
            self.uses[use] = tuple(
                self.new_field(f"{use.name}_{suffix}", axes, Store.ARRAYS, sp.S.Zero)
                for suffix in suffixes
            )
        return self.uses[use]

    def with_diagonals(self, value: sp.Expr) -> sp.Expr:
        """A[i, i] needs no other entry of a sparse matrix."""
        found = {}
        for part in in_order(value.atoms(sp.Indexed)):
            name, axes, store, _ = self.fields[name_of(part)]
            is_square = store is Store.ARRAYS and len(axes) == 2 and axes[0].is_like(axes[1])
            if is_square and part.indices[0] == part.indices[1]:
                [field] = self.used(Use(name, "diagonal"), axes[:1], "diagonal")
                found[part] = entry(field.name, part.indices[:1])
        return value.xreplace(found)

    def finished(self, outputs: Sequence[tuple[Field, sp.Expr]]) -> list[Step]:
        """The steps since the last call, ending with these outputs, which hold no sums."""
        last = [
            Loop(
                field.axes,
                (
                    (
                        field,
                        self._with_tables(self._shared(value, field.axes), scope_of(field.axes)),
                    ),
                ),
            )
            for field, value in outputs
        ]
        steps, self._steps = self._steps, []
        self._known = {key: f for key, f in self._known.items() if f.store is Store.TABLES}
        levels = sorted({self._level(step) for step in steps})
        groups: list[Sequence[Step]] = [
            *([s for s in steps if self._level(s) == level] for level in levels),
            last,
        ]
        return [step for group in groups for step in _fused(group)]

    def _computed(self, wish: str, axes: Sequence[Axis], value: sp.Expr) -> Field:
        store = Store.TABLES if self.is_constant(value) else Store.FIELDS
        count = sum(name.startswith(wish) for name in self.fields)
        return self.new_field(f"{wish}{count + 1}", axes, store, value)

    def _add(self, step: Step, field: Field, inputs: sp.Basic) -> None:
        self._levels[field.name] = 1 + max(
            (self._levels.get(n, 0) for n in names_in(inputs)), default=0
        )
        (self.tables if field.store is Store.TABLES else self._steps).append(step)

    def _level(self, step: Step) -> int:
        return self._levels[(step.target if isinstance(step, Product) else step.outputs[0][0]).name]

    def _with_tables(self, part: sp.Basic, scope: Scope) -> sp.Expr:
        """What is dear, and depends only on the site and the parameters, is computed once."""
        if isinstance(part, sp.Indexed) or not (indices := free_indices(part)):
            return part
        if isinstance(part, sp.Expr) and self.is_constant(part) and _is_dear(part):
            return self.loop("table", part, [scope[index] for index in scope if index in indices])
        groups = arguments(part)
        if part.is_Mul and not self.is_constant(part):  # so that a 0/0 stays whole
            constant, rest = sp.sift(groups, self.is_constant, binary=True)
            return sp.Mul(*(self._with_tables(x, scope) for x in (sp.Mul(*constant), *rest)))
        tabled = {each: self._with_tables(each, scope) for each in groups}
        is_same = all(old == new for old, new in tabled.items())
        return part if is_same else part.func(*map(tabled.get, part.args))

    def _shared(self, value: sp.Expr, axes: Sequence[Axis]) -> sp.Expr:
        """A site's sin(x[i]) is read from the field of sin(x[j]) that a sum has needed."""
        found = {
            call: entry(field.name, scope_of(axes))
            for call in value.atoms(sp.Function)
            if axes and (field := self._known.get((*_key(call, axes), True)))
        }
        return value.xreplace(found)


def _key(value: sp.Expr, axes: Sequence[Axis | None]) -> tuple[object, ...]:
    """The same under any names of the indices."""
    ranges = [axis for axis in axes if axis is not None]
    places = {axis.symbol: Index(f" {place}") for place, axis in enumerate(ranges)}
    return substituted(value, places), *(axis[1:] if axis.length else axis for axis in ranges)


def _is_dear(part: sp.Basic) -> bool:
    if isinstance(part, sp.Indexed) or not free_indices(part):
        return False
    is_power = part.is_Pow and not (part.exp.is_Integer and part.exp > 0)
    is_call = isinstance(part, sp.Function) and not isinstance(part, sp.Piecewise)
    return bool(is_power or is_call or any(map(_is_dear, part.args)))


def _fused(steps: Sequence[Step]) -> list[Step]:
    """Loops over the same axes become one, in which they share their reads and their parts."""
    fused: dict[object, Step] = {}
    for step in steps:
        key = step.axes if isinstance(step, Loop) and step.summed is None else id(step)
        if isinstance(earlier := fused.get(key), Loop) and isinstance(step, Loop):
            step = earlier._replace(outputs=earlier.outputs + step.outputs)
        fused[key] = step
    return list(fused.values())

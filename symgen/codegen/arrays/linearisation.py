"""Each step's derivative at one site. The orbit's loops keep slopes for the columns' to read."""

from collections import defaultdict
from collections.abc import Callable, Sequence

import sympy as sp

from symgen.codegen.arrays.sites import Sites, full_axes
from symgen.equations.arrays.indices import Index
from symgen.equations.sparse import gradients
from symgen.symbolic.arrays.lowering import Lowering
from symgen.symbolic.arrays.ordering import in_order
from symgen.symbolic.arrays.steps import Field, Loop, Product, Step, Store

Kept = list[tuple[Field, sp.Expr]]


def linearised(
    lowering: Lowering, sites: Sites, steps: Sequence[Step], side: Callable[[sp.Expr], sp.Expr]
) -> tuple[list[Kept], list[Step]]:
    """What each step must keep, and the steps that move a column. No Jacobian is formed."""
    kept: list[Kept] = [[] for _ in steps]
    tangent: list[Step] = []
    for step, own in zip(steps, kept, strict=True):
        if isinstance(step, Product):
            tangent += [step] * step.target.is_perturbed
        elif outputs := _Slopes(lowering, sites, step, own, side).outputs():
            tangent.append(step._replace(outputs=outputs))
    return kept, tangent


class _Slopes:
    def __init__(
        self,
        lowering: Lowering,
        sites: Sites,
        loop: Loop,
        kept: Kept,
        side: Callable[[sp.Expr], sp.Expr],
    ) -> None:
        self.lowering, self.sites, self.loop, self.kept, self.side = (
            lowering,
            sites,
            loop,
            kept,
            side,
        )
        # A slope that the loop stores in any case, as cos(x) beside sin(x), is read from there.
        self.stored = {
            value: field
            for field, value in loop.outputs
            if field.store is Store.FIELDS and loop.summed is None
        }
        self.symbols: dict[Field, sp.Symbol] = {}

    def outputs(self) -> tuple[tuple[Field, sp.Expr], ...]:
        moved = [(field, value) for field, value in self.loop.outputs if field.is_perturbed]
        reads = [x for x, read in self.sites.reads.items() if read.field.is_perturbed]
        rows = gradients((value for _, value in moved), reads)
        return tuple((f, self._change(row)) for (f, _), row in zip(moved, rows, strict=True))

    def _change(self, row: dict[sp.Symbol, sp.Expr]) -> sp.Expr:
        sharing = defaultdict(list)
        for read in in_order(row):
            slope = self.side(row[read])
            varying = [x for x in slope.free_symbols if self._varies(x)]
            constant, rest = slope.as_independent(*varying, as_Add=False) if varying else (slope, 1)
            if sp.S(rest).could_extract_minus_sign():
                constant, rest = -constant, -rest
            sharing[rest].append(constant * self.sites.tangent_of(read))
        return sp.Add(*(self._factor(rest) * sp.Add(*terms) for rest, terms in sharing.items()))

    def _varies(self, part: sp.Symbol) -> bool:
        return isinstance(part, Index) or part in self.sites.reads or part == self.sites.model.time

    def _factor(self, slope: sp.Expr) -> sp.Expr:
        """A stage's state is gone by the time the columns come, but its fields are not."""
        factors = [*map(self.sites.reads.get, sp.Mul.make_args(slope))]
        if slope == 1 or all(read and read.field.store is not Store.STATE for read in factors):
            return slope
        if slope not in self.stored:
            axes = full_axes(self.loop.axes, self.loop.summed)
            name = f"slope{sum(name.startswith('slope') for name in self.lowering.fields) + 1}"
            self.stored[slope] = self.lowering.new_field(name, axes, Store.FIELDS, sp.S.Zero)
            self.kept.append((self.stored[slope], slope))
        field = self.stored[slope]
        if field not in self.symbols:
            self.symbols[field] = self.sites.at_home(field)
        return self.symbols[field]

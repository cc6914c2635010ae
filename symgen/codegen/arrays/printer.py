"""Prints what a loop does at one vector of sites, or at one site for a vector of columns."""

from collections.abc import Iterable, Sequence
from enum import Enum

import sympy as sp

from symgen.codegen.arrays.layout import Layout
from symgen.codegen.arrays.sites import Read, full_axes
from symgen.codegen.graph import Graph
from symgen.codegen.names import ARRAY_WORDS
from symgen.codegen.nodes import Degree, Node, Op
from symgen.codegen.printer import Body, ConstantPrinter, Printer, Text
from symgen.codegen.program import Program
from symgen.codegen.rounding import Bounds
from symgen.equations.arrays.indices import Axis, Index, unit_terms
from symgen.equations.arrays.model import ArrayModel
from symgen.equations.printing import plain
from symgen.symbolic.arrays.steps import Field, Loop, Store


class Role(Enum):
    """What a pass moves."""

    ORBIT = "orbit"
    COLUMNS = "columns"
    SIZES = "sizes"  # bounds on the rounding in the orbit's


class SiteProgram(Program):
    """One graph for all loops. Its values are `lanes`, while the kernel's `real` is a double."""

    words = {  # noqa: RUF012
        "real": "lanes",
        "mask": "lane_mask",
        "spread": "broadcast",
        "reciprocal": "reciprocals",
        "magnitude": "magnitudes",
        **{word: f"lanes_{word}" for word in ("select", "below", "at_most", "equal")},
    }

    def __init__(self, model: ArrayModel, layout: Layout) -> None:
        self.graph, self.layout, self.sweep = Graph(), layout, True
        self.graph.labels.names.taken |= ARRAY_WORDS
        self.constants, self.functions, self.headers = {}, {}, {}
        loops, declare = layout.loops, self.graph.declare
        self.time = self.graph.node(Op.INPUT, payload=model.time, degree=Degree.LINEAR)
        self.graph.alias(model.time, self.time)
        self.parameters = [declare(x, Degree.CONSTANT) for x in (*model.parameters, *loops.numbers)]
        self.reads = {declare(x, Degree.GENERAL): read for x, read in loops.reads}
        self.read_of = dict(loops.reads)
        self.counters: dict[Index, str] = {}
        self.indices: dict[Node, Index] = {}
        self.sizes: dict[Node, Node] = {}  # for each read that moves, the input of its size
        for node, read in self.reads.items():
            if read.field.store in (Store.STATE, Store.FIELDS) and not read.is_tangent:
                self.sizes[node] = self.graph.node(
                    Op.INPUT, payload=sp.Dummy(), degree=Degree.GENERAL
                )

    def counter(self, axis: Axis) -> str:
        """The name of the loop's integer. As a value in an equation, an index is `lanes`."""
        if axis.symbol not in self.counters:
            self.counters[axis.symbol] = self.graph.labels.names.like(axis.name)
            node = self.graph.node(Op.INPUT, payload=axis.symbol, degree=Degree.GENERAL)
            self.graph.alias(axis.symbol, node)
            self.indices[node] = axis.symbol
        return self.counters[axis.symbol]


class SitePrinter(Printer):
    program: SiteProgram

    def __init__(self, program: SiteProgram, loop: Loop, role: Role) -> None:
        self.axes, self.loop, self.role = full_axes(loop.axes, loop.summed), loop, role
        for axis in self.axes:
            program.counter(axis)
        super().__init__(program)
        self.layout = program.layout
        self.reach: tuple[int, int] | None = None
        self.along = self.axes[-1].symbol if self.axes else None
        self.own = "BY_SITE" if role is not Role.COLUMNS else "how"
        self.shared = "BY_SITE" if role is not Role.COLUMNS else "orbits(how)"

    def site(self, kept: Sequence[tuple[Field, sp.Expr]]) -> Body:
        program = self.program
        nodes = [program.graph.convert(value) for _, value in (*self.loop.outputs, *kept)]
        if self.role is Role.SIZES:
            still = {x: program.graph.number(0.0) for x in (*program.reads, *program.indices)}
            nodes = Bounds(program, still | program.sizes).over(nodes)
        self.compute(nodes)
        fields = [field for field, _ in (*self.loop.outputs, *kept)]
        for number, (field, node) in enumerate(zip(fields, nodes, strict=True)):
            if self.loop.summed and not number:
                self.lines.append(f"total[0] += {self.real(node)}")
            else:
                self.lines.append(self.store(field, self.real(node), "here", "left"))
        return self.lines

    def store(self, field: Field, value: str, here: str, left: str) -> str:
        if field.name not in self.layout.members:  # the surface function
            return f"store(at.rates, 0, {value}, {left}, {self.own})"
        rest = f"shape.{self.layout.member(field)} + {here}, {value}, {left}, {self.own}"
        is_stepped = field.store is Store.RATES and self.role is not Role.SIZES
        return f"advance(at, {rest})" if is_stepped else f"store(at.{field.store.value}, {rest})"

    def read(self, node: Node) -> Text:
        program = self.program
        if node is program.time:
            return Text("broadcast(at.time)")
        if node in program.indices:
            index = program.indices[node]
            how = self.shared if index == self.along else "SHARED"
            return Text(f"as_lanes({program.counters[index]}, {how})")
        if node in program.reads:
            read = program.reads[node]
            return self.declare(node, self._fetch(read, read.is_tangent or self.role is Role.ORBIT))
        for value, size in program.sizes.items():
            if node is size:
                self.labels.hints.setdefault(node, f"size_of_{self.labels[value]}")
                return self.declare(node, self._fetch(program.reads[value], is_own=True))
        text = f"at.{program.place(node)}"
        is_named = node in self.labels or self.labels.suggest(node)
        return self.declare(node, text) if is_named else Text(text)

    def _fetch(self, read: Read, is_own: bool) -> str:
        """`is_own` if it is of what this pass moves, and not of the orbit that the pass follows."""
        field, layout = read.field, self.layout
        base, start = f"at.{field.store.value}", f"shape.{layout.member(field)}"
        if field.store is Store.ARRAYS:
            base, start = start, "0"
        elif not is_own and field.store is not Store.TABLES:
            base = f"at.orbit_{field.store.value}"
        how = self.own if read.is_tangent else self.shared
        if not field.axes:
            return f"one_site({base}, {start}, {how})"
        if field.axes == self.axes and read.indices == tuple(axis.symbol for axis in self.axes):
            return f"load({base}, {start} + here, {how})".replace(", 0 + ", ", ")
        places = list(
            zip(read.indices, map(layout.length, field.axes), read.boundaries, strict=True)
        )
        signs = [self._signs(index) for index in read.indices]
        if None in signs or any(signs[:-1]) or signs[-1] == -1:
            return f"gather({base}, {start}, {self._positions(places)}, {how})"
        row = "0"
        for index, length, boundary in places if not signs[-1] else places[:-1]:
            row = f"within({row}, {self._integer(index)}, {length}, {boundary.upper()})"
        if not signs[-1]:
            return f"one_site({base}, begun({start}, {row}, 1), {how})"
        index, length, boundary = places[-1]
        line = start if row == "0" else f"begun({start}, {row}, {length})"
        rule, offset = boundary.upper() + " | OF_MANY" * (row != "0"), index - self.along
        if offset.is_Integer and field.axes[-1] == self.axes[-1] and not self.loop.summed:
            back, ahead = self.reach or (0, 0)
            self.reach = max(back, -int(offset)), max(ahead, int(offset))
            rule = f"{rule} | inside * INSIDE"
        return f"along({base}, {line}, {self._integer(index)}, {length}, {rule}, {how})"

    def _signs(self, index: sp.Expr) -> int | None:
        """That of the lanes' index in it; None unless it is a plain sum of indices and offsets."""
        terms = unit_terms(index.xreplace(dict.fromkeys(self.layout.loops.offsets, sp.S.Zero)))
        return None if terms is None else terms.get(self.along, 0)  # type: ignore[arg-type]

    def _integer(self, index: sp.Expr) -> str:
        names = self.program.counters | {x: f"shape.{x}" for x in self.layout.loops.offsets}
        return plain(index.xreplace({x: sp.Symbol(name) for x, name in names.items()}))

    def _positions(self, places: Iterable[tuple[sp.Expr, str, str]]) -> str:
        position = "zero_lanes()"
        for index, length, boundary in places:
            if (sign := self._signs(index)) is not None:
                how = self.shared if sign else "SHARED"
                lanes = f"as_lanes({self._integer(sign * index if sign else index)}, {how})"
                lanes = f"-{lanes}" if sign < 0 else lanes
            else:
                self.compute([node := self.program.graph.convert(index)])
                lanes = self.real(node)
            position = f"positions({position}, {lanes}, {length}, {boundary.upper()})"
        return position


class SiteConstantPrinter(ConstantPrinter):
    def read(self, node: Node) -> Text:
        return self.declare(node, f"broadcast(parameters[{self.program.parameters.index(node)}])")

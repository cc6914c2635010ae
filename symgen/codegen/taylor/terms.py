"""The bodies of the functions that expand a system in Taylor series, one order at a time."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from symgen.codegen.functions import SQRT, WRAPPED
from symgen.codegen.nodes import SUMS, Degree, Node, Op
from symgen.codegen.polynomials import SCRATCH, Table
from symgen.codegen.printer import Binding, Body, Printer, Text, combine, negate, seam
from symgen.codegen.program import Program
from symgen.codegen.taylor.series import Expansion


@dataclass(frozen=True)
class OrbitTerms:
    first: Body
    next: Body
    series: int
    sums: int  # places in `ahead`
    tail_arguments: list[int]  # the series that enter a function with a flat tail
    margins: list[int]  # the series that must keep their sign


@dataclass(frozen=True)
class ColumnTerms:
    template: str
    body: Body
    series: int
    sums: int
    lane_slots: dict[int, int] | None = None  # the series of each variable that shares the lanes


def orbit_terms(program: Program, expansion: Expansion) -> OrbitTerms:
    first, printer = _first_terms(program, expansion), TermPrinter(program, expansion)
    return OrbitTerms(
        first,
        _next_terms(printer, expansion),
        len(expansion.slots),
        printer.sums,
        [expansion.slots[node] for node in expansion.tail_arguments],
        [expansion.slots[node] for node in expansion.margins],
    )


def _first_terms(program: Program, expansion: Expansion) -> Body:
    """Order 0 is plain evaluation. It gives the variables their order 1."""
    slots = expansion.slots
    linear = [node for node in expansion.stored if node.degree == Degree.LINEAR]
    rates = expansion.rates | {node: expansion.rate_of(node) for node in linear}
    printer = Printer(program, expansion.chart_parts)
    printer.compute([*rates.values(), *expansion.stored])
    for node, rate in rates.items():
        printer.write_value(f"series[{slots[node]}][1]", rate, partial(_scaled, printer))
    return printer.assign([(f"series[{slots[node]}][0]", node) for node in expansion.stored])


def _next_terms(printer: "TermPrinter", expansion: Expansion) -> Body:
    """Order k of every series, and from it the variables' order k + 1."""
    # Under a constant rate, a variable's higher terms stay zero.
    rates = {variable: rate for variable, rate in expansion.rates.items() if rate.varies}
    printer.point_to(expansion.stored)
    printer.compute([*expansion.stored, *rates.values()])
    for variable, rate in rates.items():
        printer.write_value(
            f"{printer.series[variable]}[k + 1]",
            rate,
            lambda value: _scaled(printer, value) if value.varies else "spread(0.0)",
        )
    return printer.body()


def _scaled(printer: Printer, rate: Node) -> str:
    return combine(Text("stride"), "*", printer.texts[rate]).code


def name_series(program: Program, nodes: Sequence[Node]) -> None:
    """Give each stored series one name in all three functions."""
    labels = program.graph.labels
    numbers = itertools.count(1)
    for node in sorted({*nodes} - labels.keys(), key=hash):
        labels.give(node, labels.suggest(node) or f"u{next(numbers)}")


class TermPrinter(Printer):
    """Prints the k-th Taylor coefficient of varying nodes, k >= 1, and the value of constants."""

    def __init__(self, program: Program, expansion: Expansion) -> None:
        super().__init__(program, expansion.chart_parts)
        self.expansion = expansion
        self.series: dict[Node, str] = {}
        self.sums = 0  # places in `ahead`

    def point_to(self, nodes: Sequence[Node]) -> None:
        slots = self.expansion.slots
        for node in nodes:
            self.series[node] = self.name(node)
            self.lines.append(f"cdef real* {self.series[node]} = series[{slots[node]}]")

    def is_input(self, node: Node) -> bool:
        return super().is_input(node) or node.degree == Degree.LINEAR

    def is_plain(self, node: Node) -> bool:
        return False

    def operands(self, node: Node) -> Sequence[Node]:
        if node in self.expansion.weighted:
            return [self.expansion.weighted[node]]
        if node.op in SUMS:  # a constant adds to term 0 alone
            return [operand for operand in super().operands(node) if operand.varies]
        return super().operands(node)

    def read(self, node: Node) -> Text:
        return Text(f"{self.series[node]}[k]") if node.varies else super().read(node)

    def keep(self, node: Node, text: Text, uses: int) -> Text:
        if node not in self.series:
            return super().keep(node, text, uses)
        self.write(node, f"{self.series[node]}[k] = {text.code}")
        return Text(f"{self.series[node]}[k]")

    def formula(self, node: Node) -> Text:
        if not node.varies:
            return super().formula(node)
        if node.op is Op.SEAM:  # term 0 makes the choice for all
            offset, *sides = node.operands
            at = f"{self.series[offset]}[0]" if offset.varies else self.texts[offset].code
            return seam(at, *(self.real(n) if n.varies else "spread(0.0)" for n in sides))
        if isinstance(node.payload, Table):
            offset_series = self.series[node.operands[0]]
            return Text(self.convolution(f"{node.payload.name}_term", offset_series, sums=SCRATCH))
        if node.payload is WRAPPED:
            return self.texts[node.operands[0]]
        if node.op is Op.CALL and node.payload is not SQRT:
            term = self._chain_rule(node)
            return negate(term) if node in self.expansion.falling else term
        first, last = node.operands[0], node.operands[-1]
        if node.op in SUMS and not last.varies:
            return self.texts[first]
        if node.op in SUMS and not first.varies:
            return self.texts[last] if node.op is Op.ADD else negate(self.texts[last])
        if node.op is Op.MULTIPLY and first.varies:
            return self._product(first, last)
        if node.op is Op.WEIGHTED:
            return combine(Text("<double>k"), "*", self.texts[first])
        if node.op is Op.RECIPROCAL:
            own = self.series[node]
            return Text(
                f"-{own}[0] * {self.convolution('tail', self.series[first], own)}", Binding.PRODUCT
            )
        if node.op is Op.CALL:
            own = self.series[node]
            rest = combine(self.texts[first], "-", Text(f"inner_square({own}, k)"))
            return combine(rest, "*", Text(f"0.5 * reciprocal({own}[0])", Binding.PRODUCT))
        if node.op is Op.SELECT:
            pieces = [self.real(n) if n.varies else "spread(0.0)" for n in node.operands[1:]]
            return Text(f"select({self.texts[first].code}, {', '.join(pieces)})")
        return super().formula(node)  # linear operations act on each term alone

    def _product(self, first: Node, second: Node) -> Text:
        a, b = (self.series[node] for node in sorted((first, second), key=lambda n: n.degree))
        if Degree.LINEAR in (first.degree, second.degree):
            return Text(f"{a}[1] * {b}[k - 1] + {a}[0] * {b}[k]", Binding.SUM)
        return Text(f"square({a}, k)" if first is second else self.convolution("product", a, b))

    def _chain_rule(self, node: Node) -> Text:
        argument = self.expansion.weighted[node]
        u, g = self.series[argument], self.series[self.expansion.slopes[node]]
        if argument.degree == Degree.LINEAR:
            return Text(f"{u}[1] * (1.0 / k) * {g}[k - 1]", Binding.PRODUCT)
        return Text(f"{self.convolution('tail', u, g)} * (1.0 / k)", Binding.PRODUCT)

    def convolution(self, function: str, *series: str, sums: int = 1) -> str:
        """A call, with places of its own for what it sums ahead."""
        self.sums += sums
        return f"{function}({', '.join(series)}, k, &ahead[{self.sums - sums}])"

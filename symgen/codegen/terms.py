"""The bodies of the functions that expand a system in Taylor series, one order at a time."""

from collections.abc import Sequence

from symgen.codegen.functions import SQRT
from symgen.codegen.graph import Degree, Node
from symgen.codegen.printer import Binding, Printer, Text, accumulate, combine, negate, row_sum
from symgen.codegen.program import Program
from symgen.codegen.rates import jacobian_rows
from symgen.codegen.series import Expansion


def first_terms_body(program: Program, expansion: Expansion) -> list[str]:
    """Order 0 is plain evaluation. It gives the variables their order 1."""
    outputs = [(f"series[{i}][0]", node) for i, node in enumerate(expansion.stored)]
    rates = dict(enumerate(program.rates))
    for i, node in enumerate(expansion.stored):
        if node.degree == Degree.LINEAR:
            rates[i] = expansion.rate_of(node)
    printer = Printer(program)
    printer.compute([*(node for _, node in outputs), *rates.values()])
    return printer.assign(outputs) + [
        f"series[{i}][1] = {combine(Text('stride'), '*', printer.texts[rate]).code}"
        for i, rate in rates.items()
    ]


def next_terms_body(program: Program, expansion: Expansion) -> list[str]:
    """Order k of every series, and from it the variables' order k + 1."""
    printer = TermPrinter(program, expansion)
    printer.point_to(expansion.stored)
    printer.compute([*expansion.stored, *(rate for rate in program.rates if rate.varies)])
    return printer.lines + [
        f"{printer.series[variable]}[k + 1] = "
        f"{combine(Text('stride'), '*', printer.texts[rate]).code}"
        for variable, rate in zip(program.variables, program.rates, strict=True)
        if rate.varies  # otherwise its higher terms stay zero
    ]


def tangent_terms_body(program: Program, expansion: Expansion) -> list[str]:
    """Order k + 1 of one block of tangent columns."""
    printer = TermPrinter(program, expansion)
    printer.point_to(program.varying_entries)
    printer.compute(node for node in program.jacobian.values() if not node.varies)
    lines = [*printer.lines, "cdef lanes total"]
    for i, entries in jacobian_rows(program).items():
        fixed = [(node, Text(f"tangent[{j}][k]")) for node, j in entries if not node.varies]
        terms = row_sum(fixed, printer.texts)
        terms += [
            Text(f"convolve({printer.series[node]}, tangent[{j}], k)")
            for node, j in entries
            if node.varies
        ]
        lines += [*accumulate("total", terms), f"tangent[{i}][k + 1] = stride * total"]
    return lines


class TermPrinter(Printer):
    """Prints the k-th Taylor coefficient of varying nodes, k >= 1, and the value of constants."""

    def __init__(self, program: Program, expansion: Expansion) -> None:
        super().__init__(program)
        self.expansion = expansion
        self.series: dict[Node, str] = {}

    def point_to(self, nodes: Sequence[Node]) -> None:
        slots = {node: i for i, node in enumerate(self.expansion.stored)}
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
        return super().operands(node)

    def read(self, node: Node) -> Text:
        return Text(f"{self.series[node]}[k]") if node.varies else super().read(node)

    def keep(self, node: Node, text: Text, uses: int) -> Text:
        if node not in self.series:
            return super().keep(node, text, uses)
        self.lines.append(f"{self.series[node]}[k] = {text.code}")
        return Text(f"{self.series[node]}[k]")

    def formula(self, node: Node) -> Text:
        if not node.varies:
            return super().formula(node)
        if node.op == "call" and node.payload is not SQRT:
            return self._chain_rule(node)
        first, last = node.operands[0], node.operands[-1]
        if node.op in ("+", "-") and not last.varies:
            return self.texts[first]
        if node.op in ("+", "-") and not first.varies:
            return self.texts[last] if node.op == "+" else negate(self.texts[last])
        if node.op == "*" and first.varies:
            return self._product(first, last)
        if node.op == "weighted":
            return combine(Text("<double>k"), "*", self.texts[first])
        if node.op == "reciprocal":
            own = self.series[node]
            return Text(f"-{own}[0] * tail({self.series[first]}, {own}, k)", Binding.PRODUCT)
        if node.op == "call":
            own = self.series[node]
            rest = combine(self.texts[first], "-", Text(f"inner_square({own}, k)"))
            return combine(rest, "*", Text(f"0.5 * reciprocal({own}[0])", Binding.PRODUCT))
        if node.op == "select":
            pieces = [self.real(n) if n.varies else "spread(0.0)" for n in node.operands[1:]]
            return Text(f"select({self.texts[first].code}, {', '.join(pieces)})")
        return super().formula(node)  # linear operations act on each term alone

    def _product(self, first: Node, second: Node) -> Text:
        a, b = (self.series[node] for node in sorted((first, second), key=lambda n: n.degree))
        if Degree.LINEAR in (first.degree, second.degree):
            return Text(f"{a}[1] * {b}[k - 1] + {a}[0] * {b}[k]", Binding.SUM)
        return Text(f"square({a}, k)" if first is second else f"product({a}, {b}, k)")

    def _chain_rule(self, node: Node) -> Text:
        argument = self.expansion.weighted[node]
        u, g = self.series[argument], self.series[self.expansion.slopes[node]]
        if argument.degree == Degree.LINEAR:
            return Text(f"{u}[1] * (1.0 / k) * {g}[k - 1]", Binding.PRODUCT)
        return Text(f"tail({u}, {g}, k) * (1.0 / k)", Binding.PRODUCT)

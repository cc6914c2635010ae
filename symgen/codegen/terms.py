"""The bodies of the functions that expand a system in Taylor series, one order at a time."""

import itertools
from collections import Counter
from collections.abc import Sequence

from symgen.codegen.functions import SQRT, Function
from symgen.codegen.graph import Degree, Node
from symgen.codegen.names import LONGEST_NAME
from symgen.codegen.printer import Binding, Printer, Text, accumulate, combine, negate, row_sum
from symgen.codegen.program import Program
from symgen.codegen.series import Expansion

PREFIXES = {"negative": "minus", "reciprocal": "over", "weighted": "k_times"}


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
    """Order k + 1 of one block of tangent columns. Sums of components get series after theirs."""
    printer = TermPrinter(program, expansion)
    printer.point_to(list(dict.fromkeys(product.series for product in expansion.products)))
    rows = expansion.rows
    printer.compute(factor for row in rows.values() for factor, _ in row.components + row.products)
    lines = printer.lines
    slots = {((j, False),): j for j in range(program.system.model.perturbed)}
    uses = Counter(product for row in rows.values() for _, product in row.products)
    products = {}
    for index, product in enumerate(expansion.products):
        if product.combination not in slots:
            slots[product.combination] = len(slots)
            terms = [Text(f"{'-' * minus}tangent[{j}][k]") for j, minus in product.combination]
            lines += accumulate(f"tangent[{len(slots) - 1}][k]", terms)
        operands = f"{printer.series[product.series]}, tangent[{slots[product.combination]}]"
        products[product] = Text(f"convolve({operands}, k, &ahead[{index}])")
        if uses[product] > 1:
            name = printer.names.numbered("shared")
            lines.append(f"cdef lanes {name} = {products[product].code}")
            products[product] = Text(name)
    lines.append("cdef lanes total")
    for i, row in rows.items():
        factors = [(factor, Text(f"tangent[{j}][k]")) for factor, j in row.components]
        factors += [(factor, products[product]) for factor, product in row.products]
        terms = row_sum(factors, printer.texts)
        if len(terms) == 1:
            lines.append(f"tangent[{i}][k + 1] = {combine(Text('stride'), '*', terms[0]).code}")
        else:
            lines += [*accumulate("total", terms), f"tangent[{i}][k + 1] = stride * total"]
    return lines


def name_series(program: Program, expansion: Expansion) -> None:
    """Give each stored series one name in all three functions: from its parts, if they have any."""
    labels = program.graph.labels
    for slot, node in enumerate(expansion.stored):
        parts = [labels.get(operand, "") for operand in node.operands]
        prefix = node.payload.name if isinstance(node.payload, Function) else PREFIXES.get(node.op)
        if node.op == "*" and parts[0] == parts[1]:
            parts[1] = "squared"
        name = "_".join(parts if node.op == "*" else [prefix or "", *parts])
        readable = all(parts) and (prefix or node.op == "*") and len(name) <= LONGEST_NAME
        labels.setdefault(node, name if readable else f"u{slot}")


class TermPrinter(Printer):
    """Prints the k-th Taylor coefficient of varying nodes, k >= 1, and the value of constants."""

    def __init__(self, program: Program, expansion: Expansion) -> None:
        super().__init__(program)
        self.expansion = expansion
        self.series: dict[Node, str] = {}
        self._sums = itertools.count()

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
            return Text(
                f"-{own}[0] * {self._sum('tail', self.series[first], own)}", Binding.PRODUCT
            )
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
        return Text(f"square({a}, k)" if first is second else self._sum("product", a, b))

    def _chain_rule(self, node: Node) -> Text:
        argument = self.expansion.weighted[node]
        u, g = self.series[argument], self.series[self.expansion.slopes[node]]
        if argument.degree == Degree.LINEAR:
            return Text(f"{u}[1] * (1.0 / k) * {g}[k - 1]", Binding.PRODUCT)
        return Text(f"{self._sum('tail', u, g)} * (1.0 / k)", Binding.PRODUCT)

    def _sum(self, function: str, a: str, b: str) -> str:
        """A call of a convolution, with a place of its own for what it works out ahead."""
        return f"{function}({a}, {b}, k, &ahead[{next(self._sums)}])"

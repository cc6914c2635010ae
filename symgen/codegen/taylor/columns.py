"""Tangent columns expanded after the orbit, from the series of the Jacobian."""

from collections import Counter

from symgen.codegen.nodes import Node
from symgen.codegen.printer import Text, accumulate, combine, row_sum
from symgen.codegen.program import Program
from symgen.codegen.taylor.factoring import Combination, Product, products_in, tangent_rows
from symgen.codegen.taylor.series import Expansion
from symgen.codegen.taylor.terms import ColumnTerms, TermPrinter


class SeparateColumns:
    """Serves every model, any number of columns, and sweeps."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.rows = tangent_rows(program)
        self.products = products_in(self.rows)
        self.factors: list[Node] = list(dict.fromkeys(p.series for p in self.products))
        self.expansion = Expansion(program, self.factors)
        self.stored: list[Node] = []  # in lanes
        self.convolutions = len(self.products)
        self.operations = sum(1 + len(r.components) + len(r.products) for r in self.rows.values())

    def terms(self) -> ColumnTerms:
        # A sum of components that enters a convolution gets a series, after theirs.
        size = self.program.system.model.perturbed
        slots: dict[Combination, int] = {((j, False),): j for j in range(size)}
        printer = TermPrinter(self.program, self.expansion)
        printer.point_to(self.factors)
        rows = self.rows.values()
        printer.compute(factor for row in rows for factor, _ in (*row.components, *row.products))
        lines = printer.lines
        uses = Counter(product for row in rows for _, product in row.products)
        products: dict[Product, Text] = {}
        for product in self.products:
            if product.combination not in slots:
                slots[product.combination] = len(slots)
                terms = [Text(f"{'-' * minus}tangent[{j}][k]") for j, minus in product.combination]
                lines += accumulate(f"tangent[{len(slots) - 1}][k]", terms)
            operands = printer.series[product.series], f"tangent[{slots[product.combination]}]"
            products[product] = Text(printer.convolution("convolve", *operands))
            if uses[product] > 1:
                name = printer.names.numbered("shared")
                lines.append(f"cdef lanes {name} = {products[product].code}")
                products[product] = Text(name)
        lines.append("cdef lanes total")
        for i, row in self.rows.items():
            factors = [(factor, Text(f"tangent[{j}][k]")) for factor, j in row.components]
            factors += [(factor, products[product]) for factor, product in row.products]
            total, *others = terms = row_sum(factors, printer.texts)
            if others:
                lines += accumulate("total", terms)
                total = Text("total")
            lines.append(f"tangent[{i}][k + 1] = {combine(Text('stride'), '*', total).code}")
        return ColumnTerms("integrators/taylor_columns.pyx.j2", lines, len(slots), printer.sums)

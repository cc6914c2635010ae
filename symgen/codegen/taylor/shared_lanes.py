"""The orbit and its columns expanded together, the orbit in the first lane of their vector.

A vector is then a value with its derivatives along each column, and the product rule gives both in
two convolutions, or in one for a square. The Jacobian is not needed.
"""

from collections.abc import Sequence

from symgen.codegen.nodes import Node, Op, reachable
from symgen.codegen.printer import Binding, Printer, Text, combine, negate
from symgen.codegen.program import Program
from symgen.codegen.taylor.series import Expansion
from symgen.codegen.taylor.terms import ColumnTerms, TermPrinter

POLYNOMIAL = (Op.INPUT, Op.ADD, Op.SUBTRACT, Op.NEGATE, Op.MULTIPLY)


class SharedLanes:
    """Serves one orbit whose rates are polynomials in a few perturbed variables.

    Their coefficients may be any analytic functions of time and the drive.
    """

    def __init__(self, program: Program) -> None:
        self.program = program
        size = program.system.model.perturbed
        self.in_lanes = dict.fromkeys(program.variables[:size])
        for node in reachable(program.rates):
            if not self.in_lanes.keys().isdisjoint(node.operands):
                self.in_lanes[node] = None
        # Besides the perturbed variables: one that the method adds, such as the trace's integral.
        self.rates = {
            variable: rate
            for index, (variable, rate) in enumerate(
                zip(program.variables, program.rates, strict=True)
            )
            if index < size or rate in self.in_lanes
        }
        read = [*self.rates.values(), *(n for node in self.in_lanes for n in node.operands)]
        self.scalars = list(dict.fromkeys(n for n in read if n.varies and n not in self.in_lanes))
        self.expansion = Expansion(program, self.scalars, elsewhere=self.rates)
        products = [
            n.operands for n in self.in_lanes if n.op is Op.MULTIPLY and n.operands[0].varies
        ]
        factors = [{*operands} & self.in_lanes.keys() for operands in products]
        self.stored = list(dict.fromkeys([*self.rates, *sorted(set().union(*factors), key=hash)]))
        self.convolutions = sum(map(len, factors))
        self.operations = len(self.in_lanes)

    def serves(self, width: int) -> bool:
        program = self.program
        fits = not program.sweep and program.system.model.perturbed < width
        return (
            fits
            and program.system.has_columns
            and all(node.op in POLYNOMIAL for node in self.in_lanes)
        )

    def terms(self) -> ColumnTerms:
        self.program.headers["shared_lanes.h"] = None
        self.program.fixed_width = 1 << self.program.system.model.perturbed.bit_length()
        printer = _LanePrinter(self)
        printer.point_to(self.scalars)
        for slot, node in enumerate(self.stored):
            printer.series[node] = printer.name(node)
            printer.lines.append(f"cdef lanes* {printer.series[node]} = tangent[{slot}]")
        printer.compute(self.rates.values())
        for variable, rate in self.rates.items():
            scaled = combine(Text("stride"), "*", printer.in_lanes(rate))
            printer.lines.append(f"{printer.series[variable]}[k + 1] = {scaled.code}")
        variables = enumerate(self.program.variables)
        slots = {i: self.stored.index(node) for i, node in variables if node in self.rates}
        template = "integrators/taylor_shared.pyx.j2"
        return ColumnTerms(template, printer.lines, len(self.stored), printer.sums, slots)


class _LanePrinter(TermPrinter):
    """Prints term k of the nodes in lanes, for any k from 0."""

    def __init__(self, form: SharedLanes) -> None:
        super().__init__(form.program, form.expansion)
        self.form = form

    def is_input(self, node: Node) -> bool:
        return node.op is Op.INPUT or node not in self.form.in_lanes

    def operands(self, node: Node) -> Sequence[Node]:
        return Printer.operands(self, node)

    def type_of(self, node: Node) -> str:
        return "lanes" if node in self.form.in_lanes else "real"

    def in_lanes(self, node: Node) -> Text:
        """What depends on no perturbed variable has zeros in the columns' lanes."""
        if node in self.form.in_lanes:
            return self.texts[node]
        if node.varies:
            return Text(f"orbit_only({self.texts[node].code})")
        return Text(f"plus_constant(zero_lanes(), {self.texts[node].code}, k)")

    def formula(self, node: Node) -> Text:
        if node.op is Op.NEGATE:
            return negate(self.texts[node.operands[0]])
        other, own = sorted(node.operands, key=lambda n: n in self.form.in_lanes)
        if node.op is Op.MULTIPLY:
            return self._times(other, own)
        if other.varies:
            return combine(
                self.in_lanes(node.operands[0]), node.op.value, self.in_lanes(node.operands[1])
            )
        signed = {n: self.texts[n] for n in node.operands}
        if node.op is Op.SUBTRACT:
            signed[node.operands[1]] = negate(signed[node.operands[1]])
        return Text(f"plus_constant({signed[own].code}, {signed[other].code}, k)", Binding.ATOM)

    def _times(self, other: Node, own: Node) -> Text:
        if not other.varies:
            return combine(self.texts[other], "*", self.texts[own])
        if other not in self.form.in_lanes:
            return Text(self.convolution("convolve", self.series[other], self.series[own]))
        if other is own:
            return Text(self.convolution("lane_square", self.series[own]))
        return Text(self.convolution("lane_product", self.series[other], self.series[own], sums=2))

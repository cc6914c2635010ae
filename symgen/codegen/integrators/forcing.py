"""Rates for an iteration at one time, with what depends on time alone taken out of it."""

from collections.abc import Sequence
from dataclasses import dataclass

from symgen.codegen.nodes import CONDITIONS, Node, Op, chart_parts, reachable
from symgen.codegen.printer import Body, Printer, Text
from symgen.codegen.program import Program
from symgen.codegen.rates import write_rates


class ForcedPrinter(Printer):
    """Reads some nodes from the array `forcing`."""

    def __init__(self, program: Program, forcing: Sequence[Node]) -> None:
        super().__init__(program, chart_parts(program.rates))
        self.slots = {node: slot for slot, node in enumerate(forcing)}

    def is_input(self, node: Node) -> bool:
        return node in self.slots or super().is_input(node)

    def read(self, node: Node) -> Text:
        return Text(f"forcing[{self.slots[node]}]") if node in self.slots else super().read(node)


@dataclass(frozen=True)
class Forced:
    count: int
    forcing: Body  # fills that array
    rates: Body  # goes from it to the rates


def forced(program: Program, count: int) -> Forced:
    """For the first `count` rates."""
    rates = program.rates[:count]
    forcing = _of_time_alone(program, rates)
    filling = Printer(program).assign([(f"forcing[{i}]", node) for i, node in enumerate(forcing)])
    printer = ForcedPrinter(program, forcing)
    printer.compute(rates)
    write_rates(printer, "out", range(count))
    return Forced(len(forcing), filling, printer.body())


def _of_time_alone(program: Program, roots: Sequence[Node]) -> list[Node]:
    """The largest parts of `roots` that vary, yet hold no variable."""
    of_state = set(program.variables)
    for node in reachable(roots):
        if node.op is Op.SOLVE or of_state.intersection(node.operands):
            of_state.add(node)

    def is_forcing(node: Node) -> bool:
        return node.varies and node not in of_state and node.op not in CONDITIONS

    outer = reachable(roots, lambda node: () if is_forcing(node) else node.operands)
    return [node for node in outer if is_forcing(node)]

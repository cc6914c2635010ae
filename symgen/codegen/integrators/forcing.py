"""Rates for an iteration at one time, with what depends on time alone taken out of it."""

from collections.abc import Sequence

from symgen.codegen.nodes import CONDITIONS, Node, reachable
from symgen.codegen.printer import Printer, Text
from symgen.codegen.program import Program


class ForcedPrinter(Printer):
    """Reads some nodes from the array `forcing`."""

    def __init__(self, program: Program, forcing: Sequence[Node]) -> None:
        super().__init__(program)
        self.slots = {node: slot for slot, node in enumerate(forcing)}

    def is_input(self, node: Node) -> bool:
        return node in self.slots or super().is_input(node)

    def read(self, node: Node) -> Text:
        return Text(f"forcing[{self.slots[node]}]") if node in self.slots else super().read(node)


def context(program: Program, count: int) -> dict[str, object]:
    """The bodies that fill `forcing`, and that go from it to the first `count` rates."""
    rates = program.rates[:count]
    forcing = _of_time_alone(program, rates)
    return {
        "forcing_count": len(forcing),
        "forcing_body": Printer(program).assign(
            [(f"forcing[{slot}]", node) for slot, node in enumerate(forcing)]
        ),
        "forced_rates_body": ForcedPrinter(program, forcing).assign(
            [(f"out[{i}]", node) for i, node in enumerate(rates)]
        ),
    }


def _of_time_alone(program: Program, roots: Sequence[Node]) -> list[Node]:
    """The largest parts of `roots` that vary, yet hold no variable."""
    of_state = set(program.variables)
    for node in reachable(roots, lambda node: node.operands):
        if node.op == "solve" or of_state.intersection(node.operands):
            of_state.add(node)

    def is_forcing(node: Node) -> bool:
        return node.varies and node not in of_state and node.op not in CONDITIONS

    outer = reachable(roots, lambda node: () if is_forcing(node) else node.operands)
    return [node for node in outer if is_forcing(node)]

"""The bodies of the functions that evaluate a system at one point."""

from collections import defaultdict
from collections.abc import Sequence

from symgen.codegen.nodes import Node
from symgen.codegen.printer import ConstantPrinter, Printer, Text, accumulate, row_sum
from symgen.codegen.program import Program


def rates_body(program: Program, rows: Sequence[int] | None = None) -> list[str]:
    """Fills a `Slope`: the rates and the Jacobian's varying entries, or just those of `rows`."""
    wanted = range(len(program.rates)) if rows is None else rows
    by_row = jacobian_rows(program)
    entries = {node for i in wanted for node, _ in by_row[i]}
    outputs = [(f"slope.rate[{i}]", program.rates[i]) for i in wanted]
    outputs += [
        (f"slope.jacobian[{i}]", node)
        for i, node in enumerate(program.varying_entries)
        if node in entries
    ]
    return Printer(program).assign(outputs)


def tangent_body(program: Program, rows: Sequence[int] | None = None) -> list[str]:
    """Applies the Jacobian in a `Slope` to one block of tangent columns."""
    wanted = range(program.system.model.perturbed) if rows is None else rows
    by_row = jacobian_rows(program)
    printer = Printer(program)
    printer.compute(node for i in wanted for node, _ in by_row[i] if not node.varies)
    coefficients = printer.texts | {
        node: Text(f"slope.jacobian[{i}]") for i, node in enumerate(program.varying_entries)
    }
    for i in wanted:
        terms = [(node, Text(f"tangent[{j}]")) for node, j in by_row[i]]
        printer.lines += accumulate(f"out[{i}]", row_sum(terms, coefficients))
    return printer.lines


def observed_body(program: Program) -> list[str]:
    return Printer(program).assign([(f"out[{i}]", node) for i, node in enumerate(program.observed)])


def constants_body(program: Program) -> list[str]:
    """Fills the slots that the other functions asked for, so it is printed last."""
    outputs = [(f"constants[{slot}]", node) for node, slot in program.constants.items()]
    return ConstantPrinter(program).assign(outputs)


def jacobian_rows(program: Program) -> dict[int, list[tuple[Node, int]]]:
    """Each row's non-zero entries, with their columns."""
    rows = defaultdict(list)
    for (row, column), node in program.jacobian.items():
        rows[row].append((node, column))
    return rows

"""The bodies of the functions that evaluate a system at one point."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import sympy as sp

from symgen.codegen.nodes import Node, chart_parts
from symgen.codegen.printer import Body, ConstantPrinter, Printer, Text, accumulate, row_sum
from symgen.codegen.program import Program


@dataclass(frozen=True)
class Values:
    """The body of a function that fills the array `out`."""

    count: int
    body: Body


@dataclass(frozen=True)
class Slope:
    """The bodies for templates/integrators/slope.pyx.j2."""

    rates: Body
    tangent: Body

    @classmethod
    def of(cls, program: Program) -> "Slope":
        return cls(rates_body(program), tangent_body(program))


def rates_body(
    program: Program,
    rows: Sequence[int] | None = None,
    layers: Sequence[Node] = (),
    further: Iterable[Node] = (),
) -> Body:
    """Fills a `Slope`: the rates and the Jacobian's varying entries, or just those of `rows`."""
    wanted = range(len(program.rates)) if rows is None else rows
    by_row = jacobian_rows(program)
    needed = {node for i in wanted for node, _ in by_row[i]}.union(further)
    entries = {i: node for i, node in enumerate(program.varying_entries) if node in needed}
    printer = Printer(program, chart_parts([*program.rates, *program.varying_entries, *layers]))
    printer.compute([*(program.rates[i] for i in wanted), *entries.values(), *layers])
    write_rates(printer, "slope.rate", wanted)
    outputs = [(f"slope.jacobian[{i}]", node) for i, node in entries.items()]
    return printer.assign(outputs + [(f"slope.layers[{i}]", node) for i, node in enumerate(layers)])


def write_rates(printer: Printer, array: str, rows: Sequence[int]) -> None:
    for i in rows:
        printer.write_value(f"{array}[{i}]", printer.program.rates[i], printer.real)


def tangent_body(program: Program, rows: Sequence[int] | None = None) -> Body:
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


def values_of(program: Program, expressions: Iterable[sp.Expr]) -> Values:
    nodes = [program.graph.convert(expression) for expression in expressions]
    outputs = [(f"out[{i}]", node) for i, node in enumerate(nodes)]
    return Values(len(nodes), Printer(program, chart_parts(nodes)).assign(outputs))


def constants_of(program: Program) -> Values:
    """Fills the slots that the other functions asked for, so it is printed last."""
    outputs = [(f"constants[{slot}]", node) for node, slot in program.constants.items()]
    return Values(len(program.inputs) + len(outputs), ConstantPrinter(program).assign(outputs))


def jacobian_rows(program: Program) -> dict[int, list[tuple[Node, int]]]:
    """Each row's non-zero entries, with their columns."""
    rows = defaultdict(list)
    for (row, column), node in program.jacobian.items():
        rows[row].append((node, column))
    return rows

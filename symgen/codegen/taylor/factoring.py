"""The Jacobian times a column, with as few products of varying quantities as can be found.

Each such product costs Taylor's method a convolution. In a chain, one spring's stiffness stands in
four entries, but it multiplies only the difference of two components, once.
"""

from collections import defaultdict
from typing import NamedTuple

from symgen.codegen.graph import Graph
from symgen.codegen.nodes import Degree, Node, Op, reachable
from symgen.codegen.program import Program

Combination = tuple[tuple[int, bool], ...]  # components, each with whether it is subtracted


class Product(NamedTuple):
    series: Node
    combination: Combination


class Row(NamedTuple):
    """A sum of terms, each with a constant factor."""

    components: list[tuple[Node, int]]
    products: list[tuple[Node, Product]]


def tangent_rows(program: Program) -> dict[int, Row]:
    graph, one = program.graph, program.graph.number(1.0)
    whole = {
        node: {node.operands[0]: graph.number(-1.0)} if node.op is Op.NEGATE else {node: one}
        for node in program.varying_entries
    }
    forms = (_rows(program, whole), _rows(program, _linear_parts(program)))
    return min(forms, key=lambda rows: len(products_in(rows)))


def products_in(rows: dict[int, Row]) -> list[Product]:
    return list(dict.fromkeys(product for row in rows.values() for _, product in row.products))


def _rows(program: Program, parts: dict[Node, dict[Node, Node]]) -> dict[int, Row]:
    graph, one = program.graph, program.graph.number(1.0)
    rows: dict[int, Row] = defaultdict(lambda: Row([], []))
    groups = defaultdict(list)
    for (i, j), entry in program.jacobian.items():
        for series, factor in (parts[entry] if entry.varies else {one: entry}).items():
            if series is one:
                rows[i].components.append((factor, j))
            else:
                size, minus = graph.unsigned(factor)
                groups[i, series, size].append((j, minus))
    for (i, series, size), members in groups.items():
        flipped = members[0][1]
        product = Product(series, tuple((j, minus != flipped) for j, minus in members))
        rows[i].products.append((graph.negate(size) if flipped else size, product))
    return dict(sorted(rows.items()))


def _linear_parts(program: Program) -> dict[Node, dict[Node, Node]]:
    """Each entry as constant factors of nonlinear nodes, and of the number 1."""
    graph, one = program.graph, program.graph.number(1.0)
    parts: dict[Node, dict[Node, Node]] = {}
    for node in reachable(program.varying_entries, lambda n: n.operands * _is_linear(n)):
        if not _is_linear(node):
            parts[node] = {node: one} if node.varies else {one: node}
            continue
        first, last = node.operands[0], parts[node.operands[-1]]
        if node.op is Op.MULTIPLY:
            parts[node] = {series: _times(graph, first, factor) for series, factor in last.items()}
            continue
        total = parts[node] = {} if node.op is Op.NEGATE else dict(parts[first])
        for series, factor in last.items():
            signed = factor if node.op is Op.ADD else graph.negate(factor)
            total[series] = graph.node(Op.ADD, total[series], signed) if series in total else signed
    return parts


def _is_linear(node: Node) -> bool:
    scaling = node.op is Op.MULTIPLY and not node.operands[0].varies
    return node.degree == Degree.GENERAL and (
        scaling or node.op in (Op.ADD, Op.SUBTRACT, Op.NEGATE)
    )


def _times(graph: Graph, *factors: Node) -> Node:
    (a, minus_a), (b, minus_b) = map(graph.unsigned, factors)
    product = a if b is graph.number(1.0) else graph.node(Op.MULTIPLY, a, b)
    return graph.negate(product) if minus_a != minus_b else product

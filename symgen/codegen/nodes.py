"""The nodes of the expression graph, and the walk over them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import Enum, IntEnum

import sympy as sp

from symgen.codegen.functions import Function


class Op(Enum):
    """What a node does. The value is its operator or its function in the kernel."""

    INPUT = "input"
    NUMBER = "number"
    SAME = "same"  # its operand, under another name
    ADD = "+"
    SUBTRACT = "-"
    MULTIPLY = "*"
    NEGATE = "negative"
    RECIPROCAL = "reciprocal"
    CALL = "call"
    SELECT = "select"
    BY_CHART = "by_chart"  # conditions and values in turn
    SEAM = "seam"  # its second operand where the first is within (-1, 1), or else its third
    BELOW = "below"
    AT_MOST = "at_most"
    EQUAL = "equal"
    AND = "&"
    OR = "|"
    SOLVE = "solve"  # mass * accelerations = forces
    SOLVED = "solved"  # one of those accelerations
    WEIGHTED = "weighted"  # the series k u[k]


COMPARISONS = {"<": Op.BELOW, "<=": Op.AT_MOST, "==": Op.EQUAL}
CONDITIONS = {*COMPARISONS.values(), Op.AND, Op.OR}
SUMS = (Op.ADD, Op.SUBTRACT)


class Degree(IntEnum):
    """How a value changes with time within a step."""

    CONSTANT = 0
    LINEAR = 1
    GENERAL = 2


@dataclass(frozen=True, eq=False)
class Node:
    """One operation. The graph never holds two that are alike, so identity is equality."""

    index: int
    op: Op
    operands: tuple["Node", ...]
    payload: float | sp.Symbol | Function | None
    degree: Degree
    depth: int

    @property
    def varies(self) -> bool:
        return self.degree > Degree.CONSTANT

    def __hash__(self) -> int:
        return self.index


def operands_of(node: Node) -> tuple[Node, ...]:
    return node.operands


def charts_of(node: Node) -> list[tuple[Node | None, Node]]:
    """Each of its values, with the condition under which it has that one."""
    if node.op is not Op.BY_CHART:
        return [(None, node)]
    return list(zip(node.operands[::2], node.operands[1::2], strict=True))


def chart_parts(
    roots: Iterable[Node], needs: Callable[[Node], Iterable[Node]] = operands_of
) -> dict[Node, Node]:
    """The nodes that only one chart's values need, each with that chart's condition."""
    values: dict[Node | None, list[Node]] = {}
    for chart, value in (pair for root in roots for pair in charts_of(root)):
        values.setdefault(chart, []).append(value)
    owners: dict[Node, Node | None] = {}
    for chart, own in values.items() if values.keys() != {None} else ():
        for node in reachable(own, needs):
            owners[node] = None if node in owners else chart
    return {node: chart for node, chart in owners.items() if chart and node.varies}


def reachable(
    roots: Iterable[Node], operands: Callable[[Node], Iterable[Node]] = operands_of
) -> list[Node]:
    """The roots and all they depend on, each after its operands unless these form a cycle."""
    ordered: list[Node] = []
    seen: set[Node] = set()
    pending = [(root, False) for root in reversed(list(roots))]
    while pending:
        node, expanded = pending.pop()
        if expanded:
            ordered.append(node)
        elif node not in seen:
            seen.add(node)
            pending += [(node, True), *((n, False) for n in reversed(list(operands(node))))]
    return ordered


def degree_of(op: Op, operands: tuple[Node, ...]) -> Degree:
    degrees = [node.degree for node in operands]
    if op in (Op.ADD, Op.SUBTRACT, Op.NEGATE) or not any(degrees):
        return max(degrees, default=Degree.CONSTANT)
    return Degree(min(sum(degrees), Degree.GENERAL)) if op is Op.MULTIPLY else Degree.GENERAL

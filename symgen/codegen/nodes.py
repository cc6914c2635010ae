"""The nodes of the expression graph, and the walk over them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import IntEnum

import sympy as sp

from symgen.codegen.functions import Function

COMPARISONS = {"<": "below", "<=": "at_most", "==": "equal"}
CONDITIONS = {*COMPARISONS.values(), "&", "|"}


class Degree(IntEnum):
    """How a value changes with time within a step."""

    CONSTANT = 0
    LINEAR = 1
    GENERAL = 2


@dataclass(frozen=True, eq=False)
class Node:
    """One operation. The graph never holds two that are alike, so identity is equality."""

    index: int
    op: str
    operands: tuple["Node", ...]
    payload: float | sp.Symbol | Function | None
    degree: Degree
    depth: int

    @property
    def varies(self) -> bool:
        return self.degree > Degree.CONSTANT

    def __hash__(self) -> int:
        return self.index


def reachable(roots: Iterable[Node], operands: Callable[[Node], Iterable[Node]]) -> list[Node]:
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


def degree_of(op: str, operands: tuple[Node, ...]) -> Degree:
    degrees = [node.degree for node in operands]
    if op in ("+", "-", "negative") or not any(degrees):
        return max(degrees, default=Degree.CONSTANT)
    return Degree(min(sum(degrees), Degree.GENERAL)) if op == "*" else Degree.GENERAL

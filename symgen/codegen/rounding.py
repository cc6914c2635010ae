"""A running bound on the rounding in a model's rates, which no step control should try to beat.

Each node gets a size, such that its error is about that size times the precision of a double. It
exceeds the node's value where terms cancel.
"""

import math
from collections.abc import Mapping, Sequence
from functools import reduce

import sympy as sp

from symgen.codegen.functions import FUNCTIONS, POWER, SQRT, Function
from symgen.codegen.nodes import CONDITIONS, SUMS, Node, Op, reachable
from symgen.codegen.printer import Body, Printer
from symgen.codegen.program import Program

_FLAT = {FUNCTIONS[f] for f in (sp.sign, sp.Heaviside, sp.floor, sp.ceiling)}


def rounding_body(program: Program) -> Body:
    """Fills `out` with the size of each rate, from that of each variable in `sizes`."""
    sizes = Bounds(program).over(program.rates[: len(program.system.model.state)])
    return Printer(program).assign([(f"out[{i}]", size) for i, size in enumerate(sizes)])


class Bounds:
    def __init__(self, program: Program, sizes: Mapping[Node, Node] | None = None) -> None:
        """By default, the variables' `sizes` are the printed function's array of that name."""
        self.graph = program.graph
        self.sizes = {program.time: self.magnitude(program.time), **(sizes or {})}
        self.sizes |= {node: self.magnitude(node) for node in program.inputs}
        if sizes is None:
            for i, variable in enumerate(program.variables[: len(program.system.model.state)]):
                self.sizes[variable] = program.further_input(f"sizes[{i}]")

    def over(self, roots: Sequence[Node]) -> list[Node]:
        for node in reachable(roots):
            if node.varies and node.op not in (*CONDITIONS, Op.SOLVE) and node not in self.sizes:
                self.sizes[node] = self.of(node)
        return [self.total(root) for root in roots]

    def of(self, node: Node) -> Node:
        first, last = node.operands[0], node.operands[-1]
        if node.op in SUMS:  # a constant's own rounding is the same at every stage
            own = [] if first.varies and last.varies else [self.magnitude(node)]
            return self.sum(self.total(first, last), *own)
        if node.op is Op.MULTIPLY:
            shares = ((first, last), (last, first))
            return self.sum(*(self.through(slope, part) for slope, part in shares if part.varies))
        if node.op is Op.RECIPROCAL:
            return self.times(self.magnitude(node), self.through(node, first))
        if node.op in (Op.SELECT, Op.SEAM):
            return self.graph.node(node.op, first, *map(self.total, node.operands[1:]))
        if node.op is Op.SOLVED:
            return self.of_acceleration(node)
        if isinstance(node.payload, Function):
            return self.of_call(node, node.payload)
        return self.total(*node.operands)

    def of_call(self, node: Node, function: Function) -> Node:
        graph, size, first = self.graph, self.magnitude(node), node.operands[0]
        if function in _FLAT:
            return graph.number(0.0)
        if function in (SQRT, POWER):  # at a root's zero the slope has no bound, but the error has
            relative = self.through(graph.node(Op.RECIPROCAL, first), first)
            most = graph.node(Op.CALL, relative, graph.number(1e15), payload=FUNCTIONS[sp.Min])
            return self.sum(size, self.times(size, most))
        if function is FUNCTIONS[sp.atan2]:
            radius = self.sum(*map(self.magnitude, node.operands))
            return self.sum(
                size, self.times(graph.node(Op.RECIPROCAL, radius), self.total(*node.operands))
            )
        if function.slope is None:  # those have slopes of about 1
            return self.sum(size, self.total(*node.operands))
        u, f = sp.Dummy(), sp.Dummy()
        graph.alias(u, first)
        graph.alias(f, node)
        slope = graph.convert(function.slope(u, f))
        return self.sum(size, self.through(slope, first))

    def of_acceleration(self, node: Node) -> Node:
        """As if each entry of the inverse mass were `count` over the mean of its two inertias."""
        assert isinstance(node.payload, float)
        operands = node.operands[0].operands
        count = math.isqrt(len(operands))
        lightness = [
            self.graph.node(
                Op.RECIPROCAL, self.graph.node(Op.CALL, self.magnitude(m), payload=SQRT)
            )
            for m in operands[: count * count : count + 1]
        ]
        sizes = (self.sum(self.magnitude(f), self.total(f)) for f in operands[count * count :])
        shared = self.times(
            self.graph.number(float(count)), self.sum(*map(self.times, lightness, sizes))
        )
        return self.times(lightness[int(node.payload)], shared)

    def through(self, slope: Node, part: Node) -> Node:
        return self.times(self.magnitude(slope), self.total(part))

    def total(self, *parts: Node) -> Node:
        return self.sum(*(self.sizes[part] for part in parts if part in self.sizes))

    def magnitude(self, node: Node) -> Node:
        node = self.graph.unsigned(node)[0]
        if node.op is Op.NUMBER:
            return node
        return self.graph.node(Op.CALL, node, payload=FUNCTIONS[sp.Abs])

    def sum(self, *terms: Node) -> Node:
        return reduce(lambda a, b: self.graph.node(Op.ADD, a, b), terms or [self.graph.number(0.0)])

    def times(self, a: Node, b: Node) -> Node:
        return self.graph.node(Op.MULTIPLY, a, b)

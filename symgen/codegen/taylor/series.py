"""Which Taylor series a program needs, and what they cost.

Every function f(u) is known by its slope g = df/du, so one recurrence serves them all:
k f[k] = sum over j of (j u[j]) g[k - j].
"""

from collections.abc import Collection, Sequence

import sympy as sp

from symgen.codegen.functions import FUNCTIONS, POWER, SQRT, WRAPPED, Function, sympy_name
from symgen.codegen.nodes import CONDITIONS, Degree, Node, Op, chart_parts, reachable
from symgen.codegen.polynomials import Table
from symgen.codegen.program import Program
from symgen.codegen.taylor.branches import margins

# What the series of a polynomial costs, where it is in use.
POLYNOMIAL_CONVOLUTIONS = 10


class NotAnalyticError(Exception):
    """The program has a term with no Taylor recurrence; the message names it."""


class Expansion:
    """The varying nodes of a program's orbit, closed under differentiation.

    The columns read the series of the nodes in `factors`, and expand the variables in `elsewhere`.
    """

    def __init__(
        self, program: Program, factors: Sequence[Node], elsewhere: Collection[Node] = ()
    ) -> None:
        self.graph = program.graph
        self.slopes: dict[Node, Node] = {}
        self.falling: set[Node] = set()  # the calls whose slope is stored with its sign changed
        self.weighted: dict[Node, Node] = {}  # a call's series j u[j]
        pairs = zip(program.variables, program.rates, strict=True)
        self.rates = {variable: rate for variable, rate in pairs if variable not in elsewhere}
        # What must keep its sign, or the series would go on along a wrong branch.
        signed = dict.fromkeys(map(self.graph.convert, margins(program.system.model)))
        self.margins = [node for node in signed if node.varies]
        roots = [*self.rates, *self.rates.values(), *factors, *self.margins]
        self.nodes = [node for node in reachable(roots, self._needs) if node.varies]
        self.chart_parts = chart_parts(roots, self._needs)
        remembered = {operand for node in self.nodes for operand in self._remembers(node)}
        # The arguments of the model's functions with flat tails, which bound the step.
        self.tail_arguments = self._tail_arguments(program.rates[: len(program.system.model.state)])
        remembered |= {*factors, *self.tail_arguments, *self.margins}
        # What is linear in time has two terms, which are stored once and for all.
        general = [node for node in self.nodes if node.degree == Degree.GENERAL]
        read = [*self.rates.values(), *(operand for node in general for operand in node.operands)]
        remembered |= {node for node in read if node.degree == Degree.LINEAR}
        remembered -= {*program.variables}
        # The series whose earlier terms are read again; the variables come first.
        stored = [*program.variables, *sorted(remembered, key=lambda node: node.index)]
        self.slots = {node: slot for slot, node in enumerate(stored)}
        self.stored = [node for node in stored if node not in elsewhere]

    def convolutions(self) -> float:
        """Sums over all earlier terms that one order takes, for the orbit; a square is half."""
        return sum(map(self._convolutions, self.nodes))

    def rate_of(self, node: Node) -> Node:
        """The constant time derivative of a node that is linear in time."""
        if node.op is Op.INPUT or not node.varies:
            return self.graph.number(float(node.varies))
        operands = [self._stand_in(self.rate_of(n)) if n.varies else 0 for n in node.operands]
        if node.op is Op.MULTIPLY:
            return self.graph.convert(self._stand_in(node.operands[0]) * operands[1])
        sign = 1 if node.op is Op.ADD else -1
        return self.graph.convert(sum(operands[:-1]) + sign * operands[-1])

    def _tail_arguments(self, rates: Sequence[Node]) -> list[Node]:
        """A 0/0 can have flat tails too, as u coth(u) has, although its parts have poles."""
        own = reachable(rates, self._needs)
        flat = [n for n in own if isinstance(n.payload, Function) and n.payload.flattens]
        seams = [node for node in own if node.op is Op.SEAM]
        if seams:  # near one, a root or a quotient in its formula has a series that means nothing
            read = reachable(rates, lambda n: n.operands[: 2 if n.op is Op.SEAM else None])
            wild = {n for n in {*own} - {*read} if n.payload is SQRT or n.op is Op.RECIPROCAL}
            flat = [node for node in flat if wild.isdisjoint(reachable([node]))]
        arguments = (node.operands[0] for node in (*flat, *seams))
        return list(dict.fromkeys(argument for argument in arguments if argument.varies))

    def _convolutions(self, node: Node) -> float:
        if isinstance(node.payload, Table):
            return POLYNOMIAL_CONVOLUTIONS
        if node.op is Op.SEAM:
            return 0
        if not self._remembers(node) or Degree.LINEAR in (n.degree for n in node.operands):
            return 0
        return 0.5 if len(self._remembers(node)) == 1 else 1

    def _needs(self, node: Node) -> tuple[Node, ...]:
        if not node.varies:
            return ()
        if node.op in CONDITIONS:
            raise NotAnalyticError("an Eq in a condition, or a root or logarithm beside a switch")
        if node.op is Op.SOLVE:
            raise NotAnalyticError("a mass matrix that is solved at run time")
        if (
            node.op is not Op.CALL
            or node.payload in (SQRT, WRAPPED)
            or isinstance(node.payload, Table)
        ):
            return node.operands
        if node.payload is FUNCTIONS[sp.atan2]:
            self.slopes[node], self.weighted[node] = self._turning(*node.operands)
            return (*node.operands, self.slopes[node], self.weighted[node])
        slope, argument = self._slope(node)
        if slope.op is Op.NEGATE:  # so a sine and a cosine need only each other
            self.falling.add(node)
        self.slopes[node] = slope.operands[0] if node in self.falling else slope
        if argument.degree > Degree.LINEAR:
            argument = self.graph.node(Op.WEIGHTED, argument)
        self.weighted[node] = argument
        return (*node.operands, self.slopes[node], argument)

    def _slope(self, node: Node) -> tuple[Node, Node]:
        """df/du, and the u that it is taken in."""
        function, graph = node.payload, self.graph
        assert isinstance(function, Function)
        f, *u = (self._stand_in(operand) for operand in (node, *node.operands))
        if function is POWER and not node.operands[1].varies:
            return graph.convert(u[1] * f / u[0]), node.operands[0]
        if function is POWER:
            return node, graph.convert(u[1] * sp.log(u[0]))
        if function in (FUNCTIONS[sp.Max], FUNCTIONS[sp.Abs]):  # any other is a switch by now
            raise NotAnalyticError("a root or logarithm beside a switch")
        if function.slope is None:
            raise NotAnalyticError(f"the function {sympy_name(function)}")
        return graph.convert(function.slope(u[0], f)), node.operands[0]

    def _turning(self, *sides: Node) -> tuple[Node, Node]:
        """The two factors of d atan2(y, x) = (x dy - y dx) / (x^2 + y^2)."""
        y, x = map(self._stand_in, sides)
        dy, dx = (self._stand_in(self.graph.node(Op.WEIGHTED, n)) if n.varies else 0 for n in sides)
        return self.graph.convert(1 / (x**2 + y**2)), self.graph.convert(x * dy - y * dx)

    def _stand_in(self, node: Node) -> sp.Expr:
        if node.op is Op.NUMBER and node.payload == 1:
            return sp.S.One
        symbol = sp.Dummy()
        self.graph.alias(symbol, node)
        return symbol

    def _remembers(self, node: Node) -> set[Node]:
        """The series whose earlier terms this node's recurrence reads."""
        if node.op is Op.MULTIPLY and all(operand.varies for operand in node.operands):
            return {*node.operands}
        if node.op is Op.RECIPROCAL:
            return {node, *node.operands}
        if node.payload is SQRT:
            return {node}
        if node.op is Op.SEAM or isinstance(node.payload, Table):
            return {node.operands[0]} if node.operands[0].varies else set()
        if node.op is Op.CALL and node.payload is not WRAPPED:
            return {self.slopes[node], self.weighted[node]}
        return set()

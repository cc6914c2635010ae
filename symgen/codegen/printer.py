"""Prints nodes as the statements of one Cython function."""

import math
import textwrap
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from enum import IntEnum
from typing import NamedTuple

import sympy as sp

from symgen.codegen.functions import FUNCTIONS, Function
from symgen.codegen.names import Names
from symgen.codegen.nodes import CONDITIONS, Node, Op, charts_of, reachable
from symgen.codegen.program import Program

# A longer expression gets a name of its own, which also keeps Cython's recursion shallow.
LONGEST_INLINE = 44

Body = list[str]  # the statements of one function


class Binding(IntEnum):
    SUM = 0
    PRODUCT = 1
    ATOM = 2


class Text(NamedTuple):
    """An expression, and how tightly it holds together."""

    code: str
    binding: Binding = Binding.ATOM

    def within(self, binding: Binding) -> str:
        return self.code if self.binding >= binding else f"({self.code})"


def combine(left: Text, op: str, right: Text) -> Text:
    """One binary operation, bracketed so that C evaluates it in the graph's order."""
    binding = Binding.SUM if op in "+-|" else Binding.PRODUCT
    if op in "+*" and right.binding == binding and left.binding != binding:
        left, right = right, left
    return Text(f"{left.within(binding)} {op} {right.within(Binding(binding + 1))}", binding)


def negate(text: Text) -> Text:
    return Text(f"-{text.within(Binding.PRODUCT)}", Binding.PRODUCT)


def seam(offset: str, near: str, far: str, *, word: Callable[[str], str] = str) -> Text:
    inside = f"{word('below')}({word('magnitude')}({offset}), {word('spread')}(1.0))"
    return Text(f"{word('select')}({inside}, {near}, {far})")


class _Branch(NamedTuple):
    locals: dict[str, list[str]]  # by type; Cython lets nothing be declared under an `if`
    lines: Body

    def declarations(self) -> Body:
        return [
            f"cdef {kind} {line}" for kind, names in self.locals.items() for line in _listed(names)
        ]


def _listed(names: Sequence[str]) -> list[str]:
    return [line.rstrip(",") for line in textwrap.wrap(", ".join(names), 80)]


class Printer:
    """Prints the values of nodes. What is used once stays inline; the rest gets a name.

    The statements of the nodes in `chart_parts` come last, each under its chart's condition.
    """

    def __init__(self, program: Program, chart_parts: Mapping[Node, Node] | None = None) -> None:
        self.program = program
        self.labels = program.graph.labels
        self.names = Names(self.labels.names.taken)
        self.lines: Body = []
        self.texts: dict[Node, Text] = {}
        self._chart_parts = chart_parts or {}
        self._branches: dict[Node, _Branch] = defaultdict(lambda: _Branch({}, []))

    def assign(self, outputs: Sequence[tuple[str, Node]]) -> Body:
        """The statements that store each node in its target."""
        self.compute(node for _, node in outputs)
        for target, node in outputs:
            if node.op is Op.BY_CHART:
                self.write_value(target, node, self.real)
            else:
                self.write(node, f"{target} = {self.real(node)}")
        return self.body()

    def write(self, node: Node, line: str) -> None:
        """Add a statement, to be run wherever `node` is needed."""
        chart = None if self.is_input(node) else self._chart_parts.get(node)
        (self.lines if chart is None else self._branches[chart].lines).append(line)

    def write_value(self, target: str, node: Node, code_of: Callable[[Node], str]) -> None:
        """Store the code of a node's value in each of its charts, and zero outside them."""
        if node.op is not Op.BY_CHART:
            self.lines.append(f"{target} = {code_of(node)}")
            return
        self.lines.append(f"{target} = spread(0.0)")
        for chart, value in charts_of(node):
            assert chart is not None
            if value.op is Op.NUMBER and value.payload == 0:
                continue
            code = code_of(value)
            if self.program.sweep:
                code = f"select({self.texts[chart].code}, {code}, {target})"
            self._branches[chart].lines.append(f"{target} = {code}")

    def body(self) -> Body:
        lines = list(self.lines)
        for chart, branch in self._branches.items():
            lines += ["", *branch.declarations(), f"if any_set({self.texts[chart].code}):"]
            lines += [f"    {line}" for line in branch.lines]
        return lines

    def compute(self, roots: Iterable[Node]) -> None:
        roots = list(roots)
        nodes = reachable(roots, self.operands)
        uses = Counter([*roots, *(operand for node in nodes for operand in self.operands(node))])
        waves = self._wave_pairs(nodes)
        for node in sorted(nodes, key=lambda node: not self.is_input(node)):
            if node in self.texts or node.op is Op.BY_CHART:
                continue
            if node.op is Op.NUMBER:
                self.texts[node] = _number(node)
            elif self.is_input(node):
                self.texts[node] = self.read(node)
            elif node.op is Op.SOLVE:
                self._solve(node)
            elif node in waves:
                self._sincos(*waves[node])
            else:
                self.texts[node] = self.keep(node, self.formula(node), uses[node])

    def is_input(self, node: Node) -> bool:
        return node.op is Op.INPUT or not (node.varies or node.op in CONDITIONS)

    def operands(self, node: Node) -> Sequence[Node]:
        return () if self.is_input(node) else node.operands

    def read(self, node: Node) -> Text:
        place = self.program.place(node)
        is_named = node in self.labels or (not node.varies and self.labels.suggest(node))
        return self.declare(node, place) if is_named and place != "time" else Text(place)

    def keep(self, node: Node, text: Text, uses: int) -> Text:
        if uses > 1 or node in self.labels or len(text.code) > LONGEST_INLINE:
            return self.declare(node, text.code)
        return text

    def declare(self, node: Node, code: str) -> Text:
        name = self.name(node)
        if note := self.labels.notes.get(node):
            self.write(node, f"# {note}")
        kind = "" if self._declared_ahead(node, name) else f"cdef {self.type_of(node)} "
        self.write(node, f"{kind}{name} = {code}")
        return Text(name)

    def _declared_ahead(self, node: Node, *names: str) -> bool:
        if node not in self._chart_parts or self.is_input(node):
            return False
        self._branches[self._chart_parts[node]].locals.setdefault(self.type_of(node), []).extend(
            names
        )
        return True

    def type_of(self, node: Node) -> str:
        return self.word("mask" if node.op in CONDITIONS else "real")

    def word(self, usual: str) -> str:
        return self.program.words.get(usual, usual)

    def name(self, node: Node) -> str:
        if node in self.labels:
            return self.labels[node]
        wish = self.labels.suggest(node)
        return self.names.like(wish) if wish else self.names.numbered("e")

    def real(self, node: Node) -> str:
        """The node's code where a whole `real` is needed: a bare number is no vector."""
        code = self.texts[node].code
        is_bare = node.op is Op.NUMBER and self.program.sweep
        return f"{self.word('spread')}({code})" if is_bare else code

    def formula(self, node: Node) -> Text:
        if node.op is Op.SOLVED:
            return Text(f"acceleration[{node.payload:.0f}]")
        if node.op is Op.WEIGHTED:  # term 0 of the series j u[j]
            return Text("spread(0.0)")
        texts = [self.texts[operand] for operand in node.operands]
        if node.op in (Op.ADD, Op.SUBTRACT, Op.MULTIPLY, Op.AND, Op.OR):
            return combine(texts[0], node.op.value, texts[1])
        if node.op is Op.NEGATE:
            return negate(texts[0])
        if node.op is Op.SAME:
            return texts[0]
        if node.op is Op.SEAM:
            return seam(texts[0].code, *map(self.real, node.operands[1:]), word=self.word)
        name = node.op.value
        if isinstance(node.payload, Function):
            self.program.functions[node.payload] = None
            name = node.payload.name
        return Text(f"{self.word(name)}({', '.join(map(self.real, node.operands))})")

    def _wave_pairs(self, nodes: list[Node]) -> dict[Node, tuple[Node, Node]]:
        """Each sine and cosine whose partner is needed too: one call gives both."""
        calls = {(n.payload, n.operands): n for n in nodes if n.op is Op.CALL and self.is_plain(n)}
        pairs = {}
        for (function, operands), sine in calls.items():
            cosine = calls.get((FUNCTIONS[sp.cos], operands))
            if function is not FUNCTIONS[sp.sin] or cosine is None:
                continue
            if self._chart_parts.get(sine) is self._chart_parts.get(cosine):
                pairs[sine] = pairs[cosine] = (sine, cosine)
        return pairs

    def is_plain(self, node: Node) -> bool:
        """Whether this function computes the node's own value."""
        return not self.is_input(node)

    def _sincos(self, sine: Node, cosine: Node) -> None:
        self.program.functions[FUNCTIONS[sp.sin]] = None
        names = self.name(sine), self.name(cosine)
        if not self._declared_ahead(sine, *names):
            self.lines.append(f"cdef {self.type_of(sine)} {names[0]}, {names[1]}")
        self.write(sine, f"sincos({self.real(sine.operands[0])}, &{names[0]}, &{names[1]})")
        self.texts[sine], self.texts[cosine] = map(Text, names)

    def _solve(self, node: Node) -> None:
        size = math.isqrt(len(node.operands))
        targets = [f"slope.mass[{i}][{j}]" for i in range(size) for j in range(size)]
        targets += [f"force[{i}]" for i in range(size)]
        self.lines += [f"cdef real {name}[{size}]" for name in ("force", "acceleration")]
        self.lines += [f"{t} = {self.real(n)}" for t, n in zip(targets, node.operands, strict=True)]
        self.lines.append("solve_mass(slope, force, acceleration)")
        self.texts[node] = Text("acceleration")


class ConstantPrinter(Printer):
    """Prints what depends on the parameters alone."""

    def is_input(self, node: Node) -> bool:
        return node.op is Op.INPUT

    def read(self, node: Node) -> Text:
        return self.declare(node, f"parameters[{self.program.parameters.index(node)}]")


def row_sum(terms: Sequence[tuple[Node, Text]], coefficients: Mapping[Node, Text]) -> list[Text]:
    """The terms of a Jacobian row times a column, without factors of one."""
    products = []
    for node, component in terms:
        if node.op is Op.NUMBER and node.payload in (1.0, -1.0):
            products.append(component if node.payload == 1.0 else negate(component))
        else:
            products.append(combine(coefficients[node], "*", component))
    return products


def accumulate(target: str, terms: Sequence[Text]) -> list[str]:
    """Statements that sum the terms of a tangent row into `target`, a line's worth at a time."""
    sums: list[Text] = []
    for term in terms:
        if not sums or len(sums[-1].code) + len(term.code) > 1.5 * LONGEST_INLINE:
            sums.append(term)
        elif term.code.startswith("-"):
            sums[-1] = Text(f"{sums[-1].code} - {term.code[1:]}")
        else:
            sums[-1] = Text(f"{sums[-1].code} + {term.code}")
    first, *rest = [text.code for text in sums] or ["zero_lanes()"]
    return [f"{target} = {first}", *(f"{target} += {code}" for code in rest)]


def _number(node: Node) -> Text:
    assert isinstance(node.payload, float)
    if math.isnan(node.payload):
        return Text("math.NAN")
    if math.isinf(node.payload):  # the bound of a condition
        return Text("math.INFINITY") if node.payload > 0 else negate(Text("math.INFINITY"))
    # repr() gives the shortest digits that read back to the same double.
    return Text(repr(node.payload), Binding.PRODUCT if node.payload < 0 else Binding.ATOM)

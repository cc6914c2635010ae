"""What the nodes of a graph are called, alike in every function of a kernel."""

from collections.abc import Iterable

import sympy as sp

from symgen.codegen.functions import Function
from symgen.codegen.names import LONGEST_NAME, Names
from symgen.codegen.nodes import Node, Op

_FORMS = {
    Op.ADD: "{}_plus_{}",
    Op.SUBTRACT: "{}_minus_{}",
    Op.MULTIPLY: "{}_{}",
    Op.NEGATE: "minus_{}",
    Op.RECIPROCAL: "over_{}",
    Op.WEIGHTED: "k_times_{}",
}
_NUMBERS = {0.5: "half", 1.0: "one", 2.0: "two"}
_DEEPEST = 3  # levels of operations that one name can spell out


class Labels(dict[Node, str]):
    """The identifier of each node that always gets a statement of its own."""

    def __init__(self) -> None:
        super().__init__()
        self.names = Names()
        self.hints: dict[Node, str] = {}  # for nodes that may turn out to need a name
        self.notes: dict[Node, str] = {}  # a comment above the node's statement
        self._symbols: dict[sp.Symbol, str] = {}

    def reserve(self, symbols: Iterable[sp.Symbol]) -> None:
        """These keep their names, and later symbols that look like them yield."""
        for symbol in symbols:
            self.of_symbol(symbol)

    def of_symbol(self, symbol: sp.Symbol) -> str:
        if symbol not in self._symbols:
            self._symbols[symbol] = self.names.like(symbol.name)
        return self._symbols[symbol]

    def give(self, node: Node, wish: sp.Symbol | str) -> None:
        if node not in self:
            self[node] = self.names.like(wish) if isinstance(wish, str) else self.of_symbol(wish)

    def suggest(self, node: Node) -> str | None:
        """A name from the node's parts, such as coth_2mu, if a short and plain one exists."""
        name = self.hints.get(node) or self._spelled(node, _DEEPEST)
        return name if name and len(name) <= LONGEST_NAME else None

    def _spelled(self, node: Node, depth: int) -> str | None:
        if node in self and node.op is not Op.NUMBER:  # a 1 is no a12, wherever else it stands
            return self[node].rstrip("_")
        if isinstance(node.payload, float):
            return _NUMBERS.get(node.payload) if node.op is Op.NUMBER else None
        parts = [self._spelled(operand, depth - 1) for operand in node.operands] if depth else []
        words = [part for part in parts if part and "plus_" not in part and "minus_" not in part]
        if not words or len(words) < len(parts):  # a name has no brackets to hold a sum
            return None
        if isinstance(node.payload, Function):
            return "_".join([node.payload.name, *words]).replace("_two_", "_2")
        if node.op is Op.MULTIPLY and words[0] == words[1]:
            return f"{words[0]}_squared"
        if node.op is Op.MULTIPLY and node.operands[1].op is Op.NUMBER:
            words.reverse()
        return _FORMS[node.op].format(*words) if node.op in _FORMS else None

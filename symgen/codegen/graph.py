"""The expression graph: sympy expressions as binary operations, each computed once."""

import math
import operator
from collections.abc import Callable, Sequence
from functools import reduce

import sympy as sp

from symgen.codegen.functions import (
    FUNCTIONS,
    NUDGED,
    POWER,
    QUOTIENT,
    REWRITES,
    SQRT,
    STAIRS,
    STAND_INS,
    WRAPPED,
    Function,
)
from symgen.codegen.labels import Labels
from symgen.codegen.nodes import COMPARISONS, Degree, Node, Op, degree_of
from symgen.codegen.overflow import bounded, softened
from symgen.codegen.polynomials import Table
from symgen.codegen.system import ByChart
from symgen.codegen.vetting import untranslatable
from symgen.equations.modes import FallibleMode
from symgen.equations.seams import Polynomial, Seam, Unmended, Wrapped
from symgen.errors import ModelError
from symgen.symbolic.sides import Nudged
from symgen.text import brief

# Past this exponent, repeated squaring is no better than pow().
LARGEST_UNROLLED_POWER = 1024

# Done at once on numbers, whose result in C would be no vector.
ARITHMETIC: dict[Op, Callable[..., float]] = {
    Op.ADD: operator.add,
    Op.SUBTRACT: operator.sub,
    Op.MULTIPLY: operator.mul,
    Op.NEGATE: operator.neg,
}


class Graph:
    """Converts expressions to nodes, sharing every operation that it has met before."""

    def __init__(self) -> None:
        self._nodes: dict[tuple[object, ...], Node] = {}
        self._converted: dict[sp.Basic, Node] = {}
        self._tables: dict[tuple[float, ...], Table] = {}
        self.labels = Labels()

    def declare(self, symbol: sp.Symbol, degree: Degree) -> Node:
        """Add an input."""
        return self.define(symbol, self.node(Op.INPUT, payload=symbol, degree=degree))

    def define(self, symbol: sp.Symbol, node: Node) -> Node:
        """Let `symbol` stand for `node`, which the printed code then calls by that name."""
        if node.op is Op.INPUT and node in self.labels and not node.varies:
            node = self.node(Op.SAME, node)
        self.alias(symbol, node)
        self.labels.give(node, symbol)
        return node

    def alias(self, symbol: sp.Symbol, node: Node) -> None:
        self._converted[symbol] = node

    def node(
        self,
        op: Op,
        *operands: Node,
        payload: float | sp.Symbol | Function | None = None,
        degree: Degree | None = None,
    ) -> Node:
        if op in ARITHMETIC and all(node.op is Op.NUMBER for node in operands):
            return self.number(ARITHMETIC[op](*(node.payload for node in operands)))
        if op in (Op.ADD, Op.MULTIPLY):
            operands = tuple(sorted(operands, key=lambda node: (node.varies, node.index)))
        key = (op, operands, payload)
        if key not in self._nodes:
            depth = max((node.depth + 1 for node in operands if node.varies), default=0)
            degree = degree_of(op, operands) if degree is None else degree
            self._nodes[key] = Node(len(self._nodes), op, operands, payload, degree, depth)
        return self._nodes[key]

    def number(self, value: float) -> Node:
        return self.node(Op.NUMBER, payload=value)

    def convert(self, expression: sp.Basic) -> Node:
        if expression not in self._converted:
            self._converted[expression] = self._build(expression)
        return self._converted[expression]

    def _build(self, expression: sp.Basic) -> Node:
        kind, arguments = type(expression), expression.args
        if isinstance(expression, sp.Expr) and expression.is_number:
            return self.number(_real_value(expression))
        if expression is sp.true or expression is sp.false:
            return self.node(Op.BELOW, self.number(0.0), self.number(float(bool(expression))))
        if kind is sp.Add:
            return self._sum(arguments)
        if kind in (sp.Mul, sp.Pow):
            return self._product(bounded(sp.Mul.make_args(expression)))
        if kind is sp.Piecewise:
            return self._piecewise(arguments)
        if isinstance(expression, sp.logic.boolalg.Boolean) and arguments:
            return self._condition(expression)
        if kind is ByChart:
            return self.node(Op.BY_CHART, *map(self.convert, arguments), degree=Degree.GENERAL)
        if kind in (Seam, Polynomial, Unmended):
            return self._removable(expression)
        if kind in (Nudged, Wrapped):
            return self._call(NUDGED if kind is Nudged else WRAPPED, *map(self.convert, arguments))
        if kind in REWRITES:
            return self.convert(REWRITES[kind](*arguments))
        if kind in STAIRS:
            return self._call(FUNCTIONS[kind], self._divided(arguments[0]))
        if kind in STAND_INS:
            return self._call(STAND_INS[kind], self.convert(arguments[0]))
        if (softplus := softened(expression)) is not None:
            return self.convert(softplus)
        if kind in FUNCTIONS:
            return self._call(FUNCTIONS[kind], *map(self.convert, arguments))
        raise ModelError(untranslatable(expression))

    def _removable(self, part: sp.Expr) -> Node:
        if isinstance(part, Unmended):
            return self.convert(part.args[-1])
        w, radius, *rest = part.args
        share = self.node(Op.MULTIPLY, self.number(1 / float(radius)), self.convert(w))
        self.labels.hints.setdefault(share, "offset")
        if isinstance(part, Seam):
            return self.node(Op.SEAM, share, *map(self.convert, rest))
        if (values := rest[0].values) not in self._tables:
            name = self.labels.names.numbered("near_zero")
            self.labels.names.taken.add(f"{name}_term")
            self._tables[values] = Table(name, coefficients=values)
        return self._call(self._tables[values], share)

    def _divided(self, expression: sp.Expr) -> Node:
        """With one true division, so that a whole quotient comes out whole."""
        top, bottom = expression.as_numer_denom()
        if bottom == 1 or any(abs(n) > 2**53 for n in (top * bottom).atoms(sp.Integer)):
            return self.convert(expression)
        return self._call(QUOTIENT, self.convert(top), self.convert(bottom))

    def _call(self, function: Function, *operands: Node) -> Node:
        if len(operands) > function.arguments:  # Max and Min of many
            return reduce(lambda a, b: self._call(function, a, b), operands)
        return self.node(Op.CALL, *operands, payload=function)

    def _sum(self, terms: Sequence[sp.Expr]) -> Node:
        signed = [self.unsigned(self.convert(term)) for term in terms]
        # Constants gather into one; the term that takes longest is added last.
        signed.sort(key=lambda term: (term[0].varies, term[0].depth, term[1]))
        total, negative = signed[0]
        for term, minus in signed[1:]:
            if minus == negative:
                total = self.node(Op.ADD, total, term)
            else:
                total = (
                    self.node(Op.SUBTRACT, term, total)
                    if negative
                    else self.node(Op.SUBTRACT, total, term)
                )
                negative = False
        return self.negate(total) if negative else total

    def _product(self, factors: Sequence[sp.Expr]) -> Node:
        numbers = [factor for factor in factors if factor.is_number]
        scale = _real_value(sp.Mul(*numbers))
        powers = [self._as_power(factor) for factor in factors if not factor.is_number]
        negative = scale < 0
        constants = [] if abs(scale) == 1 else [self.number(abs(scale))]
        varying = []
        for signed_base, exponent in powers:
            base, minus = self.unsigned(signed_base)
            negative ^= minus and exponent % 2 == 1
            if base.varies:
                varying.append((base, exponent))
            else:
                constants.append(self._power(base, exponent))
        # Constants multiply last, so that terms which differ only in them share the rest.
        product = self._multiply([*constants, *([self._monomial(varying)] if varying else [])])
        return self.negate(product) if negative else product

    def _as_power(self, factor: sp.Expr) -> tuple[Node, int]:
        """A factor as a node to a positive whole power."""
        if not isinstance(factor, sp.Pow):
            return self.convert(factor), 1
        base, exponent = self.convert(factor.base), factor.exp
        halves = 2 * float(exponent) if exponent.is_Number else math.nan
        if not halves.is_integer() or not 0 < abs(halves) <= 2 * LARGEST_UNROLLED_POWER:
            return self._call(POWER, base, self.convert(exponent)), 1
        whole = int(halves)
        if whole % 2:
            base = self._call(SQRT, base)
        else:
            whole //= 2
        return (base if whole > 0 else self.node(Op.RECIPROCAL, base)), abs(whole)

    def _monomial(self, powers: list[tuple[Node, int]]) -> Node:
        common = math.gcd(*(exponent for _, exponent in powers))  # x^2 y^2 is (x y)^2
        factors = [self._power(base, exponent // common) for base, exponent in powers]
        return self._power(self._multiply(sorted(factors, key=lambda node: node.depth)), common)

    def _multiply(self, factors: list[Node]) -> Node:
        return reduce(lambda a, b: self.node(Op.MULTIPLY, a, b), factors or [self.number(1.0)])

    def _power(self, base: Node, exponent: int) -> Node:
        if exponent == 1:
            return base
        if exponent % 2:
            return self.node(Op.MULTIPLY, base, self._power(base, exponent - 1))
        root = self._power(base, exponent // 2)
        return self.node(Op.MULTIPLY, root, root)

    def negate(self, node: Node) -> Node:
        if node.op is Op.NUMBER and isinstance(node.payload, float) and abs(node.payload) > 0:
            return self.number(-node.payload)
        return node.operands[0] if node.op is Op.NEGATE else self.node(Op.NEGATE, node)

    def unsigned(self, node: Node) -> tuple[Node, bool]:
        if node.op is Op.NEGATE and node not in self.labels:
            return node.operands[0], True
        if isinstance(node.payload, float) and node.payload < 0:
            return self.number(-node.payload), True
        return node, False

    def _piecewise(self, pieces: Sequence[sp.Basic]) -> Node:
        value = self.number(math.nan)  # outside every piece the orbit fails, and says so
        for expression, condition in (piece.args for piece in reversed(pieces)):
            piece = self.number(math.nan) if expression is sp.nan else self.convert(expression)
            if condition is sp.true:
                value = piece
                continue
            if _may_be_undefined(condition):  # then neither it nor its opposite holds
                opposite = self.convert(sp.Not(condition))
                value = self.node(Op.SELECT, opposite, value, self.number(math.nan))
            value = self.node(Op.SELECT, self.convert(condition), piece, value)
        return value

    def _condition(self, condition: sp.Basic) -> Node:
        """Every comparison is false of NaN, and none is ever negated."""
        if isinstance(condition, sp.Ne):
            a, b = map(self._side, condition.args)
            return self.node(Op.OR, self.node(Op.BELOW, a, b), self.node(Op.BELOW, b, a))
        if isinstance(condition, sp.Rel):
            forward = condition if condition.rel_op in COMPARISONS else condition.reversed
            return self.node(COMPARISONS[forward.rel_op], *map(self._side, forward.args))
        if isinstance(condition, sp.And | sp.Or):
            op = Op.AND if isinstance(condition, sp.And) else Op.OR
            return reduce(lambda a, b: self.node(op, a, b), map(self.convert, condition.args))
        if (plain := sp.to_nnf(condition, simplify=False)) != condition:
            return self.convert(plain)
        raise ModelError(
            f"The condition {brief(condition)} has no translation to C. "
            "Write it with <, <=, >, >=, Eq, Ne, And, Or and Not."
        )

    def _side(self, side: sp.Expr) -> Node:
        return self.number(float(side)) if side in (sp.oo, -sp.oo) else self.convert(side)


def _may_be_undefined(condition: sp.Basic) -> bool:
    """Whether it is more than polynomials and waves, which have a value wherever the state has."""
    total = (sp.sin, sp.cos, sp.Abs, sp.Max, sp.Min, sp.sign, Nudged, *STAIRS)
    if condition.has(FallibleMode):
        return True
    return any(not isinstance(call, total) for call in condition.atoms(sp.Function)) or any(
        not (power.exp.is_Integer and power.exp > 0) for power in condition.atoms(sp.Pow)
    )


def _real_value(number: sp.Expr) -> float:
    try:
        value = float(number if number.is_Number else number.evalf(30))
    except (TypeError, OverflowError):
        value = math.nan
    if not math.isfinite(value) or (value == 0 and number.is_Number and not number.is_zero):
        raise ModelError(
            f"The equations or their derivatives hold the constant {brief(sp.N(number, 6))}, "
            "which no real double can hold. Rescale the variables, or look for a division by zero."
        )
    return value

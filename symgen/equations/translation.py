"""Expressions in the user's objects to expressions in a model's own real symbols."""

import math
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.functions.elementary.piecewise import ExprCondPair
from sympy.logic.boolalg import BooleanFunction
from sympy.matrices.expressions.matexpr import MatrixElement

from symgen import limits
from symgen.equations import delays
from symgen.equations.complex_numbers import PROJECTIONS, projected, without_i
from symgen.equations.continuity import possible_jumps
from symgen.equations.fields import Differentiated
from symgen.equations.inputs import RESTATE, as_expression, check_size
from symgen.equations.kinks import NON_SMOOTH
from symgen.equations.sparse import derivatives_along
from symgen.errors import ModelError
from symgen.text import brief

LEAVES = (sp.Symbol, AppliedUndef, sp.Indexed, MatrixElement)
UNEVALUATED = (sp.Integral, sp.Limit, sp.Order, sp.Subs, sp.Lambda, sp.RootSum, sp.AccumBounds)
FACTORIALS = (sp.factorial, sp.factorial2, sp.gamma)
DOUBLE_BITS = 53
MOST_COMPARED = 4  # arguments of a Max or Min; sympy tries, slowly, to order every pair
LONGEST_EXACT_BITS = 2000  # of a denominator; Python refuses to print very long integers
# sympy works out exact powers and factorials digit by digit; past this they fit no double.
LARGEST_EXACT_ARGUMENT = 100_000


class Translator:
    """Rebuilds expressions, carrying out sums and derivatives but otherwise keeping their form.

    `resolve` gives the symbol for one of the user's. `rates` has the time derivative of each
    symbol that changes with `time`, or None where an expression may not use it. `earlier` takes
    an expression to another time, where delays are allowed.
    """

    def __init__(
        self,
        resolve: Callable[[Any], sp.Expr],
        time: sp.Symbol,
        rates: Mapping[sp.Symbol, sp.Expr | None],
        earlier: Callable[[sp.Expr, sp.Expr], sp.Expr] | None = None,
    ) -> None:
        self._resolve, self._earlier = resolve, earlier
        self._time = time
        self._rates = rates
        self._done: dict[sp.Basic, sp.Basic] = {}
        self._what = ""
        self._terms = 0
        self._met_i = False
        self.differentiated: dict[Differentiated, None] = {}

    def __call__(self, value: Any, what: str) -> sp.Expr:
        self._what, self._terms = what, 0
        return self._real(self._visit(as_expression(value, what)))

    def require_continuous(
        self, expression: sp.Expr, variables: Iterable[sp.Symbol], what: str
    ) -> None:
        """To be called on whatever is about to be differentiated by `variables`."""
        by = frozenset(variables)
        self.differentiated |= dict.fromkeys(
            possible_jumps(expression, by, {self._time, *self._rates, *by}, what)
        )

    def _real(self, node: sp.Basic) -> sp.Basic:
        if not self._met_i or not isinstance(node, sp.Expr) or not node.has(sp.I):
            return node
        if (real := without_i(node)) is None:
            raise self._complex(f"term {brief(node)}, with the constant I,")
        return real

    def _visit(self, node: sp.Basic) -> sp.Basic:
        if node not in self._done:
            self._done[node] = self._checked(self._rebuilt(node))
        return self._done[node]

    def _rebuilt(self, node: sp.Basic) -> sp.Basic:
        if node.is_Float:
            # A numpy float32 would round every number that it is combined with.
            return sp.Float(node, precision=max(node._prec, DOUBLE_BITS))
        if node.is_Rational and node.q.bit_length() > LONGEST_EXACT_BITS:
            return node.evalf(30)
        if node.is_Atom and (node.is_number or node in (sp.true, sp.false)):
            return node
        if isinstance(node, sp.CRootOf):
            return node.evalf(30)
        if isinstance(node, sp.Contains) and hasattr(node.args[1], "as_relational"):
            return self._visit(node.args[1].as_relational(node.args[0]))
        if _is_entry_of_formula(node):
            return self._visit(node.parent.as_explicit()[node.i, node.j])
        if isinstance(node, LEAVES):
            return self._resolve(node)
        if isinstance(node, sp.Derivative):
            return self._derivative(node)
        if isinstance(node, sp.Sum | sp.Product):
            return self._written_out(node)
        if isinstance(node, sp.UnevaluatedExpr):
            return self._visit(node.args[0])
        if isinstance(node, sp.Integral) and self._earlier and self._has_variable(node):
            raise delays.distributed(node)
        if isinstance(node, sp.Subs) and self._earlier and (time := self._time_in(node)):
            return self._delayed(node, time)
        if isinstance(node, sp.Subs):
            for variable in node.expr.atoms(AppliedUndef):
                self._resolve(variable)  # an undefined function would keep the Subs as it is
            if not (substituted := node.doit()).has(sp.Subs):
                return self._visit(substituted)
        if isinstance(node, sp.Trace | sp.Determinant):
            return self._visit(node.func(node.arg.as_explicit()).doit())
        if isinstance(node, ExprCondPair) and not _is_comparison(node.cond):
            raise ModelError(
                f"The condition {brief(node.cond)} in {self._what} is not made of comparisons. "
                "Write it with <, <=, > and >=, joined by & and |."
            )
        if node.is_Atom or node.is_Matrix or isinstance(node, UNEVALUATED):
            raise ModelError(
                f"Cannot use the {type(node).__name__} {brief(node)} in {self._what}. Put it in "
                "closed form, in numbers and symbols; .doit() or .removeO() may do that."
            )
        # Infinity is in order as the bound of a condition.
        parts = [
            part if node.is_Relational and part in (sp.oo, -sp.oo) else self._visit(part)
            for part in node.args
        ]
        if self._met_i and isinstance(node, (*PROJECTIONS, sp.Abs)) and parts[0].has(sp.I):
            return projected(type(node), parts[0])
        if node.is_Relational or isinstance(node, (*NON_SMOOTH, ExprCondPair)):
            parts = list(map(self._real, parts))
        if _is_vast(node, parts):
            raise self._out_of_range(node)
        if isinstance(node, sp.Max | sp.Min) and len(parts) > MOST_COMPARED:
            return node.func(*parts, evaluate=False)
        return node.func(*parts)

    def _has_variable(self, node: sp.Basic) -> bool:
        names = {x.name for x in self._rates}
        return any(call.name in names for call in node.atoms(AppliedUndef))

    def _time_in(self, node: sp.Subs) -> sp.Symbol | None:
        """The user's time, if this is how sympy writes a derivative at an earlier one."""
        times = [x for x in node.point.free_symbols if x.name == self._time.name]
        is_delayed = len(node.point) == 1 and times and self._has_variable(node.expr)
        return times[0] if is_delayed and not node.variables[0].is_Function else None

    def _delayed(self, node: sp.Subs, time: sp.Symbol) -> sp.Expr:
        assert self._earlier is not None
        now = node.expr.xreplace({node.variables[0]: time})
        own = {x.name: rate for x, rate in self._rates.items()}
        if isinstance(now, sp.Derivative) and own.get(getattr(now.expr, "name", ""), 0) is None:
            raise delays.neutral()
        return self._earlier(self._visit(now), self._visit(node.point[0]))

    def _checked(self, node: sp.Basic) -> sp.Basic:
        """Refuse a constant that no double can hold."""
        if not isinstance(node, sp.Expr) or not node.is_number:
            return node
        if node is sp.nan or node.is_infinite:
            raise self._out_of_range(node)
        if node.has(sp.I):  # it may yet drop out, as from Abs(p + I*q)
            self._met_i = True
            return node
        if node.is_extended_real is False:
            raise self._complex(f"constant {brief(node)}")
        with suppress(TypeError):  # no numerical value: refused by name before compiling
            value = float(node)
            if math.isinf(value) or (value == 0 and node.is_Number and not node.is_zero):
                raise self._out_of_range(node)
        return node

    def _complex(self, subject: str) -> ModelError:
        return ModelError(
            f"The {subject} in {self._what} is complex, and models are real. "
            "Write the real and imaginary parts as separate variables."
        )

    def _out_of_range(self, node: sp.Basic) -> ModelError:
        return ModelError(
            f"The constant {brief(node, 30)} in {self._what} is outside the range of a double. "
            "Look for a division by zero, or rescale the model."
        )

    def _derivative(self, node: sp.Derivative) -> sp.Expr:
        order = sp.sympify(node.derivative_count)
        if not order.is_Integer or order > limits.MAX_DERIVATIVE_ORDER:
            raise ModelError(
                f"The order of a derivative in {self._what} is {brief(order)}. It must be a whole "
                f"number, and the limit is {limits.MAX_DERIVATIVE_ORDER}."
            )
        if self._earlier and _is_delayed(node):
            time = node.variables[0]
            now = sp.Derivative(node.expr.func(time), *node.variable_count)
            return self._delayed(sp.Subs(now, time, node.expr.args[0]), time)
        result = self._visit(node.expr)
        size = 0
        for variable in map(self._visit, node.variables):
            if size > limits.MAX_REDIFFERENTIATED_SIZE:
                raise ModelError(
                    f"On the way to order {order}, a derivative in {self._what} passes the limit "
                    f"of {limits.MAX_REDIFFERENTIATED_SIZE:,} operations and operands. "
                    "Use a lower order, or a closed form."
                )
            rates: dict[sp.Symbol, Any] = {variable: sp.S.One}
            if variable == self._time:
                rates |= {s: self._rates[s] for s in result.free_symbols if s in self._rates}
            if None in rates.values():
                raise ModelError(
                    f"Cannot use the derivative {brief(node)} in {self._what}. Make it a state "
                    "variable of its own, with an equation, and use first_order."
                )
            self.require_continuous(result, rates.keys(), f"a derivative in {self._what}")
            [result] = derivatives_along([result], rates)
            size = check_size([result], self._what)
        return result

    def _written_out(self, node: sp.Sum | sp.Product) -> sp.Expr:
        *inner_limits, (index, first, last) = node.limits
        body = node.func(node.function, *inner_limits) if inner_limits else node.function
        if not (first.is_Integer and last.is_Integer):
            raise ModelError(
                f"The bounds of {brief(node)} in {self._what} must be whole numbers. "
                "Substitute them, or find a closed form with .doit()."
            )
        # sympy's convention: a range that runs backwards undoes the terms between its bounds.
        backwards = last < first - 1
        low, high = map(int, (last + 1, first) if backwards else (first, last + 1))
        self._terms += high - low
        inner = (abs(b - a) + 1 for _, a, b in inner_limits if a.is_Integer and b.is_Integer)
        foreseen = (high - low) * math.prod(inner)
        if max(self._terms, foreseen) > limits.MAX_SUM_TERMS:
            raise ModelError(
                f"The sums and products in {self._what} pass the limit of "
                f"{limits.MAX_SUM_TERMS:,} terms. Shorten them, or find a closed form with "
                f".doit(). {RESTATE}"
            )
        terms = [self._visit(_at(body, index, sp.Integer(value))) for value in range(low, high)]
        check_size(terms, self._what)
        if isinstance(node, sp.Sum):
            return -sp.Add(*terms) if backwards else sp.Add(*terms)
        return 1 / sp.Mul(*terms) if backwards else sp.Mul(*terms)


def _is_delayed(node: sp.Derivative) -> bool:
    """Whether it is Derivative(x(t - tau), t), as it was typed."""
    of, by = node.expr, set(node.variables)
    is_call = isinstance(of, AppliedUndef) and len(of.args) == len(by) == 1
    return is_call and of.args[0].is_Add and of.args[0].diff(*by) == 1


def _is_comparison(condition: sp.Basic) -> bool:
    if isinstance(condition, BooleanFunction):
        return all(map(_is_comparison, condition.args))
    return not condition.is_Symbol


def _is_vast(node: sp.Basic, parts: list[sp.Basic]) -> bool:
    """Whether evaluating `node` on `parts` would build a number of very many digits."""
    if not (parts and parts[-1].is_Rational and abs(parts[-1]) > LARGEST_EXACT_ARGUMENT):
        return False
    if node.is_Pow:
        factor = parts[0].as_independent(sp.Symbol, as_Add=False)[0]
        return factor not in (-1, 0, 1) and not factor.is_Float
    return isinstance(node, FACTORIALS)


def _is_entry_of_formula(node: sp.Basic) -> bool:
    if not isinstance(node, MatrixElement) or isinstance(node.parent, sp.MatrixSymbol):
        return False
    return bool(node.i.is_Integer and node.j.is_Integer)


def _at(body: sp.Expr, index: sp.Expr, value: sp.Integer) -> sp.Expr:
    # xreplace is much the faster, but would also replace an inner sum's index of the same name.
    return (
        body.subs(index, value) if body.has(sp.Sum, sp.Product) else body.xreplace({index: value})
    )

"""The rules of a first-order system or a map: each variable, with its rate or next value."""

from collections.abc import Callable, Iterable
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symgen.equations.inputs import as_list, check_state_size
from symgen.equations.names import pairs as entry_by_entry
from symgen.errors import ModelError
from symgen.text import brief

Pairs = Callable[[Any, Any], Iterable[tuple[Any, Any]]]


def rules(given: Any, *, discrete: bool, pairs: Pairs = entry_by_entry) -> list[tuple[Any, Any]]:
    """Read a mapping, whose keys are all variables or all left sides, or else equations."""
    if not hasattr(given, "items"):
        equations = as_list(given, "the equations")
        return [rule for equation in equations for rule in _solved(equation, discrete, pairs)]
    check_state_size(len(given))
    items = [item for key, value in given.items() for item in pairs(key, value)]
    advanced = [(_advanced(key, discrete), value) for key, value in items]
    if all(variable is not None for variable, _ in advanced):
        return advanced
    return [(key, _right_side(key, value, discrete)) for key, value in items]


def _advanced(left: Any, discrete: bool) -> sp.Expr | None:
    """Return x(t) for its first derivative or, in a map, x(n) for x(n + 1); else None."""
    if not discrete:
        first = isinstance(left, sp.Derivative) and left.derivative_count == 1
        if first and (left.expr.has(sp.Idx) or isinstance(left.expr, sp.MatrixSymbol)):
            return left.expr
        return left.expr if first and left.expr.args == left.variables else None
    if isinstance(left, AppliedUndef) and len(left.args) == 1 and (left.args[0] - 1).is_Symbol:
        return left.func(left.args[0] - 1)
    return None


def _solved(equation: Any, discrete: bool, pairs: Pairs) -> list[tuple[Any, Any]]:
    for left, right in (equation.args, equation.args[::-1]) if isinstance(equation, sp.Eq) else ():
        found = [(_advanced(key, discrete), value) for key, value in pairs(left, right)]
        if all(variable is not None for variable, _ in found):
            return found
    noun, left = ("next value", "x(n + 1)") if discrete else ("rate", "x.diff(t)")
    raise ModelError(
        f"Expected a mapping from each variable to its {noun}, such as {{x: y, y: -x}}, or "
        f"equations such as Eq({left}, y), but got {brief(equation)}."
    )


def _right_side(variable: Any, value: Any, discrete: bool) -> Any:
    solved = isinstance(value, sp.Eq) and _advanced(value.lhs, discrete) == variable
    return value.rhs if solved else value

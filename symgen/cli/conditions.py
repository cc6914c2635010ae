"""The inequalities of --until, such as "x^2 + y^2 > 400". Nothing here is run as code."""

from __future__ import annotations

import ast
import operator
import warnings
from collections.abc import Callable, Sequence
from functools import reduce
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from symgen.cli.numbers import CONSTANTS, LONGEST, OPERATORS
from symgen.errors import ModelError
from symgen.text import brief

if TYPE_CHECKING:
    from symgen.equations import Model

_OPERATORS: dict[type, Callable[..., Any]] = OPERATORS | {
    ast.Pow: operator.pow,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.And: operator.and_,
    ast.Or: operator.or_,
}
_FUNCTIONS = ("abs", "sqrt", "exp", "log", "sin", "cos", "tan")


def parse_conditions(model: Model, texts: Sequence[str]) -> dict[str, Any] | None:
    """Each is NAME:CONDITION, or a bare condition. One bare one is "until", several themselves."""
    found = {}
    for text in texts:
        name, _, condition = text.rpartition(":")
        name = name.strip() or ("until" if len(texts) == 1 else condition.strip())
        if name in found:
            raise ModelError(f"--until has the name {name!r} twice. Give each its own.")
        found[name] = _parsed(model, condition)
    return found or None


def _parsed(model: Model, text: str) -> Any:
    typed = text.strip().replace("−", "-").replace("^", "**")
    try:
        if len(typed) > LONGEST:
            raise ValueError("too long")
        with warnings.catch_warnings(action="ignore"):
            return _value(model, ast.parse(typed, mode="eval").body)
    except ModelError:
        raise
    except (SyntaxError, ValueError, TypeError, ArithmeticError):
        raise ModelError(
            f"Cannot read the condition {brief(text)}. Write an inequality in the model's names, "
            f'such as "x^2 + y^2 > 400", with and, or, {", ".join(_FUNCTIONS)}.'
        ) from None


def _value(model: Model, node: ast.expr) -> Any:
    import sympy as sp

    from symgen.equations.names import symbol
    from symgen.equations.values import name_of

    def values(nodes: Sequence[ast.expr]) -> list[Any]:
        return [_value(model, each) for each in nodes]

    match node:
        case ast.Constant(int() | float() as number) if not isinstance(number, bool):
            # sympy would work out 9**9**9 digit by digit.
            return sp.Integer(number) if number in range(5) else sp.Float(number)
        case ast.Name(name):
            is_own = name in (*model.state_names, *model.parameter_names)
            return sp.pi if name in CONSTANTS and not is_own else symbol(name_of(model, name))
        case ast.UnaryOp(sign, operand) if type(sign) in _OPERATORS:
            return _OPERATORS[type(sign)](_value(model, operand))
        case ast.BinOp(left, operation, right) if type(operation) in _OPERATORS:
            a, b = values([left, right])
            if isinstance(operation, ast.Pow) and a.is_number and b.is_number:
                return sp.Float(float(a) ** float(b))
            return _OPERATORS[type(operation)](a, b)
        case ast.Compare(left, tests, others) if all(type(test) in _OPERATORS for test in tests):
            pairs = zip(tests, pairwise(values([left, *others])), strict=True)
            return sp.And(*(_OPERATORS[type(test)](*pair) for test, pair in pairs))
        case ast.BoolOp(operation, parts):
            return reduce(_OPERATORS[type(operation)], values(parts))
        case ast.Call(ast.Name(name), [argument], []) if name in _FUNCTIONS:
            return getattr(sp, "Abs" if name == "abs" else name)(_value(model, argument))
    raise ValueError("not a condition")

"""Numbers as people type them, such as 1e5, 8/3 or 2*pi. Nothing here is run as code."""

import ast
import math
import operator
import warnings
from collections.abc import Callable
from typing import Any

import click

CONSTANTS = {"pi": math.pi, "π": math.pi}
OPERATORS: dict[type, Callable[..., float]] = {
    ast.UAdd: operator.pos,
    ast.USub: operator.neg,
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
}
LONGEST = 200  # characters, which bounds the nesting too


def parse_number(text: str) -> float:
    """Return the finite value of `text`, or raise click's error for a bad option."""
    typed = text.strip().replace("−", "-").replace("^", "**")
    try:
        number = float(typed)
    except ValueError:
        number = _arithmetic(typed)
    if not math.isfinite(number):
        raise click.BadParameter(
            f"{text[:LONGEST]!r} is not a finite real number. "
            "Write one such as 0.5, -1e-3, 8/3, 2*pi or sqrt(2)."
        )
    return number


class _Number(click.ParamType):
    name = "number"

    def convert(self, value: Any, param: Any, ctx: Any) -> float:
        return parse_number(str(value))


NUMBER = _Number()


def _arithmetic(text: str) -> float:
    try:
        with warnings.catch_warnings(action="ignore"):
            return _value(ast.parse(text, mode="eval").body) if len(text) <= LONGEST else math.nan
    except (SyntaxError, ValueError, ArithmeticError):
        return math.nan


def _value(node: ast.expr) -> float:
    match node:
        case ast.Constant(int() | float() as number) if not isinstance(number, bool):
            return float(number)
        case ast.Name(name) if name in CONSTANTS:
            return CONSTANTS[name]
        case ast.UnaryOp(sign, operand) if type(sign) in OPERATORS:
            return OPERATORS[type(sign)](_value(operand))
        case ast.BinOp(left, operation, right) if type(operation) in OPERATORS:
            return OPERATORS[type(operation)](_value(left), _value(right))
        case ast.Call(ast.Name("sqrt"), [argument], []):
            return math.sqrt(_value(argument))
    raise ValueError("not arithmetic")

"""Formulas that were typed as text. They are parsed, and nothing in them is run as code."""

import ast
import operator
import re
import warnings
from collections.abc import Callable, Collection, Mapping
from functools import reduce
from itertools import pairwise
from typing import Any

import sympy as sp

from symgen.equations.model import Model
from symgen.equations.names import symbol, velocity_name
from symgen.equations.values import name_of
from symgen.errors import ModelError, did_you_mean
from symgen.text import brief

LONGEST = 2000  # characters
LARGEST_WHOLE = 1000  # sympy would work out 9**9**9 digit by digit
PI = ("pi", "π")

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.UAdd: operator.pos,
    ast.USub: operator.neg,
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Mod: sp.Mod,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.And: operator.and_,
    ast.Or: operator.or_,
}
_AS_IN_SYMPY = """sqrt cbrt exp log sin cos tan cot sec csc asin acos atan atan2 sinh cosh tanh coth
sech csch asinh acosh atanh erf erfc erfinv LambertW besselj besseli sinc Abs sign Heaviside Max Min
floor ceiling frac Mod"""
_FUNCTIONS = {name: getattr(sp, name) for name in _AS_IN_SYMPY.split()} | {
    "abs": sp.Abs,
    "ln": sp.log,
    "max": sp.Max,
    "min": sp.Min,
    "mod": sp.Mod,
    "arctan": sp.atan,
}
# A name, with its primes and an index such as [n + 1]. A number is skipped.
_WORD = re.compile(r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|(?P<name>[^\W\d]\w*'*(?:\[[^\[\]]*\])?)")


def parse(
    text: str,
    resolve: Callable[[str], Any],
    what: str,
    cure: str,
    calls: Mapping[str, Any] | None = None,
) -> Any:
    """`resolve` gives the meaning of each name, such as x, x'' or x[n + 1].

    `calls` has further functions, by name.
    """
    words: list[str] = []

    def stand_in(match: re.Match[str]) -> str:  # since `lambda` is a good name for a parameter
        if match["name"] in (None, "and", "or"):
            return match[0]
        words.append(match["name"])
        return f" _{len(words) - 1} "

    typed = text.translate({ord("−"): "-", ord("′"): "'", ord("’"): "'", ord("^"): "**"})
    try:
        if len(typed) > LONGEST or "#" in typed:
            raise ValueError
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(_WORD.sub(stand_in, typed).strip(), mode="eval")
        return _value(tree.body, words, resolve, _FUNCTIONS | dict(calls or {}))
    except ModelError:
        raise
    except (SyntaxError, ValueError, TypeError, ArithmeticError, RecursionError, MemoryError):
        raise ModelError(f"Cannot read {what} {brief(text)}. {cure}") from None


def parse_in(model: Model, text: str, what: str, cure: str) -> Any:
    """In the model's own symbols."""
    own: Collection[str] = (*model.state_names, *model.parameter_names)
    if text.strip() in own:  # whatever it is called
        return symbol(text.strip())

    def resolve(word: str) -> sp.Expr:
        if word in PI and word not in own:
            return sp.pi
        stem = word.rstrip("'")
        name = velocity_name(stem, len(word) - len(stem)) if stem != word else word
        return symbol(name_of(model, name))

    return parse(text, resolve, what, cure)


def _value(
    node: ast.expr, words: list[str], resolve: Callable[[str], Any], functions: dict[str, Any]
) -> Any:
    def values(*nodes: ast.expr) -> list[Any]:
        return [_value(each, words, resolve, functions) for each in nodes]

    match node:
        case ast.Constant(int() | float() as number):
            is_whole = isinstance(number, int) and number <= LARGEST_WHOLE
            return sp.Integer(number) if is_whole else sp.Float(float(number))
        case ast.Name(name):
            return resolve(words[int(name[1:])])
        case ast.UnaryOp(sign, operand) if type(sign) in _OPERATORS:
            return _OPERATORS[type(sign)](*values(operand))
        case ast.BinOp(left, ast.Pow(), right):
            return _power(*values(left, right))
        case ast.BinOp(left, operation, right) if type(operation) in _OPERATORS:
            return _OPERATORS[type(operation)](*values(left, right))
        case ast.Compare(left, tests, others) if all(type(test) in _OPERATORS for test in tests):
            pairs = zip(tests, pairwise(values(left, *others)), strict=True)
            return sp.And(*(_OPERATORS[type(test)](*pair) for test, pair in pairs))
        case ast.BoolOp(operation, parts):
            return reduce(_OPERATORS[type(operation)], values(*parts))
        case ast.Call(ast.Name(name), arguments, []):
            return _function(words[int(name[1:])], functions)(*values(*arguments))
    raise ValueError


def _power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    factor, rest = base.as_coeff_Mul()
    if exponent.is_number and abs(float(exponent)) > LARGEST_WHOLE and factor != 1:
        raise OverflowError
    if factor.is_Rational and max(abs(factor.p), factor.q) > LARGEST_WHOLE:
        base = sp.Float(float(factor)) * rest
    return base**exponent


def _function(name: str, functions: dict[str, Any]) -> Any:
    if name not in functions:
        raise ModelError(
            f"There is no function {brief(name)}.{did_you_mean(name, functions)} "
            "A product needs its *."
        )
    return functions[name]

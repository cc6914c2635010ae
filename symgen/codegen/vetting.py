"""Refuse a term that has no translation, before differentiation can change its name."""

from collections.abc import Iterable

import sympy as sp
from sympy.logic.boolalg import BooleanFunction

from symgen import limits
from symgen.codegen.functions import FUNCTIONS, REWRITES, function_names
from symgen.equations import Model
from symgen.equations.model import right_sides
from symgen.equations.parts import distinct_parts
from symgen.errors import ModelError
from symgen.text import brief, plain_text

_STRUCTURE = (sp.Add, sp.Mul, sp.Pow, sp.Piecewise, sp.Tuple, sp.Rel, BooleanFunction)


def vet(model: Model) -> None:
    if reason := _objection(
        [*right_sides(model), *(x for e in model.events for x in e.expressions)]
        + [value for _, value in model.history]
    ):
        # The rates are derivatives of the energy, which has the function as it was written.
        raise ModelError(_objection([] if model.energy is None else [model.energy]) or reason)


def vet_expression(expression: sp.Expr) -> None:
    if reason := _objection([expression]):
        raise ModelError(reason)


def untranslatable(part: sp.Basic) -> str:
    while isinstance(part, sp.Derivative | sp.Subs):
        part = part.expr
    return (
        f"{plain_text(type(part).__name__)} has no translation to C, in {brief(part)}. "
        f"Write it with powers and these functions: {', '.join(function_names())}."
    )


def _objection(expressions: Iterable[sp.Expr]) -> str | None:
    for part in distinct_parts(expressions):
        function = FUNCTIONS.get(type(part))
        if function is None and type(part) not in REWRITES and not isinstance(part, _STRUCTURE):
            return untranslatable(part)
        if isinstance(part, sp.LambertW) and len(part.args) > 1:
            return f"LambertW translates only on its principal branch, unlike in {brief(part)}."
        if function and function.indexed and not _is_order(part.args[0], type(part)):
            return (
                f"{type(part).__name__} translates only with a whole number up to "
                f"{limits.MAX_FUNCTION_ORDER} as its order, unlike in {brief(part)}. "
                "Substitute such a number before stating the model."
            )
    return None


def _is_order(order: sp.Expr, kind: type) -> bool:
    least = 0 if kind in (sp.polygamma, sp.jn) else -limits.MAX_FUNCTION_ORDER
    return bool(
        order.is_Number
        and float(order).is_integer()
        and least <= order <= limits.MAX_FUNCTION_ORDER
    )

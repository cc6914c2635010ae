"""Jumps in a function that is about to be differentiated.

sympy differentiates a Piecewise branch by branch. A step in a potential would become no force
at all, and leave no trace in the rates for a later stage to find.
"""

from collections.abc import Iterable

import sympy as sp
from sympy.core.relational import Relational

from symgen.equations.printing import brief
from symgen.errors import ModelError

# Branches written with rounded floats meet to about this, relative to their size.
ROUNDING = 1e-13


def refuse_jumps(expression: sp.Expr, variables: Iterable[sp.Symbol], what: str) -> None:
    """Refuse `expression` unless its branches meet wherever one of `variables` switches them."""
    variables = set(variables)
    terms = [term for term in sp.Add.make_args(expression) if term.has(sp.Piecewise)]
    conditions = {c for term in terms for c in term.atoms(Relational) if c.free_symbols & variables}
    for condition in sorted(conditions, key=sp.default_sort_key):
        if isinstance(condition, sp.Eq | sp.Ne):
            continue  # a special value at one point, as in sin(x)/x
        switched = sp.Add(*(term for term in terms if term.has(condition)))
        if not _meets(switched, condition, variables):
            raise ModelError(
                f"The branches of the Piecewise in {what} cannot be shown to meet where "
                f"{brief(condition)} switches, and a jump there is an infinite force. Smooth it, "
                "for example with tanh(x / width), or write a kink with Max, Min or Abs."
            )


def _meets(expression: sp.Expr, condition: Relational, variables: set[sp.Symbol]) -> bool:
    gap = condition.lhs - condition.rhs
    variable = min(gap.free_symbols & variables, key=str)
    sides = [expression.xreplace({condition: truth}) for truth in (sp.true, sp.false)]
    try:
        roots = sp.solve(gap, variable)
        return all(_equal(*(side.subs(variable, root) for side in sides)) for root in roots)
    except (NotImplementedError, TypeError, ValueError):
        return False


def _equal(left: sp.Expr, right: sp.Expr) -> bool:
    if left.is_number and right.is_number and left.is_finite and right.is_finite:
        return bool(abs(left - right) <= ROUNDING * max(abs(left), abs(right)))
    return bool(sp.simplify(left - right).is_zero)

"""A test for zero that never says yes wrongly and never takes long."""

from collections import defaultdict
from functools import lru_cache
from math import comb, prod

import sympy as sp

MOST_TERMS = 400  # a product that would expand to more is kept whole
ROUNDING = 2.0**-50  # (0.1 * 3) * 5 and (0.1 * 5) * 3 are one coefficient


def cancels(*terms: sp.Expr, rounding: float = ROUNDING) -> bool:
    """Whether the terms add up to zero as polynomials in their symbols and function values.

    False means only that this was not shown.
    """
    if sp.Add(*terms) == 0:
        return True
    coefficients = defaultdict(list)
    for term in terms:
        for monomial, coefficient in _expanded(term).as_coefficients_dict().items():
            coefficients[monomial].append(coefficient)
    return all(_sum_to_zero(numbers, rounding) for numbers in coefficients.values())


def _sum_to_zero(numbers: list[sp.Number], rounding: float) -> bool:
    total = sp.Add(*numbers)
    if total.is_Float:
        return bool(abs(total) <= rounding * max(map(abs, numbers)))
    return bool(total == 0)


@lru_cache(maxsize=1 << 14)
def _expanded(expression: sp.Basic) -> sp.Basic:
    """Multiply out, with each function value or root as one opaque factor."""
    if expression.is_Atom:
        return expression
    parts = [_expanded(part) for part in expression.args]
    if expression.is_Add:
        return sp.Add(*parts)
    if expression.is_Mul and prod(len(sp.Add.make_args(part)) for part in parts) <= MOST_TERMS:
        return sp.expand_mul(sp.Mul(*parts), deep=False)
    if expression.is_Pow:
        base, power = parts
        if not base.is_Add and power.is_Integer:
            return base**power
        if power.is_Integer and power > 0 and comb(len(base.args) + power - 1, power) <= MOST_TERMS:
            return sp.expand_multinomial(base**power, deep=False)
    return sp.Function(type(expression).__name__ + "_")(*parts)

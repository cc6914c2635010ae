"""The chain rule. sympy's `diff` asks every part whether it is zero, which takes far longer."""

from collections.abc import Mapping
from functools import cache

import sympy as sp


def rate_of(matrix: sp.MatrixBase, rates: Mapping[sp.Symbol, sp.Expr]) -> sp.Matrix:
    """How `matrix` changes while these symbols move at these `rates`."""

    @cache
    def rate(part: sp.Expr) -> sp.Expr:
        if part.is_Atom:
            return rates.get(part, sp.S.Zero)
        if part.is_Add:
            return sp.Add(*map(rate, part.args))
        moving = [(i, speed) for i, speed in enumerate(map(rate, part.args)) if speed != 0]
        return sp.Add(*(_slope(part, i) * speed for i, speed in moving))

    return sp.Matrix(matrix).applyfunc(rate)


def _slope(part: sp.Expr, i: int) -> sp.Expr:
    """By its argument number `i`."""
    if part.is_Mul:
        return sp.Mul(*part.args[:i], *part.args[i + 1 :])
    if part.is_Pow:
        return part * sp.log(part.base) if i else part.exp * part.base ** (part.exp - 1)
    return part.fdiff(i + 1)

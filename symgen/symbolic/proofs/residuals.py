"""Reduce the two sides of an identity to one exact residual."""

from collections.abc import Callable, Iterable
from itertools import product
from typing import TypeAlias

import sympy as sp

Differences: TypeAlias = sp.Expr | sp.MatrixBase | Iterable["Differences"]


def as_exponentials(difference: sp.Expr) -> sp.Expr:
    """Decide an identity that is rational in sines, cosines and their hyperbolic kin."""
    numerator = sp.expand(sp.numer(sp.together(difference.rewrite(sp.exp))))
    return sp.S.Zero if numerator == 0 else sp.simplify(difference)


def residual(
    *differences: Differences, reduce: Callable[[sp.Expr], sp.Expr] = as_exponentials
) -> sp.Expr:
    """The first entry of `differences` that does not reduce to zero, or zero if all do."""
    for difference in differences:
        if isinstance(difference, sp.Expr) and not difference.is_Matrix:
            left = difference if difference == 0 else reduce(difference)
        else:
            left = residual(*difference, reduce=reduce)
        if left != 0:
            return left
    return sp.S.Zero


def table_residual(difference: Callable[[int, int], Differences]) -> sp.Expr:
    """The residual of a 3 x 3 table of identities."""
    return residual(difference(i, j) for i, j in product(range(3), repeat=2))


def commutator(left: sp.Matrix, right: sp.Matrix) -> sp.Matrix:
    return left * right - right * left


def exponential_defect(closed_form: sp.Matrix, generator: sp.Matrix, t: sp.Symbol) -> Differences:
    """Zero just when `closed_form` is exp(t generator), the one solution of E' = generator E."""
    start = closed_form.subs(t, 0) - sp.eye(generator.rows)
    return start, closed_form.diff(t) - generator * closed_form

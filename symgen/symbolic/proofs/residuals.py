"""Reduce the two sides of an identity to one exact residual."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import product
from typing import TypeAlias

import sympy as sp

from symgen.symbolic.proofs.calculus import rate_of
from symgen.symbolic.proofs.polynomials import Polynomials

Differences: TypeAlias = sp.Expr | sp.MatrixBase | Iterable["Differences"]


def residual(*differences: Differences, given: Mapping[sp.Expr, sp.Expr] | None = None) -> sp.Expr:
    """The first entry of `differences` that is not zero, or zero if all are.

    `given` has monomials, each with the polynomial that it equals.
    """
    entries = list(_entries(differences))
    polynomials = Polynomials(entries, given or {})
    return next((entry for entry in entries if not polynomials.is_zero(entry)), sp.S.Zero)


def _entries(differences: Differences) -> Iterator[sp.Expr]:
    if isinstance(differences, sp.Expr) and not differences.is_Matrix:
        yield differences
    else:
        for part in differences:
            yield from _entries(part)


def table_residual(difference: Callable[[int, int], Differences]) -> sp.Expr:
    """The residual of a 3 x 3 table of identities."""
    return residual(difference(i, j) for i, j in product(range(3), repeat=2))


def commutator(left: sp.Matrix, right: sp.Matrix) -> sp.Matrix:
    return left * right - right * left


def exponential_defect(closed_form: sp.Matrix, generator: sp.Matrix, t: sp.Symbol) -> Differences:
    """Zero just when `closed_form` is exp(t generator), the one solution of E' = generator E."""
    start = closed_form.subs(t, 0) - sp.eye(generator.rows)
    return start, rate_of(closed_form, {t: sp.S.One}) - generator * closed_form

"""Walks over expressions. sympy's own visit a shared part each time that it occurs."""

from collections.abc import Iterable, Iterator

import sympy as sp


def distinct_parts(expressions: Iterable[sp.Basic]) -> Iterator[sp.Basic]:
    """Each part that is neither a symbol nor a constant, once, and the outer ones first."""
    seen = set()
    pending = list(expressions)
    while pending:
        part = pending.pop()
        if part.args and part not in seen and not part.is_number:
            seen.add(part)
            yield part
            pending += part.args


def addends(expression: sp.Expr) -> Iterator[sp.Expr]:
    """The terms, with k * (a + b + ...) split too: the sum may run over a whole chain."""
    for term in sp.Add.make_args(expression):
        sums, rest = sp.sift(sp.Mul.make_args(term), lambda factor: factor.is_Add, binary=True)
        if len(sums) == 1:
            yield from (sp.Mul(*rest, part) for part in addends(sums[0]))
        else:
            yield term

"""Walks over expressions. sympy's own visit a shared part each time that it occurs."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import islice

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


@lru_cache(maxsize=1 << 16)
def symbols_in(part: sp.Basic) -> frozenset[sp.Symbol]:
    return frozenset([part]) if part.is_Symbol else frozenset().union(*map(symbols_in, part.args))


def is_small(expression: sp.Basic, most: int) -> bool:
    """Whether it has at `most` that many operations and operands, written out."""
    return next(islice(sp.preorder_traversal(expression), most, None), None) is None


def is_root(part: sp.Basic) -> bool:
    """Whether it is a power whose exponent is not a whole number, or need not be."""
    return bool(part.is_Pow) and not (part.exp.is_Number and float(part.exp).is_integer())


def addends(expression: sp.Expr) -> Iterator[sp.Expr]:
    """The terms, with k * (a + b + ...) split too: the sum may run over a whole chain."""
    for term in sp.Add.make_args(expression):
        sums, rest = sp.sift(sp.Mul.make_args(term), lambda factor: factor.is_Add, binary=True)
        if len(sums) == 1:
            yield from (sp.Mul(*rest, part) for part in addends(sums[0]))
        else:
            yield term

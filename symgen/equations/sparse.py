"""Differentiation that costs what the non-zero derivatives cost.

sympy differentiates every term of a sum for every variable. Here each distinct part of an
expression is visited once, and carries only the derivatives that are not zero. Steps count as
flat: what happens at one is the event stage's work.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

import sympy as sp

from symgen import limits
from symgen.equations.kinks import NON_SMOOTH, derivative
from symgen.errors import ModelError

Partials = dict[Any, sp.Expr]


def gradients(expressions: Iterable[sp.Expr], variables: Iterable[sp.Symbol]) -> list[Partials]:
    """Return each expression's non-zero derivatives, by variable: a sparse Jacobian's rows."""
    known = {variable: {variable: sp.S.One} for variable in variables}
    return [dict(_partials(expression, known)) for expression in expressions]


def derivatives_along(
    expressions: Iterable[sp.Expr], rates: Mapping[sp.Symbol, sp.Expr]
) -> list[sp.Expr]:
    """Return each expression's rate of change when the variables change at `rates`."""
    known = {variable: {None: rate} for variable, rate in rates.items()}
    return [_partials(expression, known).get(None, sp.S.Zero) for expression in expressions]


def _partials(node: sp.Expr, known: dict[sp.Expr, Partials]) -> Partials:
    if node not in known:
        terms = defaultdict(list)
        for part, factors in _chain_rule(node, known):
            for direction, inner in _partials(part, known).items():
                terms[direction].append(sp.Mul(*factors, inner) if factors else inner)
        sums = ((direction, sp.Add(*addends)) for direction, addends in terms.items())
        known[node] = {direction: total for direction, total in sums if total is not sp.S.Zero}
    return known[node]


def _chain_rule(node: sp.Expr, known: dict[sp.Expr, Partials]) -> list[tuple[sp.Expr, tuple]]:
    """Return the parts through which `node` varies, each with the factors of its derivative."""
    parts = node.args
    if node.is_Add or not parts:
        return [(part, ()) for part in parts]
    # A factor times a sum is split in any case: the sum may run over a whole chain.
    splits = (node.is_Mul and any(part.is_Add for part in parts)) or not node.has(*NON_SMOOTH)
    if splits and node.is_Mul:
        if len(parts) ** 2 > limits.MAX_EXPRESSION_SIZE:
            raise ModelError(
                f"The derivatives of a product of {len(parts):,} factors pass the limit of "
                f"{limits.MAX_EXPRESSION_SIZE:,} operations and operands. Use a shorter product."
            )
        return [(part, parts[:i] + parts[i + 1 :]) for i, part in enumerate(parts)]
    if splits and node.is_Pow and not _partials(node.exp, known):
        # Not sympy's n * x**n / x, which is 0/0 at x = 0 when n is a parameter.
        varies = _partials(node.base, known)
        return [(node.base, (node.exp, node.base ** (node.exp - 1)))] if varies else []
    varying = [s for s in sorted(node.free_symbols, key=str) if known.get(s)]
    return [(s, (derivative(node, s),)) for s in varying]

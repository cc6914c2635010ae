"""The rank that a matrix of expressions has at most points."""

import random
from collections.abc import Sequence

import sympy as sp

# One point is drawn from each. The last is for a model in small units, whose tanh(u/w) is flat
# at all the others.
SAMPLE_RANGES = ((0.2, 0.9), (-0.9, -0.2), (-3.0, 3.0), (5.0, 50.0), (1e-12, 9e-12))
DIGITS = 60
CANCELLED = 1e-50  # a sum this much smaller than its terms is rounding alone


def generic_rank(rows: Sequence[Sequence[sp.Expr]]) -> int | None:
    """The highest at a few random points, or None if the matrix has a value at none of them."""
    import numpy as np

    symbols = sorted({s for row in rows for entry in row for s in entry.free_symbols}, key=str)
    generator = random.Random(0)
    ranks = []
    for low, high in SAMPLE_RANGES:
        point = {s: sp.Float(generator.uniform(low, high), DIGITS) for s in symbols}
        try:
            matrix = np.array([[complex(_sample(entry, point)) for entry in row] for row in rows])
        except (ArithmeticError, TypeError, ValueError):
            continue  # outside the model's domain
        if not np.isfinite(matrix).all():
            continue
        for axis in (0, 1):  # the units of rows and columns must not matter
            scale = abs(matrix).max(axis=axis, keepdims=True)
            matrix /= np.where(scale > 0, scale, 1)
        ranks.append(int(np.linalg.matrix_rank(matrix)))
        if ranks[-1] == min(matrix.shape):
            break
    return max(ranks, default=None)


def _sample(node: sp.Basic, known: dict[sp.Basic, sp.Basic]) -> sp.Basic:
    """Evaluate each distinct part once. sympy's evalf takes exponential time on nested parts."""
    if node not in known:
        parts = [_sample(part, known) for part in node.args]
        value = node.func(*parts) if parts else node
        if isinstance(value, sp.Expr) and not value.is_Rational:
            value = value.evalf(DIGITS)
        if node.is_Add and abs(value) < CANCELLED * max(map(abs, parts)):
            value = sp.S.Zero
        known[node] = value
    return known[node]

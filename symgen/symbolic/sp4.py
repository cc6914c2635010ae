"""The algebra sp(4) of the paper's appendix, in the order (q1, q2, p1, p2)."""

from collections.abc import Iterable, Sequence

import sympy as sp

Triplet = tuple[sp.ImmutableMatrix, ...]


def _triplet(*matrices: list[list[int]]) -> Triplet:
    return tuple(map(sp.ImmutableMatrix, matrices))


K = _triplet(
    [[-1, 0, 0, 0], [0, 1, 0, 0], [0, 0, -1, 0], [0, 0, 0, 1]],
    [[0, -1, 0, 0], [-1, 0, 0, 0], [0, 0, 0, -1], [0, 0, -1, 0]],
    [[0, 0, 0, -1], [0, 0, 1, 0], [0, 1, 0, 0], [-1, 0, 0, 0]],
)
F = _triplet(
    [[0, -1, 0, -1], [-1, 0, -1, 0], [0, -1, 0, 1], [-1, 0, 1, 0]],
    [[1, 0, 1, 0], [0, -1, 0, -1], [1, 0, -1, 0], [0, -1, 0, 1]],
    [[1, 0, -1, 0], [0, 1, 0, -1], [-1, 0, -1, 0], [0, -1, 0, -1]],
)
G = _triplet(
    [[0, -1, 0, 1], [-1, 0, 1, 0], [0, 1, 0, 1], [1, 0, 1, 0]],
    [[1, 0, -1, 0], [0, -1, 0, 1], [-1, 0, -1, 0], [0, 1, 0, 1]],
    [[-1, 0, -1, 0], [0, -1, 0, -1], [-1, 0, 1, 0], [0, -1, 0, 1]],
)


def dot(vector: Iterable[sp.Expr], triplet: Sequence[sp.Matrix]) -> sp.Matrix:
    """v . F = v1 F1 + v2 F2 + v3 F3."""
    return sum((x * matrix for x, matrix in zip(vector, triplet, strict=True)), sp.zeros(4))


def stretches(a: sp.Matrix, b: sp.Matrix) -> tuple[sp.Expr, sp.Expr]:
    """u_x and u_y of (32): a.F + b.G has the eigenvalues +-u_x and +-u_y."""
    s_squared = a.dot(a) + b.dot(b)
    v = sp.sqrt(a.cross(b).dot(a.cross(b)))
    smaller = 2 * s_squared - 4 * v
    rounded_below_zero = smaller.is_Float and smaller < 0
    return sp.sqrt(2 * s_squared + 4 * v), sp.S.Zero if rounded_below_zero else sp.sqrt(smaller)


def sch(u: sp.Expr) -> sp.Expr:
    return sp.S.One if u.is_zero else sp.sinh(u) / u


def weights(u_x: sp.Expr, u_y: sp.Expr) -> tuple[sp.Expr, ...]:
    """The four scalar factors of (31), continued through u_x = u_y and u_y = 0."""
    means = (sp.cosh(u_x) + sp.cosh(u_y)) / 2, (sch(u_x) + sch(u_y)) / 2
    if u_x.is_zero:
        return *means, sp.Integer(2), sp.Rational(2, 3)
    if (u_x - u_y).is_zero:
        return *means, 2 * sch(u_x), 2 * (sp.cosh(u_x) - sch(u_x)) / u_x**2
    scale = 4 / (u_x**2 - u_y**2)
    return *means, scale * (sp.cosh(u_x) - sp.cosh(u_y)), scale * (sch(u_x) - sch(u_y))


def resummation(a: sp.Matrix, b: sp.Matrix, u_x: sp.Expr, u_y: sp.Expr) -> sp.Matrix:
    """Equation (31), which is exp(a.F + b.G) when u_x and u_y are those of (32)."""
    matrices = (
        sp.eye(4),
        dot(a, F) + dot(b, G),
        dot(a.cross(b), K),
        dot(b.cross(a.cross(b)), F) + dot(a.cross(b.cross(a)), G),
    )
    terms = zip(weights(u_x, u_y), matrices, strict=True)
    return sum((weight * matrix for weight, matrix in terms), sp.zeros(4))

"""The equations of motion of M M^T in Sp(2), solved from the paper's (9) and (16)."""

from functools import cache

import sympy as sp

# Dummies, so that a model's own `a` or `mu` is never taken for one of these.
mu, a, X, Y, s11, s12, s22 = sp.symbols("mu a X Y s11 s12 s22", real=True, cls=sp.Dummy)

S = sp.ImmutableMatrix([[s11, s12], [s12, s22]])
B1 = sp.ImmutableMatrix([[0, 1], [-1, 0]])
B2 = sp.ImmutableMatrix([[0, 1], [1, 0]])
B3 = sp.ImmutableMatrix([[1, 0], [0, -1]])
B = (B1, B2, B3)


def symplectic_form(degrees: int) -> sp.ImmutableMatrix:
    """J of equation (8), for the order (q_1, ..., q_m, p_1, ..., p_m)."""
    return sp.ImmutableMatrix(sp.kronecker_product(B1, sp.eye(degrees)))


def stretch(mu: sp.Expr, a: sp.Expr) -> sp.ImmutableMatrix:
    """exp(mu (B2 cos a + B3 sin a)) in closed form. At 2 mu this is M M^T, equation (16)."""
    return sp.cosh(mu) * sp.eye(2) + sp.sinh(mu) * (B2 * sp.cos(a) + B3 * sp.sin(a))


def rotation(b: sp.Expr) -> sp.ImmutableMatrix:
    """exp(b B1), the factor of (12) that M M^T does not see."""
    return sp.cos(b) * sp.eye(2) + sp.sin(b) * B1


def gram_rate(gram: sp.Matrix, hessian: sp.Matrix) -> sp.Matrix:
    """The rate of `gram` = M M^T under the Hamiltonian Z.S.Z/2: equation (9)."""
    J = symplectic_form(gram.rows // 2)
    return J * hessian * gram - gram * hessian * J


@cache
def polar_rates() -> tuple[sp.Expr, sp.Expr]:
    """mu' and a', in `mu`, `a`, `s11`, `s12` and `s22`."""
    gram = stretch(2 * mu, a)
    rate = gram_rate(gram, S)

    def solve_for(coordinate: sp.Symbol, probe: sp.Matrix) -> sp.Expr:
        known, factor = (
            sp.expand(sp.expand((probe * side).trace()).subs(sp.sin(a) ** 2, 1 - sp.cos(a) ** 2))
            for side in (rate, gram.diff(coordinate))
        )
        return sp.expand(known / factor)

    # Each probe is orthogonal to the other coordinate's direction, which separates the unknowns.
    mu_dot = solve_for(mu, sp.eye(2))
    a_dot = solve_for(a, gram.diff(a))
    a_dot = a_dot.subs(sp.cosh(2 * mu), sp.coth(2 * mu) * sp.sinh(2 * mu))
    turns = [sp.cos(a), sp.sin(a)]
    return sp.collect(mu_dot, turns), sp.collect(
        a_dot, sp.coth(2 * mu), lambda part: sp.collect(part, turns)
    )


@cache
def regular_rates() -> tuple[sp.Expr, sp.Expr]:
    """X' and Y' for (X, Y) = sinh(2 mu) (cos a, sin a), a chart that is regular at mu = 0."""
    cosh = sp.sqrt(1 + X**2 + Y**2)
    rate = gram_rate(cosh * sp.eye(2) + X * B2 + Y * B3, S)
    X_dot, Y_dot = (
        sp.collect(sp.expand((basis * rate).trace() / 2), [cosh, X, Y]) for basis in (B2, B3)
    )
    return X_dot, Y_dot

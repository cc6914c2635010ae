"""Exact proofs of the paper's appendix: the algebra sp(4) and its exponential."""

from collections.abc import Iterator

import sympy as sp

from symgen.symbolic import sp4
from symgen.symbolic.proofs.residuals import (
    commutator,
    exponential_defect,
    residual,
    table_residual,
)
from symgen.symbolic.report import Check
from symgen.symbolic.sp2 import symplectic_form

J, ONE = symplectic_form(2), sp.eye(4)
a, b = sp.Matrix(sp.symbols("a1:4", real=True)), sp.Matrix(sp.symbols("b1:4", real=True))
u_x, u_y, v, tau = sp.symbols("u_x u_y v tau", positive=True)


def prove_sp4() -> list[Check]:
    proofs = (*_basis(), *_tables(), *_exponential(), *_limits())
    return [Check("Sp(4)", statement, left) for statement, left in proofs]


def misprint_idempotent() -> Check:
    return Check(
        "Misprints",
        "the K_i are involutions, K_i^2 = I",
        residual(K * K - ONE for K in sp4.K),
        "(appendix) the K_i are idempotent, K_i^2 = K_i",
        residual(K * K - K for K in sp4.K),
    )


def _basis() -> Iterator[tuple[str, sp.Expr]]:
    F, G, K = sp4.F, sp4.G, sp4.K
    yield "F_i, G_i and K_i are symmetric", residual(X - X.T for X in F + G + K)
    yield "F_i, G_i and K_i are traceless", residual(X.trace() for X in F + G + K)
    yield "F_i and G_i are in sp(4): X^T J + J X = 0", residual(X.T * J + J * X for X in F + G)
    yield "F_i and G_i anticommute with J", residual(X * J + J * X for X in F + G)
    yield "G_i = J F_i", residual(g - J * f for f, g in zip(F, G, strict=True))
    yield "K_i^2 = I, and K_i commutes with J", residual((X * X - ONE, X * J - J * X) for X in K)
    outside = (*K, commutator(F[0], F[1]), commutator(F[0], G[0]))
    yield (
        "F and G do not close: K_i, [F_1, F_2] and [F_1, G_1] each add a dimension to their span",
        residual(sp.Integer(_rank(*F, *G, X) - _rank(*F, *G) - 1) for X in outside),
    )


def _rank(*matrices: sp.Matrix) -> int:
    return sp.Matrix([list(matrix) for matrix in matrices]).rank()


def _tables() -> Iterator[tuple[str, sp.Expr]]:
    F, G, K = sp4.F, sp4.G, sp4.K
    d = sp.KroneckerDelta

    def e(i: int, j: int, triplet: sp4.Triplet = K) -> sp.Matrix:
        return sp4.dot((sp.LeviCivita(i, j, k) for k in range(3)), triplet)

    tables = {
        "F_i F_j = G_i G_j = 2 delta_ij I + 2 eps_ijk J K_k": lambda i, j: (
            X[i] * X[j] - 2 * d(i, j) * ONE - 2 * J * e(i, j) for X in (F, G)
        ),
        "F_i G_j = -G_i F_j = -2 delta_ij J + 2 eps_ijk K_k": lambda i, j: (
            left + 2 * d(i, j) * J - 2 * e(i, j) for left in (F[i] * G[j], -G[i] * F[j])
        ),
        "K_i K_j = delta_ij I + eps_ijk J K_k": lambda i, j: (
            K[i] * K[j] - d(i, j) * ONE - J * e(i, j)
        ),
        "K_i F_j + F_j K_i = 2 eps_ijk G_k and K_i G_j + G_j K_i = -2 eps_ijk F_k": lambda i, j: (
            K[i] * F[j] + F[j] * K[i] - 2 * e(i, j, G),
            K[i] * G[j] + G[j] * K[i] + 2 * e(i, j, F),
        ),
        "[F_i, F_j] = [G_i, G_j] = 4 eps_ijk J K_k": lambda i, j: (
            commutator(X[i], X[j]) - 4 * J * e(i, j) for X in (F, G)
        ),
        "[F_i, G_j] = -4 delta_ij J": lambda i, j: commutator(F[i], G[j]) + 4 * d(i, j) * J,
    }
    return ((statement, table_residual(difference)) for statement, difference in tables.items())


def _definitions_32() -> dict[sp.Expr, sp.Expr]:
    """The squares of u_x, u_y and v."""
    v_squared = a.cross(b).dot(a.cross(b))
    larger, smaller = (u.xreplace({sp.sqrt(v_squared): v}) ** 2 for u in sp4.stretches(a, b))
    return {u_x**2: larger, u_y**2: smaller, v**2: v_squared}


def _exponential() -> Iterator[tuple[str, sp.Expr]]:
    X = sp4.dot(a, sp4.F) + sp4.dot(b, sp4.G)
    # u_x and u_y are homogeneous in (a, b), so this is (31) along the ray tau (a, b).
    ray = sp4.resummation(tau * a, tau * b, tau * u_x, tau * u_y).applyfunc(_cancel_tau)
    yield (
        "(31) with (32) is exp(X), X = a.F + b.G: along tau (a, b) it solves M' = X M from M = I",
        residual(exponential_defect(ray, X, tau), given=_definitions_32()),
    )
    trace = sp4.resummation(a, b, u_x, u_y).trace()
    yield "tr M = 2 (cosh u_x + cosh u_y)", residual(trace - 2 * (sp.cosh(u_x) + sp.cosh(u_y)))
    z = sp.Symbol("z")
    characteristic = (z * ONE - X).det(method="berkowitz")
    yield (
        "det(z - X) = (z^2 - u_x^2)(z^2 - u_y^2), so M has the eigenvalues exp(+-u_x), exp(+-u_y)",
        residual(characteristic - (z**2 - u_x**2) * (z**2 - u_y**2), given=_definitions_32()),
    )


def _cancel_tau(entry: sp.Expr) -> sp.Expr:
    return sp.Add(*map(sp.factor_terms, sp.Add.make_args(entry)))


def _limits() -> Iterator[tuple[str, sp.Expr]]:
    def defect(general: tuple[sp.Expr, ...], u: sp.Symbol, end: sp.Expr, *at: sp.Expr) -> sp.Expr:
        pairs = zip(general, sp4.weights(*at), strict=True)
        return residual(sp.limit(weight, u, end) - special for weight, special in pairs)

    general, zero = sp4.weights(u_x, u_y), sp.S.Zero
    yield (
        "at v = 0, (31) tends to cosh u + X sch u with u = u_x = u_y: its factors stay finite",
        defect(general, u_y, u_x, u_x, u_x),
    )
    yield (
        "at u_y = 0, (31) tends to itself with sch u_y = cosh u_y = 1",
        defect(general, u_y, zero, u_x, zero),
    )
    yield "at a = b = 0, (31) tends to I", defect(sp4.weights(u_x, u_x), u_x, zero, zero, zero)

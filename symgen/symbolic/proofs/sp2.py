"""Exact proofs of the paper's section 2: Sp(2) and the equations for mu and a."""

from collections.abc import Iterator

import sympy as sp

from symgen.symbolic import sp2
from symgen.symbolic.proofs.calculus import rate_of
from symgen.symbolic.proofs.residuals import (
    Differences,
    commutator,
    exponential_defect,
    residual,
)
from symgen.symbolic.report import Check
from symgen.symbolic.sp2 import X, Y, a, mu, s11, s12, s22


def prove_sp2() -> list[Check]:
    return [Check("Sp(2)", statement, residual(sides)) for statement, sides in _identities()]


def misprint_18() -> Check:
    """The paper's coth(mu) against the derived coth(2 mu), both put into (9)."""
    mu_dot = (s22 - s11) * sp.cos(a) / 2
    printed, correct = (
        residual(
            polar_defect(mu_dot, s11 + s22 - (s22 - s11) * sp.sin(a) * coth, sp.diag(s11, s22))
        )
        for coth in (sp.coth(mu), sp.coth(2 * mu))
    )
    printed = sp.trigsimp(sp.factor(printed.rewrite([sp.cosh, sp.sinh, sp.coth], sp.exp)))
    equation = "a' = s11 + s22 - (s22 - s11) sin a coth {} solves (9)"
    return Check(
        "Misprints", equation.format("2mu"), correct, "(18) " + equation.format("mu"), printed
    )


def polar_defect(
    mu_dot: sp.Expr, a_dot: sp.Expr, S: sp.Matrix, mu: sp.Symbol = mu, a: sp.Symbol = a
) -> sp.Matrix:
    """The two sides of (9), subtracted, when mu and a move at these rates."""
    gram = sp2.stretch(2 * mu, a)
    return rate_of(gram, {mu: mu_dot, a: a_dot}) - sp2.gram_rate(gram, S)


def _identities() -> Iterator[tuple[str, Differences]]:
    B1, B2, B3 = sp2.B
    J, one = sp2.symplectic_form(1), sp.eye(2)
    b, t, z = sp.symbols("b t z", positive=True)
    direction = B2 * sp.cos(a) + B3 * sp.sin(a)
    M = sp2.stretch(mu, a) * sp2.rotation(b)

    yield "(13) each B_i is in sp(2): B^T J + J B = 0", (B.T * J + J * B for B in sp2.B)
    yield (
        "[B1, B2] = 2 B3, [B2, B3] = -2 B1, [B3, B1] = 2 B2",
        (commutator(B1, B2) - 2 * B3, commutator(B2, B3) + 2 * B1, commutator(B3, B1) - 2 * B2),
    )
    S_a, S_c = -J * direction, -J * B1
    yield (
        "(10) S_a and S_c of (12) are symmetric; S_a anticommutes with J and S_c commutes",
        (S_a - S_a.T, S_c - S_c.T, S_a * J + J * S_a, commutator(S_c, J)),
    )
    yield (
        "(12) exp(mu N) = cosh mu + N sinh mu, where N = B2 cos a + B3 sin a",
        exponential_defect(sp2.stretch(mu, a), direction, mu),
    )
    yield "(12) exp(b B1) = cos b + B1 sin b", exponential_defect(sp2.rotation(b), B1, b)
    yield "(12) M = exp(mu N) exp(b B1) is symplectic: M J M^T = J", M * J * M.T - J
    yield "(14) M M^T = exp(2 mu N)", M * M.T - sp2.stretch(2 * mu, a)
    root = sp2.stretch(mu / t, a)
    yield (
        "(15) (M M^T)^(1/2t) = exp(mu N/t) has the eigenvalues exp(+-mu/t)",
        (z * one - root).det(method="berkowitz") - (z - sp.exp(mu / t)) * (z - sp.exp(-mu / t)),
    )
    cosh, sinh = sp.cosh(2 * mu), sp.sinh(2 * mu)
    along, across = sp.sin(a) * sinh, sp.cos(a) * sinh
    yield (
        "(16) M M^T = [[cosh 2mu + sin a sinh 2mu, cos a sinh 2mu], "
        "[cos a sinh 2mu, cosh 2mu - sin a sinh 2mu]]",
        M * M.T - sp.Matrix([[cosh + along, across], [across, cosh - along]]),
    )
    anything = sp.Matrix(2, 2, sp.symbols("m:4"))
    rate = J * sp2.S * anything
    yield (
        "(9) M' = J S M gives (M M^T)' = J S M M^T - M M^T S J",
        rate * anything.T + anything * rate.T - sp2.gram_rate(anything * anything.T, sp2.S),
    )
    mu_dot, a_dot = sp2.polar_rates()
    turning = 2 * s12 * sp.cos(a) - (s22 - s11) * sp.sin(a)
    yield (
        "the derived rates are mu' = (s22 - s11)/2 cos a + s12 sin a and "
        "a' = s11 + s22 + (2 s12 cos a - (s22 - s11) sin a) coth 2mu",
        (
            mu_dot - (s22 - s11) / 2 * sp.cos(a) - s12 * sp.sin(a),
            a_dot - s11 - s22 - turning * sp.coth(2 * mu),
        ),
    )
    defect = polar_defect(mu_dot, a_dot, sp2.S)
    yield "(18) the derived mu' and a' solve (9) when s12 = 0", defect.subs(s12, 0)
    yield "the derived mu' and a' solve (9) for every symmetric S, s12 included", defect
    chart = {1 + X**2 + Y**2: cosh**2, X: across, Y: along}
    yield (
        "the derived rates of (X, Y) = sinh 2mu (cos a, sin a) are the same flow",
        (
            regular.xreplace(chart) - chart[x].diff(mu) * mu_dot - chart[x].diff(a) * a_dot
            for x, regular in zip((X, Y), sp2.regular_rates(), strict=True)
        ),
    )

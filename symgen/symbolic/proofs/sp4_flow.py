"""Exact proofs that the equations of motion of (a, b) solve (9), in each frame."""

from collections.abc import Iterator

import sympy as sp

from symgen.symbolic import sp4, sp4_chart, sp4_flow
from symgen.symbolic.proofs.calculus import rate_of
from symgen.symbolic.proofs.residuals import Differences, commutator, residual
from symgen.symbolic.report import Check
from symgen.symbolic.sp2 import gram_rate
from symgen.symbolic.sp4_flow import J, Roots, Stretch, Turn


def vector(name: str) -> sp.Matrix:
    return sp.Matrix(sp.symbols(f"{name}1:4", real=True))


X, B = Stretch(vector("a"), vector("b")), Stretch(vector("alpha"), vector("beta"))
Omega = Turn(vector("omega"), sp.Symbol("nu", real=True))
u_y, gap = sp.symbols("u_y gap", positive=True)
ROOTS = sp4_flow.roots(u_y + gap, u_y)
E_1, E_2 = sp.eye(3)[:, 0], sp.eye(3)[:, 1]
ON_AXES = Stretch(
    *(z / sp4_flow.ROOT_PER_SIGMA * e for z, e in zip(ROOTS[2:], (E_1, E_2), strict=True))
)


def prove_sp4_flow() -> list[Check]:
    proofs = (*_fixed_frame(), *_axes(), *_turning_frame())
    return [Check("Sp(4) motion", statement, left) for statement, left in proofs]


def _apart(left: Stretch, right: Stretch) -> Differences:
    return left.plus(right, -1)


def _fixed_frame() -> Iterator[tuple[str, sp.Expr]]:
    S = sp.Matrix(4, 4, lambda i, j: sp.Symbol(f"s{min(i, j) + 1}{max(i, j) + 1}", real=True))
    jacobian = sp.Symbol("g_dot", real=True) * sp.eye(4) + J * S
    g_dot, turn, stretch = sp4_flow.split(jacobian)
    yield (
        "g' I + J S = g' I + Omega + B, with Omega = (nu J - omega.JK)/2 and B = alpha.F + beta.G",
        residual(g_dot * sp.eye(4) + turn.matrix() + stretch.matrix() - jacobian),
    )
    yield (
        "[Omega, X] = (omega x a - nu b).F + (omega x b + nu a).G",
        residual(commutator(Omega.matrix(), X.matrix()) - Omega.of(X).matrix()),
    )
    yield (
        "with a and b on the first two axes, X' = [Omega, X] + phi(ad X) B makes (31) solve (9)",
        residual(_defect_in_9()),
    )
    yield (
        "phi(ad X) B turns with the axes, so that holds for every X",
        residual(_covariance()),
    )


def _defect_in_9() -> Differences:
    """The rate of exp(2X) as (31) and (32) give it, less the rate that (9) asks for."""
    u_x, coordinates = sp.Symbol("u_x", positive=True), (*X.a, *X.b)
    here = {u_x: u_y + gap} | dict(zip(coordinates, (*ON_AXES.a, *ON_AXES.b), strict=True))
    rate = sp4_flow.even_function(ROOTS.map(sp4_flow.phi), E_1, E_2, B).plus(Omega.of(ON_AXES))
    rates = dict(zip(coordinates, (*rate.a, *rate.b), strict=True))
    squares = sp.Matrix([u**2 for u in sp4.stretches(*X)])
    slopes = [rate_of(squares, {x: sp.S.One}).xreplace(here).applyfunc(sp.factor) for x in rates]
    squares_dot = sp.Matrix.hstack(*slopes) * sp.Matrix([*rates.values()])
    rates |= {u: speed / (2 * u) for u, speed in zip((u_x, u_y), squares_dot, strict=True)}

    gram = sp4.resummation(2 * X.a, 2 * X.b, 2 * u_x, 2 * u_y)
    hessian = -J * (Omega.matrix() + B.matrix())
    return rate_of(gram, rates).xreplace(here) - gram_rate(gram.xreplace(here), hessian)


def _covariance() -> Iterator[Differences]:
    """Turning the axes and B a little about any omega turns the result likewise."""
    arguments = Roots(*sp.symbols("f1:5", real=True)), *X, B
    rates = {x: x_dot for v in (*X, *B) for x, x_dot in zip(v, Omega.omega.cross(v), strict=True)}
    spin = sp4_flow.odd_function(*arguments)
    for result in (*sp4_flow.even_function(*arguments), spin.omega):
        yield rate_of(result, rates) - Omega.omega.cross(result)
    yield rate_of(sp.Matrix([spin.nu]), rates)


def _axes() -> Iterator[tuple[str, sp.Expr]]:
    chi = sp.Symbol("chi", real=True)
    c, s = sp.cos(chi), sp.sin(chi)
    a, b = ON_AXES.phased(c, s)
    half_product = (u_y + gap) * u_y / 2
    yield (
        "(a + i b).(a + i b) = exp(2 i chi) u_x u_y / 2, where chi is the phase on the axes",
        residual(
            a.dot(a) - b.dot(b) - half_product * sp.cos(2 * chi),
            2 * a.dot(b) - half_product * sp.sin(2 * chi),
        ),
    )

    f, one = sp.Symbol("f", real=True), sp.S.One
    any_e_2, no_e_2 = (
        sp4_flow.even_function(Roots(f, f, f, one), E_1, e_2, B) for e_2 in (X.b, sp.zeros(3, 1))
    )
    yield "at u_x = u_y, X' does not depend on the choice of e_2", residual(_apart(any_e_2, no_e_2))

    # At u_y = 0 the phase chi is arbitrary, and the axes turn against it.
    values = Roots(sp.Symbol("f_x", real=True), one, f, f)
    turned = sp4_flow.even_function(values, *Stretch(E_1, E_2).phased(c, -s), B.phased(c, -s))
    yield (
        "at u_y = 0, X' does not depend on the choice of chi",
        residual(_apart(turned.phased(c, s), sp4_flow.even_function(values, E_1, E_2, B))),
    )
    at_rest = sp4_flow.even_function(Roots(one, one, one, one), *X, B)
    yield "at X = 0, X' = B on any axes", residual(_apart(at_rest, B))


def _turning_frame() -> Iterator[tuple[str, sp.Expr]]:
    fixed, turning = (
        sp4_flow.even_function(ROOTS.map(f), E_1, E_2, B)
        for f in (sp4_flow.phi, lambda z: z / sp.sinh(z))
    )
    spin = sp4_flow.odd_function(ROOTS.map(lambda z: sp.tanh(z / 2)), E_1, E_2, B)
    yield (
        "in the frame that turns at Omega - tanh(ad X / 2) B, z / sinh z takes the place of phi",
        residual(_apart(turning.plus(spin.of(ON_AXES)), fixed)),
    )
    identity = sp4_chart.Frame(sp.Quaternion(1), sp.S.Zero)
    aligned = sp4_chart.aligned_motion(
        ON_AXES.plus(Stretch(X.a[0] * E_1, X.b[1] * E_2), -1),
        Stretch(X.a[0] * E_1, X.b[1] * E_2),
        identity,
        Omega,
        B,
        lambda name, value: (
            sp.expand(value.args[0].expr.replace(sp.Min, lambda far, z: z))
            if value.is_Piecewise
            else sp.expand(value)
        ),
    )
    spin = sp4_flow.odd_function(ROOTS.map(sp.coth), E_1, E_2, B)
    quaternion, phase = sp4_chart.frame_rate(identity, Omega, spin)
    yield (
        "in the frame that turns at Omega - coth(ad X) B, a and b stay on the first two axes",
        residual(
            _apart(aligned.stretch.plus(spin.of(ON_AXES)), fixed),
            (aligned.frame.quaternion - quaternion).args,
            (aligned.frame.phase - phase, aligned.u_x - u_y - gap, aligned.u_y - u_y),
        ),
    )
    yield (
        "the quaternion and the phase follow such a frame",
        residual(_frame_defect()),
    )


def _frame_defect() -> Iterator[Differences]:
    """With R' = Omega R + R W, a constant B is seen to move at -R^T [Omega, B] R - [W, R^T B R]."""
    coordinates = sp.symbols("r0:4 theta", real=True)
    frame = sp4_chart.Frame(sp.Quaternion(*coordinates[:4]), coordinates[4])
    inner = Turn(vector("w"), sp.Symbol("w0", real=True))
    quaternion_rate, phase_rate = sp4_chart.frame_rate(frame, Omega, inner)
    seen = sp4_chart.into_frame(frame, B)
    expected = sp4_chart.into_frame(frame, Omega.of(B)).plus(inner.of(seen))
    rates = dict(zip(coordinates, (*quaternion_rate.args, phase_rate), strict=True))
    for part, against in zip(seen, expected, strict=True):
        yield rate_of(part, rates) + against
    yield _apart(sp4_chart.into_frame(sp4_chart.Frame(sp.Quaternion(1), sp.S.Zero), B), B)

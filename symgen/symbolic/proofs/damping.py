"""Exact proofs of the paper's section 3, run through the code that derives every model."""

from collections.abc import Iterator

import sympy as sp

from symgen.equations.kinks import derivative
from symgen.symbolic import sp2
from symgen.symbolic.damping import PlanarForm, split_growth
from symgen.symbolic.proofs.residuals import Differences, residual
from symgen.symbolic.report import Check

t, x, v = sp.symbols("t x v", real=True)


def prove_damping() -> list[Check]:
    identities = (*_core_halo(), *_oscillator())
    return [Check("Damping and the examples", text, residual(sides)) for text, sides in identities]


def _derived(acceleration: sp.Expr) -> tuple[sp.Matrix, PlanarForm]:
    """The Jacobian and normal form of x' = v, v' = `acceleration`."""
    jacobian = sp.Matrix([[derivative(rate, z) for z in (x, v)] for rate in (v, acceleration)])
    g_dot = jacobian.trace() / 2
    form = split_growth(
        jacobian, g_dot, g_dot, lambda f: f.diff(t) + f.diff(x) * v + f.diff(v) * acceleration
    )
    return jacobian, form


def _core_halo() -> Iterator[tuple[str, Differences]]:
    eta, r = sp.symbols("eta r", real=True)
    _, form = _derived(-x + (1 - eta**2) * x / (x**2 + r**2))
    s11 = 1 - (1 - eta**2) * (1 / (x**2 + r**2) - 2 * x**2 / (x**2 + r**2) ** 2)
    yield (
        "(22) from (19) and (21): s12 = 0, s22 = 1 and "
        "s11 = 1 - (1 - eta^2) (1/(x^2 + r^2) - 2 x^2/(x^2 + r^2)^2)",
        form.S - sp.diag(s11, 1),
    )


def _oscillator() -> Iterator[tuple[str, Differences]]:
    lam, epsilon, amplitude, omega, z = sp.symbols("lambda epsilon a omega z", real=True)
    V = sp.Function("V")(x)
    friction = lam * (1 - epsilon * x**2)
    jacobian, form = _derived(amplitude * sp.cos(omega * t) - friction * v - V.diff(x))
    stiffness = V.diff(x, 2) - 2 * epsilon * lam * x * v
    yield (
        "(24) for any V, (23) linearises to "
        "delta'' + lambda (1 - epsilon x^2) delta' + (V'' - 2 epsilon lambda x x') delta = 0",
        jacobian - sp.Matrix([[0, 1], [-stiffness, -friction]]),
    )
    yield "(26) g' = -lambda (1 - epsilon x^2)/2", form.g_dot + friction / 2

    orbit, g, Delta = (sp.Function(name)(t) for name in ("x", "g", "Delta"))
    on_orbit = {x: orbit, v: orbit.diff(t)}
    delta = Delta * sp.exp(g)
    left = delta.diff(t, 2) + (friction * delta.diff(t) + stiffness * delta).subs(on_orbit)
    left = left.subs(g.diff(t), form.g_dot.subs(on_orbit)).doit()
    yield (
        "(25) delta = Delta exp(g) turns (24) into Delta'' + s11 Delta = 0",
        sp.expand(left * sp.exp(-g) - Delta.diff(t, 2) - form.S[0, 0].subs(on_orbit) * Delta),
    )
    frequency = V.diff(x, 2) - epsilon * lam * x * v - friction**2 / 4
    yield (
        "(27) s12 = 0, s22 = 1, s11 = V'' - epsilon lambda x x' - lambda^2 (1 - epsilon x^2)^2/4",
        form.S - sp.diag(frequency, 1),
    )
    shear = sp.Matrix([[1, 0], [form.shear, 1]])
    carried = shear.diff(x) * v + shear * (form.g_dot * sp.eye(2) + sp2.B1 * form.S)
    yield (
        "if M0' = J S M0, then exp(g) [[1, 0], [g', 1]] M0 solves (24); the shear is bounded on a "
        "bounded orbit, so it drops out of the limits (28) and (29)",
        carried - jacobian * shear,
    )

    def growth_defect(growth: sp.Expr, expected: sp.Expr) -> sp.Expr:
        """Zero if exp(growth) M0 has the singular values exp(expected +- mu)."""
        M = sp.exp(growth) * sp2.stretch(sp2.mu, sp2.a) * sp2.rotation(sp.Symbol("b"))
        larger, smaller = (sp.exp(2 * (expected + sign * sp2.mu)) for sign in (1, -1))
        return (z * sp.eye(2) - M * M.T).det(method="berkowitz") - (z - larger) * (z - smaller)

    yield (
        "(28) for epsilon = 0, exp(g) M0 has the singular values exp(-lambda t/2 +- mu)",
        growth_defect(sp.integrate(form.g_dot.subs(epsilon, 0), t), -lam * t / 2),
    )
    yield "(29) for any g, exp(g) M0 has the singular values exp(g +- mu)", growth_defect(g, g)

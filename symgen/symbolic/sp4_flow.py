"""The equations of motion of X = a.F + b.G, where M M^T = exp(2X) in Sp(4).

With A = Omega + B, antisymmetric and symmetric, equation (9) becomes

    X' = [Omega, X] + phi(ad X) B,    phi(z) = z coth z.

Omega turns the vectors a and b together, and turns the phase of a + i b. Some phase makes them
perpendicular, a + i b = exp(i chi) (sigma_1 e_1 + i sigma_2 e_2), and on those axes a function of
ad X is a number for each of the four `Roots`. The axes are ambiguous where a root vanishes, but
every term that depends on the choice vanishes with it, so the rates are regular everywhere.
"""

from collections.abc import Callable
from typing import NamedTuple

import sympy as sp

from symgen.symbolic.sp2 import symplectic_form
from symgen.symbolic.sp4 import F, G, K, Triplet, dot, stretches

J = symplectic_form(2)
ROOT_PER_SIGMA = sp.sqrt(8)  # u_x + u_y = sqrt(8) sigma_1 and u_x - u_y = sqrt(8) sigma_2

Namer = Callable[[str, sp.Expr], sp.Expr]  # may stand a symbol in for an intermediate result


def unnamed(name: str, value: sp.Expr) -> sp.Expr:
    return value


def name_vector(let: Namer, name: str, vector: sp.Matrix) -> sp.Matrix:
    return sp.Matrix([let(f"{name}{i}", entry) for i, entry in enumerate(vector, 1)])


class Stretch(NamedTuple):
    """a.F + b.G, a symmetric element of sp(4)."""

    a: sp.Matrix
    b: sp.Matrix

    def matrix(self) -> sp.Matrix:
        return dot(self.a, F) + dot(self.b, G)

    def plus(self, other: "Stretch", factor: sp.Expr = sp.S.One) -> "Stretch":
        return Stretch(self.a + factor * other.a, self.b + factor * other.b)

    def phased(self, cosine: sp.Expr, sine: sp.Expr) -> "Stretch":
        """a + i b, multiplied by cosine + i sine."""
        return Stretch(cosine * self.a - sine * self.b, sine * self.a + cosine * self.b)

    def named(self, let: Namer, a: str, b: str) -> "Stretch":
        return Stretch(name_vector(let, a, self.a), name_vector(let, b, self.b))


class Turn(NamedTuple):
    """(nu J - omega.JK)/2, an antisymmetric element of sp(4)."""

    omega: sp.Matrix
    nu: sp.Expr

    def matrix(self) -> sp.Matrix:
        return (self.nu * J - J * dot(self.omega, K)) / 2

    def of(self, X: Stretch) -> Stretch:
        """The commutator with X: a and b turn about omega, and their phase at the rate nu."""
        return Stretch(self.omega.cross(X.a) - self.nu * X.b, self.omega.cross(X.b) + self.nu * X.a)


class Roots(NamedTuple):
    """One value for each pair +-z of non-zero eigenvalues of ad X."""

    x: sp.Expr  # z = 2 u_x
    y: sp.Expr  # z = 2 u_y
    sum: sp.Expr  # z = u_x + u_y
    difference: sp.Expr  # z = u_x - u_y

    def map(self, function: Callable[[sp.Expr], sp.Expr]) -> "Roots":
        return Roots(*map(function, self))


def roots(u_x: sp.Expr, u_y: sp.Expr) -> Roots:
    return Roots(2 * u_x, 2 * u_y, u_x + u_y, u_x - u_y)


def phi(z: sp.Expr) -> sp.Expr:
    return z * sp.coth(z)


def split(jacobian: sp.Matrix) -> tuple[sp.Expr, Turn, Stretch]:
    """g', Omega and B of a Jacobian g' I + Omega + B in the order (q1, q2, p1, p2)."""

    def along(basis: sp.Matrix) -> sp.Expr:
        return (basis.T * jacobian).trace() / (basis.T * basis).trace()

    def vector(triplet: Triplet) -> sp.Matrix:
        return sp.Matrix([along(basis) for basis in triplet])

    turn = Turn(vector(tuple(-J * k / 2 for k in K)), along(J / 2))
    return along(sp.eye(4)), turn, Stretch(vector(F), vector(G))


def even_function(
    values: Roots, e_1: sp.Matrix, e_2: sp.Matrix, B: Stretch, let: Namer = unnamed
) -> Stretch:
    """f(ad X) B at chi = 0, for an even f with f(0) = 1 and these `values`."""
    mean, skew = let("phi_m", (values.y + values.x) / 2), let("phi_s", (values.y - values.x) / 2)
    alpha_2, beta_1 = let("alpha_e2", e_2.dot(B.a)), let("beta_e1", e_1.dot(B.b))
    a_1 = let("a_e1", (1 - values.sum) * e_1.dot(B.a))
    a_2 = let("a_e2", (mean - values.sum) * alpha_2 + skew * beta_1)
    b_1 = let("b_e1", (mean - values.difference) * beta_1 + skew * alpha_2)
    b_2 = let("b_e2", (1 - values.difference) * e_2.dot(B.b))
    return Stretch(
        values.sum * B.a + a_1 * e_1 + a_2 * e_2, values.difference * B.b + b_1 * e_1 + b_2 * e_2
    )


def odd_function(
    values: Roots, e_1: sp.Matrix, e_2: sp.Matrix, B: Stretch, let: Namer = unnamed
) -> Turn:
    """-f(ad X) B at chi = 0, for an odd f with these `values`."""
    mean, skew = let("tanh_m", (values.y + values.x) / 2), let("tanh_s", (values.y - values.x) / 2)
    alpha_2, beta_1 = let("alpha_e2", e_2.dot(B.a)), let("beta_e1", e_1.dot(B.b))
    in_plane = let("in_plane", (mean - values.sum) * alpha_2 + (skew + values.difference) * beta_1)
    omega = (
        values.sum * e_1.cross(B.a) + values.difference * e_2.cross(B.b) + in_plane * e_1.cross(e_2)
    )
    return Turn(ROOT_PER_SIGMA * omega, ROOT_PER_SIGMA * (skew * alpha_2 + mean * beta_1))


def rates(X: Stretch, Omega: Turn, B: Stretch, let: Namer = unnamed) -> Stretch:
    """a' and b' as one would write them on paper, with a removable 0/0 where a root vanishes."""
    a, b = X
    z = roots(*map(let, ("u_x", "u_y"), stretches(a, b)))
    chi = let("chi", sp.atan2(2 * a.dot(b), a.dot(a) - b.dot(b)) / 2)
    cosine, sine = sp.cos(chi), sp.sin(chi)
    major, minor = X.phased(cosine, -sine)
    e_1 = let("e_1", ROOT_PER_SIGMA * major / z.sum)
    e_2 = let("e_2", ROOT_PER_SIGMA * minor / z.difference)
    seen = Stretch(*map(let, ("alpha_chi", "beta_chi"), B.phased(cosine, -sine)))
    values = Roots(*map(let, ("phi_x", "phi_y", "phi_1", "phi_2"), z.map(phi)))
    growth = Stretch(*map(let, ("P", "Q"), even_function(values, e_1, e_2, seen, let)))
    return growth.phased(cosine, sine).plus(Omega.of(X))

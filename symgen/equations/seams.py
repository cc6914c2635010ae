"""What stands for a removable 0/0 on its way to a kernel. No stored model holds these."""

from collections.abc import Iterable
from typing import Any

import sympy as sp

from symgen.equations.parts import distinct_parts


class Seam(sp.Function):
    """Seam(w, radius, near, far): `near` where |w| < radius, and `far` elsewhere.

    Both are one analytic function, so derivatives and Taylor series pass through.
    """

    is_extended_real = True

    @classmethod
    def eval(cls, w: sp.Expr, radius: sp.Expr, near: sp.Expr, far: sp.Expr) -> sp.Expr | None:
        if radius is sp.oo or near == far:
            return near
        if w.is_number:
            return near if w.is_comparable and abs(w) < radius else far
        return None

    def _eval_derivative(self, variable: sp.Symbol) -> sp.Expr:
        w, radius, near, far = self.args
        return Seam(w, radius, near.diff(variable), far.diff(variable))

    def _sympystr(self, printer: Any) -> str:
        return f"({printer.doprint(self.args[-1])})"


class Unmended(sp.Function):
    """Unmended(u, value): `value`, which is 0/0 where u = 0, and for which no series was found."""

    is_extended_real = True

    @classmethod
    def eval(cls, u: sp.Expr, value: sp.Expr) -> sp.Expr | None:
        return value if u.is_number else None

    def _eval_derivative(self, variable: sp.Symbol) -> sp.Expr:
        return self.args[-1].diff(variable)

    _sympystr = Seam._sympystr


class Coefficients(sp.AtomicExpr):
    """Those of a polynomial, the constant first. As one atom they cost a walk nothing."""

    is_commutative = True
    values: tuple[float, ...]

    def __new__(cls, values: tuple[float, ...]) -> "Coefficients":
        atom = super().__new__(cls)
        atom.values = values
        return atom

    def _hashable_content(self) -> tuple[float, ...]:
        return self.values

    def _sympystr(self, printer: Any) -> str:
        return str(list(self.values))


class Polynomial(sp.Function):
    """Polynomial(w, radius, coefficients): in w/radius. It serves only where |w| < radius."""

    is_extended_real = True

    @classmethod
    def eval(cls, w: sp.Expr, radius: sp.Expr, coefficients: Coefficients) -> sp.Expr | None:
        if not w.is_number:
            return None
        return sp.Add(*(c * (w / radius).evalf() ** n for n, c in enumerate(coefficients.values)))

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        w, radius, coefficients = self.args
        slopes = tuple(n * c for n, c in enumerate(coefficients.values))[1:]
        return Polynomial(w, radius, Coefficients(slopes)) / radius


class Wrapped(sp.Function):
    """An angle less its nearest whole number of turns."""

    is_extended_real = True

    @classmethod
    def eval(cls, angle: sp.Expr) -> sp.Expr | None:
        if not angle.is_comparable:
            return None
        return angle - 2 * sp.pi * sp.floor(angle / (2 * sp.pi) + sp.S.Half)

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return sp.S.One


def has_seams(expressions: Iterable[sp.Expr]) -> bool:
    return any(isinstance(part, Seam | Unmended) for part in distinct_parts(expressions))


def as_written(expression: sp.Expr) -> sp.Expr:
    """With the formula that holds away from each 0/0."""
    seams = (part for part in distinct_parts([expression]) if isinstance(part, Seam | Unmended))
    return expression.xreplace({seam: as_written(seam.args[-1]) for seam in seams})


def at_the_zeros(expression: sp.Expr) -> sp.Expr:
    """With the series that holds at each 0/0."""
    seams = (part for part in distinct_parts([expression]) if isinstance(part, Seam))
    return expression.xreplace({seam: at_the_zeros(seam.args[2]) for seam in seams})

"""The equations of a and b in vector notation, written by the code that states them."""

from collections.abc import Iterator

import sympy as sp
from sympy.printing.printer import Printer

from symgen.symbolic import sp4_flow
from symgen.symbolic.explanation.display import Equation, Remark
from symgen.symbolic.sp4_flow import Stretch, Turn
from symgen.symbolic.steps import Steps


class _Products:
    """Lets a scalar of sympy's stand for a vector, whose products stay as they are written."""

    def dot(self, other: sp.Expr) -> sp.Expr:
        return _Dot(self, other)

    def cross(self, other: sp.Expr) -> sp.Expr:
        return _Cross(self, other)


class _Name(_Products, sp.Symbol):
    pass


class _Dot(sp.Function):
    def _sympystr(self, printer: Printer) -> str:
        return "dot({}, {})".format(*map(printer._print, self.args))

    def _latex(self, printer: Printer) -> str:
        return r"({} \cdot {})".format(*map(printer._print, self.args))


class _Cross(_Products, sp.Function):
    def _sympystr(self, printer: Printer) -> str:
        return "cross({}, {})".format(*map(printer._print, self.args))

    def _latex(self, printer: Printer) -> str:
        return r"({} \times {})".format(*map(printer._print, self.args))


def two_degrees(steps: Steps) -> Iterator[Equation | Remark]:
    definitions = []

    def name(text: str) -> sp.Symbol:
        return _Name(steps.symbol(text).name)

    def let(text: str, value: sp.Expr) -> sp.Symbol:
        definitions.append(Equation(name(text), value))
        return name(text)

    X = Stretch(name("a"), name("b"))
    Omega, B = steps.sp4_parts(steps.S)
    Omega = Turn(let("omega", Omega.omega.T), let("nu", Omega.nu))
    B = Stretch(let("alpha", B.a.T), let("beta", B.b.T))
    yield Remark("The exponent of (31) is {}.", _Dot(X.a, name("F")) + _Dot(X.b, name("G")))
    yield Remark("The Hamiltonian turns it at the rates {}, and stretches it at {}:", Omega, B)
    yield from definitions

    definitions.clear()
    rates = sp4_flow.rates(X, Omega, B, let)
    yield Remark("Its eigenvalues (32), its principal axes, and the stretching along them:")
    yield from definitions
    yield Remark("The equations of motion:")
    time, g = steps.model.time, name("g")
    for vector, rate in zip(X, rates, strict=True):
        yield Equation(sp.Derivative(vector, time), rate)
    exponents = ((g + sign * name(u)) / time for u in ("u_x", "u_y") for sign in (1, -1))
    yield Remark("The exponents are the limits of {}.", tuple(exponents))

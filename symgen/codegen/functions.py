"""The one table of the sympy functions that translate to C."""

from collections.abc import Callable
from dataclasses import dataclass

import sympy as sp

from symgen.codegen.overflow import Logistic, Softplus


@dataclass(frozen=True)
class Function:
    """How the kernel computes one function.

    `slope(u, f)` is df/du, in terms of the argument u and the value f. It is all that Taylor's
    method needs, so a function has one exactly when it is analytic and its derivatives close.
    """

    name: str  # in generated code, and in libm unless `header` defines it
    arguments: int = 1
    slope: Callable[[sp.Expr, sp.Expr], sp.Expr] | None = None
    header: str | None = None  # the file under templates/c that defines it for a double
    vector: bool = False  # whether glibc's libmvec has had it from its first version
    builtin: bool = False  # whether the kernel has it for lanes already
    lanewise: bool = False  # whether `header` defines it for lanes instead, as real_<name>
    indexed: bool = False  # whether its first argument is an order, and a whole number
    branches: bool = False  # whether an orbit can cross where a series of it would go on wrongly
    flattens: bool = False  # whether it has a tail so flat that no series there foresees its end


def _elementary(name: str, slope: Callable[..., sp.Expr] | None = None, **traits: bool) -> Function:
    return Function(name, slope=slope, header="elementary.h", **traits)


def _switch(name: str, arguments: int) -> Function:
    return Function(name, arguments, header="switches.h", lanewise=True)


def _family(name: str, header: str) -> Function:
    return Function(name, arguments=2, header=header, indexed=True)


def _bell(u: sp.Expr) -> sp.Expr:
    return 2 * sp.exp(-(u**2)) / sp.sqrt(sp.pi)


FUNCTIONS: dict[type, Function] = {
    sp.sin: Function("sin", slope=lambda u, f: sp.cos(u), builtin=True),
    sp.cos: Function("cos", slope=lambda u, f: -sp.sin(u), builtin=True),
    sp.tan: Function("tan", slope=lambda u, f: 1 + f**2),
    sp.sinc: _elementary("sinc"),  # its slope is 0/0 at 0
    sp.asin: Function("asin", slope=lambda u, f: 1 / sp.sqrt(1 - u**2), branches=True),
    sp.acos: Function("acos", slope=lambda u, f: -1 / sp.sqrt(1 - u**2), branches=True),
    sp.atan: Function("atan", slope=lambda u, f: 1 / (1 + u**2)),
    sp.acot: _elementary("acot", lambda u, f: -1 / (1 + u**2)),
    sp.atan2: Function("atan2", arguments=2),  # series.py has its recurrence
    sp.exp: Function("exp", slope=lambda u, f: f, vector=True, flattens=True),
    sp.log: Function("log", slope=lambda u, f: 1 / u, vector=True),
    sp.sinh: Function("sinh", slope=lambda u, f: sp.cosh(u)),
    sp.cosh: Function("cosh", slope=lambda u, f: sp.sinh(u)),
    sp.tanh: Function("tanh", slope=lambda u, f: 1 - f**2, flattens=True),
    sp.coth: _elementary("coth", lambda u, f: 1 - f**2),
    sp.sech: _elementary("sech", lambda u, f: -f * sp.tanh(u), flattens=True),
    sp.csch: _elementary("csch", lambda u, f: -f * sp.coth(u)),
    sp.asinh: Function("asinh", slope=lambda u, f: 1 / sp.sqrt(u**2 + 1)),
    sp.acosh: Function("acosh", slope=lambda u, f: 1 / sp.sqrt(u**2 - 1), branches=True),
    sp.atanh: Function("atanh", slope=lambda u, f: 1 / (1 - u**2)),
    sp.erf: Function("erf", slope=lambda u, f: _bell(u), flattens=True),
    sp.erfc: Function("erfc", slope=lambda u, f: -_bell(u), flattens=True),
    sp.erfinv: Function("erfinv", slope=lambda u, f: 1 / _bell(f), header="inverses.h"),
    sp.LambertW: Function(
        "lambert_w", slope=lambda u, f: sp.exp(-f) / (1 + f), header="inverses.h", branches=True
    ),
    sp.gamma: Function("tgamma"),
    sp.loggamma: Function("log_gamma", header="gamma.h"),
    sp.polygamma: _family("polygamma", "gamma.h"),
    sp.besselj: _family("bessel_j", "bessel.h"),
    sp.bessely: _family("bessel_y", "bessel.h"),
    sp.besseli: _family("bessel_i", "bessel.h"),
    sp.besselk: _family("bessel_k", "bessel.h"),
    sp.jn: _family("spherical_j", "bessel.h"),  # the derivatives of sinc
    sp.Abs: Function("magnitude", builtin=True),
    sp.sign: _switch("sign", 1),
    sp.Heaviside: _switch("heaviside", 2),
    sp.Max: _switch("maximum", 2),
    sp.Min: _switch("minimum", 2),
    sp.floor: Function("floor"),
    sp.ceiling: Function("ceil"),
    sp.frac: _elementary("frac"),
    sp.Mod: Function("modulo", arguments=2, header="elementary.h"),
}

SQRT = Function("sqrt", header="sqrt.h", lanewise=True)
POWER = Function("pow", arguments=2, vector=True)
# Other divisions multiply by a reciprocal. That would make floor(n / 49) zero at n = 49.
QUOTIENT = _switch("quotient", 2)
# No model holds these: they stand in for forms that would overflow.
STAND_INS: dict[type, Function] = {
    Logistic: _elementary("logistic", lambda u, f: f * Logistic(-u), flattens=True),
    Softplus: _elementary("softplus", lambda u, f: Logistic(u), flattens=True),
}
NUDGED = _switch("nudged", 2)
WRAPPED = _switch("wrapped", 1)
OTHER_FUNCTIONS = (SQRT, POWER, QUOTIENT, NUDGED, WRAPPED, *STAND_INS.values())
STAIRS = (sp.floor, sp.ceiling, sp.frac)

# Functions that are others in disguise, by their arguments.
REWRITES: dict[type, Callable[..., sp.Expr]] = {
    sp.cot: lambda u: sp.Mul(sp.cos(u), 1 / sp.sin(u), evaluate=False),
    sp.sec: lambda u: 1 / sp.cos(u),
    sp.csc: lambda u: 1 / sp.sin(u),
    sp.asec: lambda u: sp.acos(1 / u, evaluate=False),
    sp.acsc: lambda u: sp.asin(1 / u, evaluate=False),
    sp.acoth: lambda u: sp.atanh(1 / u, evaluate=False),
    sp.asech: lambda u: sp.acosh(1 / u, evaluate=False),
    sp.acsch: lambda u: sp.asinh(1 / u, evaluate=False),
    sp.factorial: lambda u: sp.gamma(u + 1, evaluate=False),
    # sympy writes these into an Abs whose argument it cannot show to be real.
    sp.re: lambda u: u,
    sp.conjugate: lambda u: u,
}


def function_names() -> list[str]:
    """What a model may use, by sympy's names."""
    return sorted({f.__name__ for f in (*FUNCTIONS, *REWRITES, sp.Piecewise)}, key=str.lower)


def sympy_name(function: Function) -> str:
    return next(kind.__name__ for kind, entry in FUNCTIONS.items() if entry is function)

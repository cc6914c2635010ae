"""The one table of the sympy functions that translate to C."""

from collections.abc import Callable
from dataclasses import dataclass

import sympy as sp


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


FUNCTIONS: dict[type, Function] = {
    sp.sin: Function("sin", slope=lambda u, f: sp.cos(u), builtin=True),
    sp.cos: Function("cos", slope=lambda u, f: -sp.sin(u), builtin=True),
    sp.tan: Function("tan", slope=lambda u, f: 1 + f**2),
    sp.asin: Function("asin", slope=lambda u, f: 1 / sp.sqrt(1 - u**2)),
    sp.acos: Function("acos", slope=lambda u, f: -1 / sp.sqrt(1 - u**2)),
    sp.atan: Function("atan", slope=lambda u, f: 1 / (1 + u**2)),
    sp.atan2: Function("atan2", arguments=2),
    sp.exp: Function("exp", slope=lambda u, f: f, vector=True),
    sp.log: Function("log", slope=lambda u, f: 1 / u, vector=True),
    sp.sinh: Function("sinh", slope=lambda u, f: sp.cosh(u)),
    sp.cosh: Function("cosh", slope=lambda u, f: sp.sinh(u)),
    sp.tanh: Function("tanh", slope=lambda u, f: 1 - f**2),
    sp.coth: Function("coth", slope=lambda u, f: 1 - f**2, header="elementary.h"),
    sp.asinh: Function("asinh", slope=lambda u, f: 1 / sp.sqrt(u**2 + 1)),
    sp.acosh: Function("acosh", slope=lambda u, f: 1 / sp.sqrt(u**2 - 1)),
    sp.atanh: Function("atanh", slope=lambda u, f: 1 / (1 - u**2)),
    sp.erf: Function("erf", slope=lambda u, f: 2 * sp.exp(-(u**2)) / sp.sqrt(sp.pi)),
    sp.erfc: Function("erfc", slope=lambda u, f: -2 * sp.exp(-(u**2)) / sp.sqrt(sp.pi)),
    sp.Abs: Function("magnitude", builtin=True),
    sp.Max: Function("larger", arguments=2, builtin=True),
    sp.Min: Function("smaller", arguments=2, builtin=True),
    sp.floor: Function("floor"),
    sp.ceiling: Function("ceil"),
    sp.Mod: Function("modulo", arguments=2, header="elementary.h"),
}

SQRT = Function("sqrt")
POWER = Function("pow", arguments=2, vector=True)

# Functions that are others in disguise, by their arguments.
REWRITES: dict[type, Callable[..., sp.Expr]] = {
    sp.cot: lambda u: sp.Mul(sp.cos(u), 1 / sp.sin(u), evaluate=False),
    sp.sec: lambda u: 1 / sp.cos(u),
    sp.csc: lambda u: 1 / sp.sin(u),
    sp.sech: lambda u: 1 / sp.cosh(u),
    sp.csch: lambda u: 1 / sp.sinh(u),
    sp.sign: lambda u: sp.Piecewise((1, u > 0), (-1, u < 0), (u, True)),
    sp.Heaviside: lambda u, at_zero: sp.Piecewise((1, u > 0), (0, u < 0), (at_zero + u, True)),
}


def function_names() -> list[str]:
    """What a model may use, by sympy's names."""
    return sorted({f.__name__ for f in (*FUNCTIONS, *REWRITES, sp.Piecewise)}, key=str.lower)


def sympy_name(function: Function) -> str:
    return next(kind.__name__ for kind, entry in FUNCTIONS.items() if entry is function)

"""A model's symbols are real. Complex numbers are a way to write real formulas."""

from collections.abc import Iterator
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symgen.equations.cancellation import cancels
from symgen.equations.parts import distinct_parts

PROJECTIONS = (sp.re, sp.im, sp.conjugate, sp.arg)


def advice(name: str, evidence: str) -> str:
    return (
        f"The variable {name!r} {evidence}, but symbols are real. If it is complex, give the "
        f"constructor complex=[{name}]. If it is real, declare it with real=True."
    )


def is_declared_complex(variable: sp.Expr) -> bool:
    return bool(variable.is_complex and not variable.is_extended_real)


def taken_as_complex(expression: sp.Expr) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    """Each unknown under re, im, conjugate or arg, with that call, unless it is meant to be real.

    sympy writes these calls by itself, wherever it cannot tell that a symbol is real.
    """
    parts = list(distinct_parts([expression]))
    if not any(isinstance(part, PROJECTIONS) for part in parts):
        return
    real = {unknown for part in parts for unknown in _shown_real(part)}
    for call in _own_projections(expression, set()):
        for unknown in sp.ordered(_unknowns(call) - real):
            if not unknown.is_extended_real:
                yield unknown, call


def projected(kind: type, value: sp.Expr) -> sp.Expr:
    """Abs, or one of the `PROJECTIONS`, of a value that holds I."""
    x, y = _real_and_imaginary(value)
    if kind is sp.arg:
        return sp.atan2(y, x)
    return {sp.re: x, sp.im: y, sp.conjugate: x - sp.I * y, sp.Abs: sp.sqrt(x**2 + y**2)}[kind]


def without_i(value: sp.Expr) -> sp.Expr | None:
    """The same value, or None if it is not shown to be real."""
    x, y = _real_and_imaginary(value)
    return x if cancels(y) and not x.has(sp.I, sp.re, sp.im, sp.arg) else None


def parts_of_value(value: Any) -> tuple[Any, Any]:
    """The real and imaginary parts of a number, an array or an expression in real symbols."""
    if isinstance(value, sp.Expr):
        return _real_and_imaginary(value)
    if hasattr(value, "imag"):
        return value.real, value.imag
    import numpy as np

    return np.real(value), np.imag(value)


def _real_and_imaginary(value: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """What holds no I is real, a root or a logarithm too: where it is not, the run stops."""
    reals = {
        part: sp.Dummy(real=True)
        for part in distinct_parts([value])
        if isinstance(part, sp.Expr) and not part.has(sp.I) and not part.is_real
    }
    restored = {dummy: part for part, dummy in reals.items()}
    x, y = value.xreplace(reals).as_real_imag()
    return x.xreplace(restored), y.xreplace(restored)


def _own_projections(part: sp.Basic, seen: set[sp.Basic]) -> Iterator[sp.Expr]:
    """Without those from an Abs: Abs(exp(x)) becomes exp(re(x)), or a root of x conjugate(x)."""
    if part in seen:
        return
    seen.add(part)
    if isinstance(part, PROJECTIONS):
        yield part
    elif isinstance(part, sp.exp | sp.Pow) and not part.exp.is_number:
        yield from part.exp.atoms(sp.conjugate)
        yield from _own_projections(part.base, seen)
    elif part.is_Pow and not part.exp.is_Integer:
        yield from part.base.atoms(sp.re, sp.im, sp.arg)
    else:
        for argument in part.args:
            yield from _own_projections(argument, seen)


def _shown_real(part: sp.Basic) -> set[sp.Expr]:
    """The p and q of a split p + I*q, and an x by which re(x) is differentiated."""
    if isinstance(part, sp.Derivative) and part.expr.has(*PROJECTIONS):
        return _unknowns(part)
    if not part.is_Add:
        return set()
    # The real part of p + I*q is re(p) - im(q), and the imaginary part im(p) + re(q).
    factors = [sp.Mul.make_args(term) for term in part.args]
    marked = [any(f is sp.I or isinstance(f, sp.im) for f in each) for each in factors]
    terms = list(zip(map(_unknowns, part.args), marked, strict=True))
    across = set().union(*(unknowns for unknowns, is_marked in terms if is_marked))
    along = set().union(*(u for u, is_marked in terms if not is_marked))
    is_split = across - along and along - across and part.has(sp.I, sp.re)
    return across | along if is_split else set()


def _unknowns(part: sp.Basic) -> set[sp.Expr]:
    if isinstance(part, sp.Symbol | AppliedUndef | sp.Indexed):
        return {part}
    return set().union(*map(_unknowns, part.args))

"""Where a Taylor series would fail, or go on wrongly, although the model itself is in order."""

import sympy as sp

from symgen.codegen.functions import FUNCTIONS, REWRITES
from symgen.codegen.vetting import right_sides
from symgen.equations import Model
from symgen.equations.parts import distinct_parts

# A higher power is a wall, which a series that starts well inside it cannot see.
STEEPEST_POWER = 12

_WITH_POLES = (sp.tan, sp.cot, sp.sec, sp.csc, sp.coth, sp.csch)


def may_mislead_a_series(model: Model) -> bool:
    """Such as sqrt(1 - cos(t)**2) or asin(sin(t)) at a kink, or x**a at x = 0."""
    moving = {model.time, *model.state}
    parts = [part for part in distinct_parts(right_sides(model)) if part.free_symbols & moving]
    poles = {part.base for part in parts if part.is_Pow and part.exp.is_negative}
    return any(_misleads(part, moving, poles) for part in parts)


def _misleads(part: sp.Basic, moving: set[sp.Symbol], poles: set[sp.Expr]) -> bool:
    if type(part) in REWRITES:
        part = REWRITES[type(part)](*part.args)
    if isinstance(part, sp.Pow):
        base, power = part.args
        if not base.free_symbols & moving:
            return False
        if power.is_Number and float(power).is_integer():
            return bool(power > STEEPEST_POWER)
        return not (base in poles or _stays_positive(base, moving))
    if isinstance(part, sp.atan):  # it jumps at a pole of its argument
        return any(
            isinstance(inner, _WITH_POLES) or (inner.is_Pow and not inner.exp.is_positive)
            for inner in distinct_parts(part.args)
            if inner.free_symbols & moving
        )
    return type(part) in FUNCTIONS and FUNCTIONS[type(part)].branches


def _stays_positive(base: sp.Expr, moving: set[sp.Symbol]) -> bool:
    """A softening parameter, as in x**2 + a**2, is taken not to be zero."""
    softened = base.is_Add and any(not term.free_symbols & moving for term in base.args)
    return bool(base.is_positive or (softened and base.is_nonnegative))

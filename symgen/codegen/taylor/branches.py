"""Where a Taylor series would fail, or go on wrongly, although the model itself is in order."""

from collections.abc import Set

import sympy as sp

from symgen.codegen.functions import FUNCTIONS, REWRITES
from symgen.equations import Model
from symgen.equations.model import right_sides
from symgen.equations.parts import distinct_parts, is_root
from symgen.equations.seams import Unmended, at_the_zeros, has_seams

# A higher power is a wall, which a series that starts well inside it cannot see.
STEEPEST_POWER = 12


def may_mislead_a_series(model: Model) -> bool:
    """Such as sqrt(1 - cos(t)**2) or asin(sin(t)) at a kink, or x**a at x = 0."""
    return bool(_misleading_parts(model))


def margins(model: Model) -> list[sp.Expr]:
    """Expressions that reach zero where the model's series take a wrong branch."""
    found = []
    for part in _misleading_parts(model):
        if isinstance(part, Unmended):
            found.append(part.args[0])
        elif isinstance(part, sp.asin | sp.acos | sp.acosh):
            found.append(1 - part.args[0] ** 2)
        elif (
            part.is_Pow and not part.exp.is_Number and part.exp.free_symbols <= {*model.parameters}
        ):
            whole = sp.Eq(sp.floor(part.exp), part.exp)  # then the base may change its sign
            found.append(sp.Piecewise((1, whole), (part.base, True)))
        elif is_root(part):
            found.append(part.base)
    return found


def roots_that_may_jump(part: sp.Basic, moving: Set[sp.Symbol]) -> list[sp.Expr]:
    """Bases in one variable whose root may be an |x| over an x, as in x / sqrt(x**2 + x**4)."""
    powers = [factor for factor in part.args if factor.is_Pow] if part.is_Mul else []
    divisors = sp.Tuple(*(power.base for power in powers if power.exp.is_negative)).free_symbols
    roots = (p.base for p in powers if p.base.is_Add and not p.exp.is_integer)
    return [
        base
        for base in roots
        if len(own := base.free_symbols & moving) == 1
        and own <= divisors
        and not _stays_positive(base, moving)
    ]


def _misleading_parts(model: Model) -> list[sp.Basic]:
    sides, moving = right_sides(model), {model.time, *model.state}
    found = _misleading_in(sides, moving)
    if has_seams(sides):  # the division of a 0/0 does not keep an orbit off the zero of a root
        found += _misleading_in(list(map(at_the_zeros, sides)), moving)
    return found


def _misleading_in(sides: list[sp.Expr], moving: set[sp.Symbol]) -> list[sp.Basic]:
    parts = [part for part in distinct_parts(sides) if part.free_symbols & moving]
    poles = {part.base for part in parts if part.is_Pow and part.exp.is_negative}
    poles -= {base for part in parts for base in roots_that_may_jump(part, moving)}
    parts = [REWRITES[type(p)](*p.args) if type(p) in REWRITES else p for p in parts]
    return [part for part in parts if _misleads(part, moving, poles)]


def _misleads(part: sp.Basic, moving: set[sp.Symbol], poles: set[sp.Expr]) -> bool:
    if isinstance(part, sp.Pow):
        base, power = part.args
        if not base.free_symbols & moving:
            return False
        if power.is_Number and float(power).is_integer():
            return bool(power > STEEPEST_POWER)
        return not (base in poles or _stays_positive(base, moving))
    if isinstance(part, Unmended):
        return True
    return type(part) in FUNCTIONS and FUNCTIONS[type(part)].branches


def _stays_positive(base: sp.Expr, moving: Set[sp.Symbol]) -> bool:
    """A softening parameter, as in x**2 + a**2, is taken not to be zero."""
    softened = base.is_Add and any(not term.free_symbols & moving for term in base.args)
    return bool(base.is_positive or (softened and base.is_nonnegative))

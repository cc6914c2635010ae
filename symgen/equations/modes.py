"""A switch, its modes, and what it does to an expression at its surface."""

from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass
from itertools import product

import sympy as sp

from symgen.equations.cancellation import cancels
from symgen.equations.parts import addends

ROUNDING = 1e-13  # branches written with rounded floats meet to about this
MOST_INNER_SIDES = 2


class Mode(sp.Dummy):
    """A number that changes only at an event."""


class FallibleMode(Mode):
    """The side of a guard that may be undefined. It is NaN there."""


@dataclass
class Switch:
    guard: sp.Expr
    side: Mode  # -1 or 1, or 0 while the orbit lies on the surface
    level: Mode | None = None  # a stair's nearest whole number, which the guard is counted from
    is_kink: bool = True  # whether only Abs, Max and Min use it
    has_law: bool = False  # whether an Eq gives the surface equations of its own
    is_singular: bool = False  # whether a slope may be infinite on it


def gap(expression: sp.Expr, switch: Switch) -> sp.Expr:
    """Its value above the surface less that below."""
    switched = sp.Add(*(term for term in addends(expression) if term.has(switch.side)))
    above, below = (switched.xreplace({switch.side: sp.S(side)}) for side in (1, -1))
    return above - below


def surely_jumps(expression: sp.Expr, switch: Switch, moving: Set[sp.Symbol]) -> bool:
    """Whether the gap is blind to the guard's variables, so that it cannot close at the surface."""
    size = gap(expression, switch)
    is_blind = not size.free_symbols & switch.guard.free_symbols & moving
    return is_blind and not size.has(Mode, sp.nan) and not cancels(size, rounding=ROUNDING)


def vanishes(
    value: sp.Expr, switch: Switch, others: Sequence[Switch], moving: Set[sp.Symbol]
) -> bool:
    """Whether `value` is plainly zero on the surface. False is always safe: the kernel copes."""
    inner = [other.side for other in others if switch.guard.has(other.side)]
    if value == 0 or len(inner) > MOST_INNER_SIDES:
        return bool(value == 0)
    near = [other for other in others if value.has(other.side) and other.side not in inner]
    for sides in product((sp.S.One, -sp.S.One), repeat=len(inner)):
        case = dict(zip(inner, sides, strict=True))
        guard, here = switch.guard.xreplace(case), value.xreplace(case)
        solutions = _solutions(guard, moving)
        if guard.free_symbols & moving and not any(_is_zero(here, *s, near) for s in solutions):
            return False
    return True


def _solutions(guard: sp.Expr, moving: Set[sp.Symbol]) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    """Substitutions that hold on the surface: each of its terms in terms of the others."""
    for term in sp.Add.make_args(guard):
        coefficient, unknown = term.as_independent(*moving, as_Add=False)
        if unknown != 1:
            yield unknown, (term - guard) / coefficient


def _is_zero(value: sp.Expr, old: sp.Expr, new: sp.Expr, near: Sequence[Switch]) -> bool:
    try:
        guards = {other.side: other.guard.subs(old, new) for other in near}
        known = {side: sp.sign(g) for side, g in guards.items() if g.is_positive or g.is_negative}
        terms = [term.subs(old, new) for term in addends(value.xreplace(known))]
    except (TypeError, ValueError):  # a comparison that the surface makes undefined
        return False
    return not any(term.has(sp.nan, sp.zoo) for term in terms) and cancels(
        *terms, rounding=ROUNDING
    )

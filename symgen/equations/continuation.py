"""A step looks a little past a switch, where a piece such as (1 - r)**1.5 may have no value."""

from collections.abc import Sequence, Set

import sympy as sp

from symgen.equations.modes import Switch, vanishes
from symgen.equations.parts import distinct_parts, is_root


def continued(piece: sp.Expr, deciding: Sequence[Switch], moving: Set[sp.Symbol]) -> sp.Expr:
    """`piece`, with each argument kept within its function's domain beyond those switches."""
    changes = {}
    for part in distinct_parts([piece]):
        if (kept := _within_domain(part)) is None:
            continue
        u, *rest = part.args
        tied = [s for s in deciding if s.guard.free_symbols & u.free_symbols & moving]
        if not tied or u.has(sp.Max, sp.Abs):
            continue
        is_at_edge = (part.is_Pow or isinstance(part, sp.log)) and any(
            vanishes(u, switch, (), moving) for switch in tied
        )
        if not is_at_edge:  # within its own piece, a value that is undefined must stay so
            beyond = sp.Or(*(switch.side * switch.guard <= 0 for switch in tied))
            kept = sp.Piecewise((kept, beyond), (u, True))
        for switch in tied:
            switch.is_singular = True
        changes[part] = part.func(kept, *rest)
    return piece.xreplace(changes)


def _within_domain(part: sp.Basic) -> sp.Expr | None:
    u = part.args[0]
    if is_root(part):
        return None if u.is_nonnegative else sp.Max(u, 0)
    if isinstance(part, sp.log):
        return None if u.is_nonnegative else sp.Abs(u)
    if isinstance(part, sp.asin | sp.acos):
        return sp.Max(-1, sp.Min(1, u))
    return sp.Max(1, u) if isinstance(part, sp.acosh) else None

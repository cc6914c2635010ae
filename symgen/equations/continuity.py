"""A jump in what is differentiated, such as a step in a Hamiltonian, would be an infinite force."""

from collections.abc import Set

import sympy as sp

from symgen.equations.fields import Differentiated
from symgen.equations.modes import surely_jumps
from symgen.equations.switches import Freezer, has_switches
from symgen.errors import ModelError
from symgen.text import brief, plain_text


def possible_jumps(
    expression: sp.Expr, variables: Set[sp.Symbol], moving: Set[sp.Symbol], what: str
) -> list[Differentiated]:
    """Refuse a plain jump in `variables`. Return the expression if a run has to look for one."""
    if not has_switches([expression]):
        return []
    freeze = Freezer(moving)
    frozen, is_sure = freeze(expression), True
    for switch in freeze.switches:
        crossed = switch.guard.free_symbols & variables
        if not crossed or not freeze.may_jump(switch, [frozen]):
            continue
        if surely_jumps(frozen, switch, moving):
            where = "a whole number" if switch.level else "0"
            raise ModelError(
                f"There is a jump in {plain_text(what)} where {brief(freeze.written(switch))} is "
                f"{where}, so its derivative is infinite there. State the wall or the kick with "
                "symgen.event, or smooth the jump: (1 + tanh(u/w))/2 for a step at u = 0."
            )
        is_sure = False
    return [] if is_sure else [Differentiated(expression, tuple(sp.ordered(variables)))]

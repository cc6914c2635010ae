"""The times that a Runge-Kutta step must stop at.

Its stages sample the rates at a few times, so a pulse between two of them would go unseen, and its
error estimate is unreliable across a jump. A switch is a function of time alone that changes its
value at such a breakpoint and nowhere else.
"""

from collections.abc import Iterator
from itertools import combinations

import sympy as sp

from symgen.codegen.functions import FUNCTIONS, STAIRS
from symgen.codegen.program import Program
from symgen.codegen.rates import Values, values_of
from symgen.codegen.taylor.branches import STEEPEST_POWER
from symgen.equations import Model
from symgen.equations.kinks import derivative
from symgen.equations.model import right_sides
from symgen.equations.parts import distinct_parts


def switches(program: Program) -> Values:
    """For templates/integrators/breakpoints.pyx.j2."""
    return values_of(program, _of_time_alone(program.system.model))


def _of_time_alone(model: Model) -> list[sp.Expr]:
    state = set(model.state)
    found = []
    for part in distinct_parts(right_sides(model)):
        for level, u in _switches(part):
            if model.time in u.free_symbols and not u.free_symbols & state:
                found.append(level(u, evaluate=False))
                # Between turning points u passes each level once, so no pulse can hide.
                if model.time in (slope := derivative(u, model.time)).free_symbols:
                    found.append(sp.sign(slope, evaluate=False))
    return list(dict.fromkeys(found))


def _switches(part: sp.Basic) -> Iterator[tuple[type, sp.Expr]]:
    """Each u for which `part` jumps, bends or peaks where sign(u) or floor(u) changes."""
    function = FUNCTIONS.get(type(part))
    if isinstance(part, sp.Rel | sp.Max | sp.Min):
        pairs = combinations([side for side in part.args if not side.is_infinite], 2)
        yield from ((sp.sign, a - b) for a, b in pairs)
    elif isinstance(part, sp.Mod):
        yield sp.floor, part.args[0] / part.args[1]
    elif isinstance(part, sp.Pow):
        if not (part.exp.is_Integer and part.exp <= STEEPEST_POWER):
            yield from ((sp.sign, side) for side in part.args)
    elif isinstance(part, STAIRS):
        yield sp.floor, part.args[0]
    elif isinstance(part, sp.Abs | sp.sign | sp.Heaviside) or (
        function and (function.flattens or function.branches)
    ):
        yield sp.sign, part.args[0]

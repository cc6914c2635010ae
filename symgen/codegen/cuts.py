"""Angles that jump at a branch cut, as atan2(y, x) does across y = 0 where x < 0.

Most orbits keep clear of the cut, so the model is accepted, and an orbit that crosses it fails.
"""

from collections.abc import Set

import sympy as sp

from symgen.codegen.program import Program
from symgen.codegen.rates import Values, values_of
from symgen.equations import Model
from symgen.equations.model import right_sides
from symgen.equations.parts import distinct_parts

_WITH_POLES = (sp.tan, sp.cot, sp.sec, sp.csc, sp.coth, sp.csch)


def cut_angles(program: Program) -> Values:
    """For templates/kernel/cuts.pyx.j2. A jump in time alone does not kick the perturbations."""
    model = program.system.model
    exempt = model.discrete or not program.system.report
    moving = set(model.state[: model.perturbed])
    return values_of(program, [] if exempt else jumping_angles(model, moving))


def jumping_angles(model: Model, moving: Set[sp.Symbol]) -> list[sp.Expr]:
    """Those whose jump reaches the rates, each scaled so that it jumps between 1 and -1."""
    found: dict[sp.Expr, None] = {}
    for side in right_sides(model):
        for angle in distinct_parts([side]):
            if (edge := cut_at(angle, moving)) is None:
                continue
            terms = sp.Add(*(term for term in sp.Add.make_args(side) if term.has(angle)))
            gap = terms.xreplace({angle: edge}) - terms.xreplace({angle: -edge})
            if (gap.subs(angle.args[0], 0) if isinstance(angle, sp.atan2) else gap) != 0:
                found[angle / edge] = None
    return list(found)


def cut_at(part: sp.Basic, moving: Set[sp.Symbol]) -> sp.Expr | None:
    """The value from which `part` can jump to its negative, if there is one."""
    if not isinstance(part, sp.atan | sp.acot | sp.atan2) or not part.free_symbols & moving:
        return None
    if isinstance(part, sp.atan2):
        return sp.pi
    has_poles = any(
        isinstance(inner, _WITH_POLES) or (inner.is_Pow and not inner.exp.is_positive)
        for inner in distinct_parts(part.args)
        if inner.free_symbols & moving
    )
    return sp.pi / 2 if has_poles or isinstance(part, sp.acot) else None

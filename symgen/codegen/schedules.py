"""When a kernel writes its rows: at given times, or where a surface is crossed."""

from dataclasses import dataclass

from symgen.codegen.layout import Field
from symgen.codegen.plan import Plan
from symgen.codegen.program import Program
from symgen.codegen.rates import Values, values_of
from symgen.codegen.vetting import vet_expression
from symgen.symbolic.hybrid import Hybrid
from symgen.symbolic.removable.mending import Mender

CROSSING_FIELDS = (
    Field("direction", "of the crossings wanted: 1, -1, or 0 for both"),
    Field("patience", "windows to search for each"),
    Field("searched", "windows since the last"),
    Field("side", "the surface function's last sign; 0 until it has had one"),
    Field("width", "of the next window"),
    Field("largest", "size of the surface function between steps, to tell a jump by"),
)


@dataclass(frozen=True)
class Schedule:
    template: str
    fields: tuple[Field, ...] = ()  # what it keeps in an orbit's record between legs
    surface: Values | None = None
    reset: int | None = None  # the switch at whose resets it writes
    follows_resets: bool = False  # whether the template has a `before_reset`


def schedule_for(program: Program, plan: Plan, hybrid: Hybrid) -> Schedule:
    if plan.reset is not None:
        switch = len(hybrid.surfaces) - len(hybrid.model.events) + plan.reset
        fields = (*CROSSING_FIELDS[:2], Field("found_at", "the steps at the last row"))
        return Schedule("schedules/resets.pyx.j2", fields, reset=switch, follows_resets=True)
    if plan.surface is None:
        return Schedule("schedules/times.pyx.j2")
    vet_expression(plan.surface)
    surface = values_of(program, [Mender(program.system.parameters)(plan.surface)])
    return Schedule("schedules/crossings.pyx.j2", CROSSING_FIELDS, surface, follows_resets=True)

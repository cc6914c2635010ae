"""What the templates that decide when rows are written need."""

from symgen.codegen.plan import Plan
from symgen.codegen.printer import Printer
from symgen.codegen.program import Program
from symgen.codegen.system import Field
from symgen.codegen.vetting import vet_expression

_CROSSING_FIELDS = (
    Field("direction", "of the crossings wanted: 1, -1, or 0 for both"),
    Field("patience", "windows to search for each"),
    Field("searched", "windows since the last"),
    Field("side", "the surface function's last sign; 0 until it has had one"),
    Field("width", "of the next window"),
    Field("largest", "size of the surface function between steps, to tell a jump by"),
)


def schedule_fields(plan: Plan) -> tuple[Field, ...]:
    """What the schedule keeps in an orbit's record between legs."""
    return () if plan.surface is None else _CROSSING_FIELDS


def schedule_context(program: Program, plan: Plan) -> dict[str, object]:
    context: dict[str, object] = {"schedule_fields": schedule_fields(plan)}
    if plan.surface is not None:
        vet_expression(plan.surface)
        node = program.graph.convert(plan.surface)
        context["surface_body"] = Printer(program).assign([("out[0]", node)])
    return context

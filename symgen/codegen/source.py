"""The stages from a model to the Cython source of its kernel."""

from collections.abc import Mapping

import sympy as sp

from symgen.codegen import cuts
from symgen.codegen.choice import integrator_for, system_for
from symgen.codegen.description import describe
from symgen.codegen.functions import FUNCTIONS
from symgen.codegen.integrators import INTEGRATORS
from symgen.codegen.plan import Plan
from symgen.codegen.program import Program
from symgen.codegen.rates import constants_body, observed_body
from symgen.codegen.rendering import render
from symgen.codegen.runtime import STATUSES
from symgen.codegen.schedules import schedule_context, schedule_fields
from symgen.codegen.system import Field, System
from symgen.codegen.vetting import vet
from symgen.equations import Model
from symgen.equations.model import right_sides
from symgen.equations.parts import distinct_parts

MOST_INLINED_WAVES = 128


def write_source(
    model: Model,
    plan: Plan,
    title: str = "A Lyapunov kernel.",
    standalone: Mapping[str, object] | None = None,
) -> str:
    """`standalone` is the context of the template that gives the module a front of its own."""
    vet(model)
    system = system_for(model, plan)  # Model -> the equations to integrate
    program = Program(system, plan.sweep)  # equations -> expression graph
    name = integrator_for(program, plan)
    integrator = INTEGRATORS[name]
    printed = {  # graph -> the bodies of functions
        **integrator.context(program, plan),
        **schedule_context(program, plan),
        **cuts.context(program, plan),
        "observed_body": observed_body(program),
        "constants_body": constants_body(program),
    }
    context = {
        **printed,
        **system.context,
        "model": model,
        "system": system,
        "program": program,
        "description": describe(system, title),
        "method": plan.method,
        "integrator": name,
        "integrator_template": integrator.template,
        "fixed_step": integrator.fixed_step,
        "stuck_status": integrator.stuck_status,
        "schedule_template": f"schedules/{plan.schedule}.pyx.j2",
        "sweep": plan.sweep,
        "has_columns": system.jacobian is not None,
        "standalone": standalone,
        "statuses": STATUSES,
        "fields": [*_fields(system), *schedule_fields(plan)],
        "parameter_count": len(program.parameters),
        "constant_count": len(program.constants),
        "useful_width": 8 if plan.sweep else min(8, 1 << (model.perturbed - 1).bit_length()),
        "functions": list(program.functions),
        "many_waves": _count_waves(model) > MOST_INLINED_WAVES,
        "headers": _headers(program),
    }
    return render("module.pyx.j2", context)  # bodies -> module


def _fields(system: System) -> list[Field]:
    held = len(system.model.parameters) + len(system.held)
    return [
        Field("status"),
        Field("time", compensated=True),
        Field("state", length=len(system.variables)),
        Field("parameters", length=max(held, 1)),
        Field("step", "the next to try"),
        Field("steps", "taken so far"),
        Field("leg", "attempts at a step in the next leg"),
        Field("rows_done"),
        Field("live", "the leading columns, which are being moved"),
        Field("first_size", "of the state, to tell an escape by"),
        Field("crawled", "steps in a row that were hopelessly short"),
        *map(Field, system.observed),
        *system.fields,
        *system.tallies,
    ]


def _count_waves(model: Model) -> int:
    return sum(isinstance(part, sp.sin | sp.cos) for part in distinct_parts(right_sides(model)))


def _headers(program: Program) -> list[str]:
    """The files under templates/c that this kernel uses, in order."""
    headers = ["lanes.h", "many_orbits.h" if program.sweep else "one_orbit.h", "real.h"]
    if {FUNCTIONS[sp.sin], FUNCTIONS[sp.cos]} & program.functions.keys():
        headers.append("waves.h")
    if not all(function.builtin for function in program.functions):
        headers.append("functions.h")
    if program.system.jacobian is not None:
        headers.append("vectors.h")
    headers += [function.header for function in program.functions if function.header]
    return list(dict.fromkeys([*headers, *program.headers]))

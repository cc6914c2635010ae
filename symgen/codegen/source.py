"""The stages from a model to the Cython source of its kernel."""

from dataclasses import dataclass

import sympy as sp

from symgen.codegen.arithmetic import arithmetic_for
from symgen.codegen.choice import integrator_for, system_for
from symgen.codegen.cuts import cut_angles
from symgen.codegen.description import describe
from symgen.codegen.integrators import INTEGRATORS
from symgen.codegen.layout import Field, orbit_fields, row_fields
from symgen.codegen.plan import Plan
from symgen.codegen.poles import near_poles
from symgen.codegen.printer import Body
from symgen.codegen.program import Program
from symgen.codegen.rates import Values, constants_of, values_of
from symgen.codegen.rendering import render
from symgen.codegen.rounding import rounding_body
from symgen.codegen.schedules import Schedule, schedule_for
from symgen.codegen.standalone import Front
from symgen.codegen.vetting import vet
from symgen.equations import Model
from symgen.equations.model import is_autonomous
from symgen.runtime import statuses


@dataclass(frozen=True)
class Kernel:
    """What the templates in kernel/ need, beside the method, the integrator and the schedule."""

    description: list[str]
    method: str
    integrator: str
    sweep: bool
    orbit: list[Field]
    row: list[Field]
    cuts: Values
    observed: Values
    scales: Values
    rounding: Body | None  # where errors of the state are measured
    constants: Values
    jacobian_entries: int  # that vary
    near_poles: list[int]  # the variables that can bring a divisor to zero
    autonomous: bool
    repeatable: bool  # whether a state that comes again has the same future


def write_source(model: Model, plan: Plan, front: Front | None = None) -> str:
    """With a `front`, the module can be used without symgen."""
    vet(model)
    system = system_for(model, plan)  # Model -> the equations to integrate
    program = Program(system, plan.sweep)  # equations -> expression graph
    name = integrator_for(program, plan)
    stepper = INTEGRATORS[name].stepper(program, plan)  # graph -> the bodies of functions
    schedule = schedule_for(program, plan)
    kernel = _kernel(program, plan, name, schedule, front.title if front else "A Lyapunov kernel.")
    return render(  # bodies -> module
        "module.pyx.j2",
        model=model,
        kernel=kernel,
        method=system,
        integrator=INTEGRATORS[name],
        stepper=stepper,
        schedule=schedule,
        arithmetic=arithmetic_for(program),
        statuses=statuses,
        front=front,
    )


def _kernel(program: Program, plan: Plan, name: str, schedule: Schedule, title: str) -> Kernel:
    system, model = program.system, program.system.model
    integrator = INTEGRATORS[name]
    measures_state = integrator.fields and not (integrator.report and system.has_columns)
    orbit = [
        *orbit_fields(len(model.state), len(model.parameters)),
        *(quantity.field for quantity in (*system.added, *system.held)),
        *system.observed_fields,
        *system.fields,
        *system.tallies,
        *schedule.fields,
        *integrator.fields,
    ]
    return Kernel(
        description=describe(system, title),
        method=plan.method,
        integrator=name,
        sweep=plan.sweep,
        orbit=orbit,
        row=[*row_fields(len(model.state)), *system.report, *integrator.report],
        cuts=cut_angles(program),
        observed=values_of(program, sp.flatten(system.observed.values())),
        scales=values_of(program, system.scales),
        rounding=rounding_body(program) if measures_state else None,
        constants=constants_of(program),  # last, as the others ask for them
        jacobian_entries=len(program.varying_entries),
        near_poles=near_poles(model),
        autonomous=is_autonomous(model),
        repeatable=not any(rate.has_free(model.time) for rate in model.rates),
    )

"""The stages from a model to the Cython source of its kernel."""

from dataclasses import dataclass

from symgen.codegen.arithmetic import arithmetic_for
from symgen.codegen.choice import integrator_for, system_for
from symgen.codegen.cuts import cut_angles
from symgen.codegen.description import describe
from symgen.codegen.integrators import INTEGRATORS
from symgen.codegen.layout import Field, orbit_fields, row_fields
from symgen.codegen.plan import Plan
from symgen.codegen.program import Program
from symgen.codegen.rates import Values, constants_of, values_of
from symgen.codegen.rendering import render
from symgen.codegen.schedules import Schedule, schedule_for
from symgen.codegen.standalone import Front
from symgen.codegen.system import System
from symgen.codegen.vetting import vet
from symgen.equations import Model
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
    constants: Values
    jacobian_entries: int  # that vary


def write_source(model: Model, plan: Plan, front: Front | None = None) -> str:
    """With a `front`, the module can be used without symgen."""
    vet(model)
    system = system_for(model, plan)  # Model -> the equations to integrate
    program = Program(system, plan.sweep)  # equations -> expression graph
    name = integrator_for(program, plan)
    stepper = INTEGRATORS[name].stepper(program, plan)  # graph -> the bodies of functions
    schedule = schedule_for(program, plan)
    kernel = Kernel(
        describe(system, front.title if front else "A Lyapunov kernel."),
        plan.method,
        name,
        plan.sweep,
        _orbit(system, schedule),
        [*row_fields(len(model.state)), *system.report],
        cut_angles(program),
        values_of(program, system.observed.values()),
        constants_of(program),
        len(program.varying_entries),
    )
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


def _orbit(system: System, schedule: Schedule) -> list[Field]:
    return [
        *orbit_fields(len(system.model.state), len(system.model.parameters)),
        *(quantity.field for quantity in (*system.added, *system.held)),
        *map(Field, system.observed),
        *system.fields,
        *system.tallies,
        *schedule.fields,
    ]

"""The stages from a model to the Cython source of its kernel."""

from dataclasses import dataclass

import sympy as sp

from symgen.codegen.arithmetic import arithmetic_for
from symgen.codegen.choice import hybrid_for, integrator_for, system_for
from symgen.codegen.description import describe
from symgen.codegen.events import COUNT, GRAZING, carried_fields, events_for
from symgen.codegen.integrators import INTEGRATORS, delays, noise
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
from symgen.codegen.vetting import vet, vet_expression
from symgen.equations import Model
from symgen.equations.model import is_autonomous
from symgen.runtime import statuses
from symgen.symbolic.hybrid import Hybrid


@dataclass(frozen=True)
class Kernel:
    """What the templates in kernel/ need, beside the method, the integrator and the schedule."""

    description: list[str]
    method: str
    integrator: str
    sweep: bool
    orbit: list[Field]
    row: list[Field]
    carried: list[Field]  # those of `orbit` that are in `Work` during a leg
    reported: list[Field]  # and those of them that go into a row
    modes: int
    until: Values
    can_fault: bool  # whether an orbit can end in mid-leg
    capped: bool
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
    for condition in plan.until:
        vet_expression(condition)
    hybrid = hybrid_for(model, plan)  # Model -> smooth equations in held sides, and their switches
    system = system_for(model, plan)  # -> the equations to integrate
    program = Program(system, plan.sweep)  # equations -> expression graph
    name = integrator_for(program, plan)
    stepper = INTEGRATORS[name].stepper(program, plan)  # graph -> the bodies of functions
    if model.noises:
        noise.draw_normals(program)
    schedule = schedule_for(program, plan, hybrid)
    events = events_for(program, hybrid)
    title = front.title if front else "A Lyapunov kernel."
    kernel = _kernel(model, hybrid, program, plan, name, schedule, title)
    return render(  # bodies -> module
        "module.pyx.j2",
        model=model,
        kernel=kernel,
        method=system,
        integrator=INTEGRATORS[name],
        stepper=stepper,
        schedule=schedule,
        events=events,
        arithmetic=arithmetic_for(program),
        statuses=statuses,
        front=front,
        arrays=None,
    )


def _kernel(
    model: Model,
    hybrid: Hybrid,
    program: Program,
    plan: Plan,
    name: str,
    schedule: Schedule,
    title: str,
) -> Kernel:
    system = program.system
    integrator = INTEGRATORS[name]
    measures_state = integrator.fields and not (integrator.report and system.has_columns)
    carried = [*integrator.fields, *carried_fields(hybrid), *noise.FIELDS * bool(model.noises)]
    reported = [*integrator.report, *(field for field in carried if field in (COUNT, GRAZING))]
    modes = len(hybrid.modes)
    orbit = [
        *orbit_fields(len(model.state), len(model.state), len(model.parameters)),
        *(quantity.field for quantity in (*system.added, *system.held)),
        *system.observed_fields,
        *system.fields,
        *system.tallies,
        *schedule.fields,
        *carried,
        *delays.FIELDS * bool(model.lags),
        *[Field("modes", "the switches' sides, levels and flags", (modes,))] * bool(modes),
    ]
    return Kernel(
        description=describe(model, system, title, hybrid),
        method=plan.method,
        integrator=name,
        sweep=plan.sweep,
        orbit=orbit,
        row=[*row_fields(len(model.state)), *system.report, *reported],
        carried=carried,
        reported=reported,
        modes=modes,
        until=values_of(program, hybrid.until),
        can_fault=bool(hybrid.surfaces or hybrid.until),
        capped=plan.capped,
        observed=values_of(program, sp.flatten(system.observed.values())),
        scales=values_of(program, system.scales),
        rounding=rounding_body(program) if measures_state else None,
        constants=constants_of(program),  # last, as the others ask for them
        jacobian_entries=len(program.varying_entries),
        near_poles=near_poles(model),
        autonomous=is_autonomous(model),
        repeatable=not any(rate.has_free(model.time, *model.noises) for rate in model.rates),
    )

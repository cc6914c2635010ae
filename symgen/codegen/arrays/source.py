"""The stages from a model of families to the Cython source of its kernel."""

from dataclasses import dataclass, replace

import sympy as sp

from symgen.codegen.arithmetic import Arithmetic, function_headers
from symgen.codegen.arrays.functions import (
    Sequence,
    Stencil,
    has_matrices,
    sequence_for,
    stencil_of,
)
from symgen.codegen.arrays.layout import Layout
from symgen.codegen.arrays.printer import Role, SiteConstantPrinter, SiteProgram
from symgen.codegen.arrays.program import Loops, loops_for
from symgen.codegen.description import describe_arrays
from symgen.codegen.integrators import INTEGRATORS
from symgen.codegen.integrators.schemes import FOURTH_ORDER, SIXTH_ORDER, Composition
from symgen.codegen.integrators.tableaux import DOP853, RK4, Tableau
from symgen.codegen.layout import orbit_fields, row_fields, state_length
from symgen.codegen.methods import METHODS
from symgen.codegen.plan import Plan
from symgen.codegen.rates import Values
from symgen.codegen.rendering import render
from symgen.codegen.schedules import CROSSING_FIELDS, Schedule
from symgen.codegen.source import Kernel
from symgen.codegen.standalone import Front
from symgen.equations.arrays.model import ArrayModel
from symgen.equations.model import is_autonomous
from symgen.runtime import statuses


@dataclass(frozen=True)
class Arrays:
    """What the templates under arrays/ need, beside the records of every kernel."""

    layout: Layout
    sequences: list[Sequence]
    parts: list[str]
    has_matrices: bool
    has_products: bool
    has_running_sums: bool
    has_gathers: bool
    sets_of_columns: int  # that the method stores for each one that is moved
    stencil: Stencil | None  # if the columns can be moved tile by tile


@dataclass(frozen=True)
class ArrayStepper:
    template: str
    stages: int
    layers: list
    tableau: Tableau | None = None
    scheme: Composition | None = None


def write_array_source(model: ArrayModel, plan: Plan, front: Front | None = None) -> str:
    loops, _ = loops_for(model.skeleton, plan, front is not None)
    system = replace(METHODS[plan.method].system(model.skeleton), calls=())
    integrator, program = INTEGRATORS[plan.integrator], SiteProgram(model, Layout(loops))
    measures_state = bool(integrator.fields) and not (integrator.report and system.has_columns)
    roles = [Role.ORBIT, *[Role.COLUMNS] * system.has_columns, *[Role.SIZES] * measures_state]
    sequences = [sequence_for(program, part, role) for role in roles for part in loops.parts]
    sequences += [sequence_for(program, x, Role.ORBIT) for x in (loops.tables, loops.surface) if x]
    schedule = Schedule("schedules/times.pyx.j2")
    if loops.surface:
        schedule = Schedule("schedules/crossings.pyx.j2", CROSSING_FIELDS)

    families, size = len(model.families), state_length(model)
    own = (*system.observed_fields, *system.fields, *system.tallies, *schedule.fields)
    orbit = [*orbit_fields(size, families, len(model.parameters)), *own, *integrator.fields]
    kernel = Kernel(
        description=describe_arrays(model, system, front.title if front else None),
        method=plan.method,
        integrator=plan.integrator,
        sweep=False,
        orbit=sorted(orbit, key=lambda field: field.is_open),
        row=[*row_fields(size), *system.report, *integrator.report],
        carried=[*integrator.fields],
        reported=[*integrator.report],
        modes=0,
        until=Values(0, []),
        can_fault=False,
        capped=plan.capped,
        observed=_constants(program, sp.flatten(system.observed.values())),
        scales=_constants(program, system.scales),
        rounding=["sizes"] if measures_state else None,
        constants=_all_constants(program),
        jacobian_entries=0,
        near_poles=[*loops.near_poles],
        autonomous=is_autonomous(model),
        repeatable=not any(rate.has_free(model.time) for rate in model.rates),
    )
    tangents = [s for s in sequences if s.name.startswith("tangent")]
    stepper = _stepper(plan, loops)
    matrices = any(has_matrices(part.steps) for part in loops.parts)
    is_tiled = tangents and stepper.tableau and not matrices
    arrays = Arrays(
        program.layout,
        sequences,
        [part.name for part in loops.parts],
        matrices,
        any("multiply(" in call for each in sequences for call in each.calls),
        any("accumulate(" in call for each in sequences for call in each.calls),
        any("gather(" in line for each in tangents for loop in each.loops for line in loop.body),
        3 if plan.method in ("alignment", "growth", "factors") else 1,
        stencil_of(program, loops.parts[0], tangents[0]) if is_tiled else None,
    )
    return render(
        "module.pyx.j2",
        model=model,
        kernel=kernel,
        method=system,
        integrator=integrator,
        stepper=stepper,
        schedule=schedule,
        events=None,
        arithmetic=Arithmetic(function_headers(program), [*program.functions], 8, False, False),
        statuses=statuses,
        front=front,
        arrays=arrays,
    )


def _stepper(plan: Plan, loops: Loops) -> ArrayStepper:
    if plan.integrator == "map":
        return ArrayStepper("integrators/map.pyx.j2", 1, [])
    if tableau := {"dop853": DOP853, "rk4": RK4}.get(plan.integrator):
        layers = [layer for _, layer in loops.layers]
        return ArrayStepper("integrators/runge_kutta.pyx.j2", len(tableau.nodes), layers, tableau)
    family = FOURTH_ORDER if plan.integrator == "symplectic4" else SIXTH_ORDER
    scheme = family.nystrom if loops.linear_drift else family.separable
    return ArrayStepper("integrators/splitting.pyx.j2", len(scheme.kicks), [], scheme=scheme)


def _constants(program: SiteProgram, expressions: list[sp.Expr] | tuple[sp.Expr, ...]) -> Values:
    places = [program.place(program.graph.convert(sp.S(value))) for value in expressions]
    return Values(len(places), [f"out[{i}] = first_lane({x})" for i, x in enumerate(places)])


def _all_constants(program: SiteProgram) -> Values:
    """Those that the loops asked for, so it is printed last."""
    outputs = [(f"constants[{slot}]", node) for node, slot in program.constants.items()]
    return Values(len(outputs), SiteConstantPrinter(program).assign(outputs))

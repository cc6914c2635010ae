"""What templates/events/ needs: the guards, and the terms of each reset and slide."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import sympy as sp

from symgen.codegen.layout import Field
from symgen.codegen.nodes import Node, Op
from symgen.codegen.printer import Body, Printer, Text, accumulate, row_sum
from symgen.codegen.program import Program
from symgen.codegen.rates import Values, values_of
from symgen.codegen.rounding import Bounds
from symgen.equations.sparse import derivatives_along, gradients
from symgen.symbolic.hybrid import Hybrid, Surface, unwrapped_angles
from symgen.symbolic.saltation import lost_directions

COUNT = Field("events", "the resets and switches met since the transient")
GRAZING = Field("grazing", "the growth that rests on touches too slight to resolve")
FAULT = Field("fault", "the status that an event or `until` has ended the orbit with")
STOPPED_BY = Field("stopped_by", "which condition of `until` holds, from 1")
_SEARCH = (
    Field("settled", "whether the modes have been found"),
    Field("reach", "the longest step in which the guards are resolved"),
    Field("calm", "the time since the last event"),
    Field("crowded", "events in a row with next to no time between them"),
)
SMALLEST_GAP = 1e-9  # of its terms


@dataclass(frozen=True)
class Reset:
    index: int  # among the switches
    rows: list[int]  # the variables that it sets
    values: Body  # fills `out` with their new values, and then with those values' rates
    tangent: Body
    perturbed_rows: list[int]
    lost: int  # directions


@dataclass(frozen=True)
class Slide:
    index: int
    flag: int  # its place among the modes
    normal: list[tuple[int, int]]  # each variable that it moves, with its place in `normals`
    rivals: list[int]  # the flags of the slides that it cannot go with
    loses: bool  # a direction


@dataclass(frozen=True)
class Events:
    surfaces: tuple[Surface, ...]
    kinds: list[str]
    levels: list[int]  # each switch's place among the modes, or -1
    flags: list[int]
    guards: Values  # those of the switches, and then the two pushes of each slide
    guard_rates: Body
    guard_sizes: Body
    guard_changes: Body | None  # if deviations can jump
    read: list[int]  # the variables in the guards
    field: Body
    resets: list[Reset]
    slides: list[Slide]
    normals: Values
    gaps: Body | None
    unwrapped: list[int]
    overshot: list[int]  # the switches just beyond which a step ends
    steep: list[int]  # those on which a slope is infinite


def carried_fields(hybrid: Hybrid) -> tuple[Field, ...]:
    """Fields of `Orbit` that are in `Work` during a leg."""
    stage = (COUNT, GRAZING, *_SEARCH) if hybrid.surfaces else ()
    return (*stage, *[FAULT] * bool(stage or hybrid.until), *[STOPPED_BY] * bool(hybrid.until))


def events_for(program: Program, hybrid: Hybrid) -> Events | None:
    if not hybrid.surfaces:
        return None
    model, surfaces = hybrid.model, hybrid.surfaces
    places: dict[sp.Symbol, int] = {mode: place for place, mode in enumerate(hybrid.modes)}
    flags = {slide.switch.side: places[slide.flag] for slide in hybrid.slides}
    guards = [surface.switch.guard for surface in surfaces]
    guards += [push for slide in hybrid.slides for push in (slide.above, slide.below)]
    motion = _motion(program)
    used = sp.Tuple(*guards).free_symbols
    kicking = {i: s.switch.guard for i, s in enumerate(surfaces) if s.jumps or s.reset or flags}
    has_laws = any(surface.switch.has_law for surface in surfaces)  # they must be seen to let go
    has_jumps = program.system.has_columns and not model.has_smooth_tangent_map
    rates = enumerate(program.rates[: len(model.state)])
    return Events(
        surfaces,
        kinds=[_kind(surface, model.state) for surface in surfaces],
        levels=[places.get(surface.switch.level, -1) for surface in surfaces],
        flags=[flags.get(surface.switch.side, -1) for surface in surfaces],
        guards=values_of(program, guards),
        guard_rates=values_of(program, derivatives_along(guards, motion)).body,
        guard_sizes=_sizes(program, guards, surfaces),
        guard_changes=_linear(program, kicking) if has_jumps else None,
        read=[i for i, variable in enumerate(model.state) if variable in used],
        field=Printer(program).assign([(f"out[{i}]", rate) for i, rate in rates]),
        resets=[_reset(program, i, s, motion) for i, s in enumerate(surfaces) if s.reset],
        slides=_slides(hybrid, places),
        normals=values_of(program, (n for slide in hybrid.slides for n in slide.normal.values())),
        gaps=_gaps(program, surfaces) if any(surface.gaps for surface in surfaces) else None,
        unwrapped=unwrapped_angles(hybrid),
        steep=[i for i, surface in enumerate(surfaces) if surface.switch.is_singular],
        overshot=[
            i
            for i, surface in enumerate(surfaces)
            if surface.switch.is_singular
            or (has_laws and not surface.reset and not surface.switch.has_law)
        ],
    )


def _kind(surface: Surface, state: Sequence[sp.Symbol]) -> str:
    if surface.reset or surface.jumps:
        return "RESET" if surface.reset else "JUMP"
    bends = surface.is_counted and surface.switch.guard.has_free(*state)
    return "KINK" if bends or surface.switch.is_kink else "STEP"


def _motion(program: Program) -> dict[sp.Symbol, sp.Expr]:
    """Symbols for the entries of an array `rate`."""
    model = program.system.model
    motion = {model.time: sp.S.One}
    for i, variable in enumerate(model.state):
        motion[variable] = sp.Dummy(f"rate{i}", real=True)
        program.graph.alias(motion[variable], program.further_input(f"rate[{i}]"))
    return motion


def _sizes(program: Program, guards: Sequence[sp.Expr], surfaces: Sequence[Surface]) -> Body:
    """A kick has none, as its guard rises steadily."""
    kicks = {i for i, s in enumerate(surfaces) if s.reset and s.reset.guard is None}
    nodes = [program.graph.convert(sp.S.Zero if i in kicks else g) for i, g in enumerate(guards)]
    sizes = Bounds(program).over(nodes)
    return Printer(program).assign([(f"out[{i}]", size) for i, size in enumerate(sizes)])


def _gaps(program: Program, surfaces: Sequence[Surface]) -> Body:
    """For each surface, a number that is positive if one of its gaps is open."""
    graph, bounds, outputs = program.graph, Bounds(program), []
    for i, surface in enumerate(surfaces):
        nodes, excess = [*map(graph.convert, surface.gaps)], []
        for node, size in zip(nodes, bounds.over(nodes), strict=True):
            allowed = bounds.times(graph.number(SMALLEST_GAP), size)
            is_open = graph.node(Op.BELOW, allowed, bounds.magnitude(node))
            excess.append(graph.node(Op.SELECT, is_open, graph.number(1.0), graph.number(0.0)))
        outputs.append((f"out[{i}]", bounds.sum(*excess)))
    return Printer(program).assign(outputs)


def _linear(program: Program, expressions: Mapping[int, sp.Expr]) -> Body:
    """Fills `out` with the change in each expression along one block of columns."""
    model = program.system.model
    column = {variable: j for j, variable in enumerate(model.state[: model.perturbed])}
    rows: dict[int, list[tuple[Node, Text]]] = {
        i: [
            (program.graph.convert(slope), Text(f"tangent[{column[x]}]"))
            for x, slope in row.items()
        ]
        for i, row in zip(expressions, gradients(expressions.values(), column), strict=True)
    }
    printer = Printer(program)
    printer.compute(node for row in rows.values() for node, _ in row)
    for i, row in rows.items():
        printer.lines += accumulate(f"out[{i}]", row_sum(row, printer.texts))
    return printer.lines


def _reset(
    program: Program, index: int, surface: Surface, motion: Mapping[sp.Symbol, sp.Expr]
) -> Reset:
    model = program.system.model
    assert surface.reset is not None
    rows = [model.state.index(variable) for variable, _ in surface.reset.changes]
    values = [value for _, value in surface.reset.changes]
    perturbed = [row for row in rows if row < model.perturbed]
    has_columns = program.system.has_columns
    return Reset(
        index,
        rows,
        values_of(program, [*values, *derivatives_along(values * has_columns, motion)]).body,
        _linear(program, dict(enumerate(values[: len(perturbed) * has_columns]))),
        perturbed,
        lost_directions(model, surface.reset) if has_columns else 0,
    )


def _slides(hybrid: Hybrid, places: Mapping[sp.Symbol, int]) -> list[Slide]:
    model, first = hybrid.model, 0
    found: list[Slide] = []
    for slide in hybrid.slides:
        rivals = [
            places[other.flag]
            for other in hybrid.slides[: len(found)]
            if slide.is_coupled_to(other) or other.is_coupled_to(slide)
        ]
        normal = [(row, first + n) for n, row in enumerate(slide.normal)]
        loses = slide.switch.guard.has_free(*model.state[: model.perturbed])
        found.append(Slide(places[slide.switch.side], places[slide.flag], normal, rivals, loses))
        first += len(normal)
    return found

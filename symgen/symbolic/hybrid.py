"""A model with its switches held, and everything that happens at their surfaces."""

from dataclasses import dataclass, replace
from functools import lru_cache

import sympy as sp

from symgen.equations.fields import Reset
from symgen.equations.model import Model, plain_fields, right_sides
from symgen.equations.modes import Mode, Switch, gap, surely_jumps
from symgen.equations.switches import Freezer, has_switches
from symgen.symbolic.sliding import Slide, slides, with_sliding

TURN = 2 * sp.pi
EARLY = 2e-15  # a kick comes this much early, so that an output at its time is surely after it


@dataclass(frozen=True, repr=False)
class FrozenModel(Model):
    """Its last parameters are modes, and its rates are smooth while those are held."""

    kicks_deviations: bool = False

    @property
    def has_smooth_tangent_map(self) -> bool:
        return not self.kicks_deviations


@dataclass(frozen=True)
class Surface:
    switch: Switch
    written: sp.Expr  # the guard, with no modes in it
    jumps: bool = False  # whether the rates may, and the state decides when
    reset: Reset | None = None
    is_counted: bool = True  # or else only `until` uses it
    gaps: tuple[sp.Expr, ...] = ()  # that have to be zero on it

    @property
    def direction(self) -> int:
        return self.reset.direction if self.reset else 0

    @property
    def armed_side(self) -> int:
        """A start on a wall is outside it, so that no orbit begins by falling through."""
        return -self.direction if self.reset and self.reset.guard is not None else 0


@dataclass(frozen=True)
class Hybrid:
    model: Model
    surfaces: tuple[Surface, ...] = ()
    slides: tuple[Slide, ...] = ()
    until: tuple[sp.Expr, ...] = ()  # each is 1 where the run ends
    modes: tuple[Mode, ...] = ()  # the sides; then the levels, if any; then the slides' flags
    written: tuple[tuple[Mode, sp.Expr], ...] = ()  # each side and level, as a function of state


@lru_cache(maxsize=64)
def hybrid_of(model: Model, until: tuple[sp.Expr, ...] = (), smooth: bool = False) -> Hybrid:
    """For a method that needs a `smooth` tangent map, the run checks that no rate jumps."""
    differentiated = [entry.expression for entry in model.differentiated]
    # With delays or noise there is no event stage: steps go over the kinks.
    if (
        model.discrete
        or model.inputs
        or not (model.events or has_switches([*right_sides(model), *until, *differentiated]))
    ):
        return Hybrid(model, until=until)
    freeze = Freezer(frozenset([model.time, *model.state]))
    rates = [*map(freeze, model.rates)]
    mass = None if model.mass is None else model.mass.applyfunc(freeze)
    rates = [*map(freeze.with_laws, rates)]
    counted = len(freeze.switches)
    until, differentiated = tuple(map(freeze, until)), [*map(freeze, differentiated)]
    guards = [_guard(model, reset, freeze) for reset in model.events]
    sides = [*rates, *(() if mass is None else mass.values())]
    sides += [switch.guard for switch in freeze.switches[:counted]]

    surfaces, kicks = [], bool(model.events)
    for index, switch in enumerate(freeze.switches):
        symbols = switch.guard.free_symbols
        jumps = not symbols.isdisjoint(model.state) and freeze.may_jump(switch, sides)
        continuous = [
            expression
            for expression, entry in zip(differentiated, model.differentiated, strict=True)
            if not symbols.isdisjoint(entry.variables)
        ]
        if jumps and not symbols.isdisjoint(model.state[: model.perturbed]):
            kicks |= not smooth or any(surely_jumps(r, switch, freeze.moving) for r in rates)
            if smooth:
                jumps, continuous = False, continuous + sides
        gaps = tuple(size for each in continuous if (size := gap(each, switch)) != 0)
        surfaces.append(Surface(switch, freeze.written(switch), jumps, None, index < counted, gaps))
    for reset, guard in zip(model.events, guards, strict=True):
        switch = freeze.new_switch(*guard)
        surfaces.append(Surface(switch, freeze.written(switch), reset=reset))

    jumping = [] if mass is not None else [s.switch for s in surfaces if s.jumps]
    found = slides(model, rates, jumping, freeze)
    levels = [switch.level for switch in freeze.switches if switch.level]
    modes = (*(s.side for s in freeze.switches), *levels, *(slide.flag for slide in found))
    frozen = replace(
        FrozenModel(**plain_fields(model)),
        rates=tuple(with_sliding(model, rates, found)),
        mass=mass,
        parameters=(*model.parameters, *modes),
        parameter_defaults=(*model.parameter_defaults, *[1.0] * len(modes)),
        kicks_deviations=kicks,
    )
    return Hybrid(frozen, tuple(surfaces), found, until, modes, tuple(freeze.meanings().items()))


def _guard(model: Model, reset: Reset, freeze: Freezer) -> tuple[sp.Expr, bool]:
    """And whether it counts at every whole number, as kicks do, and a guard on one angle."""
    if reset.guard is None:
        return (model.time + EARLY * sp.Abs(model.time)) / reset.interval, True
    moving = reset.guard.free_symbols & freeze.moving
    if len(moving) == 1 and moving <= {model.state[index] for index in model.angles}:
        slope = reset.guard.diff(*moving)
        if slope.is_Number:
            return reset.guard / (TURN * abs(slope)), True
    return freeze(reset.guard), False


def unwrapped_angles(hybrid: Hybrid) -> list[int]:
    """The angles whose whole turns matter to a guard."""
    model = hybrid.model
    guards = [s.switch.guard for s in hybrid.surfaces]
    return [
        index
        for index in model.angles
        if any(g.xreplace({model.state[index]: model.state[index] + TURN}) != g for g in guards)
    ]

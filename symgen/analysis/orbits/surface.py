"""The `where` of a section, as a function whose changes of sign are its crossings."""

from functools import partial
from typing import Any, NamedTuple

import sympy as sp

from symgen.equations import Model
from symgen.equations.arrays.calculus import names_in
from symgen.equations.arrays.indices import name_of
from symgen.equations.events import Event, translated, way_of
from symgen.equations.kinds import refuse
from symgen.equations.names import symbol
from symgen.equations.parsing import parse_in
from symgen.equations.values import translate
from symgen.errors import ModelError
from symgen.text import brief

TURN = 2 * sp.pi


class Surface(NamedTuple):
    function: sp.Expr
    direction: int
    reset: int | None = None  # the model's event whose guard it is


def surface_for(model: Model, where: Any, direction: int | None) -> Surface:
    """An orbit only touches an event's guard, so there the event itself gives the points."""
    if model.noises:
        refuse(model, "cross a surface just once", "Take a point in each `period`.")
    if isinstance(where, Event):
        reset = translated(
            where, partial(translate, model), model.time, model.state, len(model.state)
        )
        if reset not in model.events:
            raise ModelError("`where` is none of this model's events. Give it to the constructor.")
        function = model.time / reset.interval if reset.guard is None else reset.guard
        candidates = [(model.events.index(reset), 1)]
        direction = reset.direction if direction is None else direction
    else:
        function, direction = surface_of(model, where), 1 if direction is None else direction
        ways = (
            (i, way_of(function, reset)) for i, reset in enumerate(model.events) if reset.changes
        )
        if not (candidates := [(i, way) for i, way in ways if way]):
            return Surface(function, direction)
    for index, way in candidates:
        if way * direction * model.events[index].direction >= 0:
            return Surface(way * function, way * direction, index)
    raise ModelError(
        f"{brief(function)} is the guard of an event, which does not act in the direction "
        f"{direction}. Give the direction {-direction}, or the event itself as `where`."
    )


def surface_of(model: Model, where: Any) -> sp.Expr:
    """`where` in the model's own symbols. Text such as "z=27" is parsed."""
    if model.discrete:
        raise ModelError(
            "A map has no states between its iterations, so it crosses no surface. Leave out "
            "`where`, and select among the points."
        )
    if isinstance(where, bool | sp.logic.boolalg.BooleanAtom):
        raise ModelError(
            f"`where` is just {where}. Write sympy.Eq(left, right), not left == right."
        )
    if isinstance(where, str):
        sides = [where] if where in model.state_names else where.rsplit("=", 1)
        cure = 'Write an equation in the model\'s names, such as "z=27" or "x + y = 0".'
        found = [parse_in(model, side, "the surface", cure) for side in sides]
        where = sp.Eq(*found, evaluate=False) if found[1:] else found[0]
    if isinstance(where, sp.Rel) and not isinstance(where, sp.Eq):
        raise ModelError(
            f"`where` takes an expression or an Eq, not {brief(where)}. Give the difference of "
            "its sides, and choose the side that is entered with `direction`."
        )
    left, right = where.args if isinstance(where, sp.Eq) else (where, 0)
    read: Any = translate
    if model.families:
        from symgen.equations.arrays.values import translate as read
    surface = read(model, left, "`where`") - read(model, right, "`where`")
    if names_in(surface).isdisjoint(x.name for x in (model.time, *model.state)):
        raise ModelError(
            f"`where` is {brief(surface)}, which never changes. Use the state or the time."
        )
    return surface


def across_angles(model: Model, surface: sp.Expr) -> sp.Expr:
    """The surface function with the same value on every turn of the model's angles.

    An equation among angles, such as a - b = 1, holds modulo a turn. Any other sees each angle
    between -pi and pi. Either way the function now jumps, and the kernel takes no jump for a zero.
    """
    turning = {model.state[index].name for index in model.angles}
    entries = surface.atoms(sp.Indexed)
    plain = surface.xreplace({x: sp.Dummy() for x in entries}).free_symbols.intersection(
        model.state
    )
    moving = [
        *sp.ordered(plain),
        *(x for x in sp.ordered(entries) if symbol(name_of(x)) in model.state),
    ]
    angles = [x for x in moving if name_of(x) in turning]
    bare = [angle for angle in angles if not _is_periodic(surface, angle)]
    if not bare:
        return surface
    slopes = [sp.S.Zero if surface.has(sp.Sum) else surface.diff(angle) for angle in bare]
    if all(slope.is_Number and slope for slope in slopes) and angles == moving:
        ratios = [sp.Rational(str(float(slope / slopes[0]))) for slope in slopes]
        if all(ratio.q <= 100 for ratio in ratios):
            return _centred(surface, TURN * abs(slopes[0]) * sp.gcd_list(ratios))
    return surface.xreplace({angle: _centred(angle, TURN) for angle in bare})


def _is_periodic(expression: sp.Expr, angle: sp.Symbol) -> bool:
    return bool(expression.xreplace({angle: angle + TURN}) == expression)


def _centred(value: sp.Expr, period: sp.Expr) -> sp.Expr:
    """`value` modulo `period`, about zero, where it is exact."""
    turns = sp.floor(value / period + sp.S.Half, evaluate=False)
    return value - period * turns

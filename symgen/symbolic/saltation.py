"""The saltation matrix: what an event does to a deviation, the shift in its time included."""

from collections.abc import Sequence
from typing import NamedTuple

import sympy as sp

from symgen.equations.fields import Reset
from symgen.equations.model import Model
from symgen.equations.modes import gap
from symgen.equations.parts import is_small
from symgen.equations.rank import generic_rank
from symgen.equations.sparse import derivatives_along, gradients
from symgen.symbolic.hybrid import Surface, hybrid_of

LARGEST_TIDIED = 100  # operations and operands


class Jump(NamedTuple):
    """One surface, in the model's own symbols. A switch's matrix is for a rising guard."""

    surface: Surface
    matrix: sp.ImmutableMatrix | None  # None behind a mass matrix
    sliding: tuple[sp.Expr, ...] | None = None  # the rates along it, if it can hold an orbit


def jumps(model: Model) -> list[Jump]:
    """The surfaces at which deviations may jump. The kernel applies the same terms one by one."""
    hybrid, found = hybrid_of(model), []
    written = dict(hybrid.written)
    free = [
        rate.xreplace({s.flag: sp.S.Zero for s in hybrid.slides}) for rate in hybrid.model.rates
    ]
    slides = {slide.switch.side: slide for slide in hybrid.slides}
    for surface in hybrid.surfaces:
        switch, reset = surface.switch, surface.reset
        if model.mass is not None and (reset or surface.jumps):
            found.append(Jump(surface, None))
        elif reset:
            after = [rate.xreplace(dict(reset.changes)) for rate in model.rates]
            guard = model.time if reset.guard is None else reset.guard
            found.append(Jump(surface, _matrix(model, guard, reset.changes, model.rates, after)))
        elif surface.jumps:
            before = [rate.xreplace({switch.side: -sp.S.One}) for rate in free]
            after = [rate + gap(whole, switch) for rate, whole in zip(before, free, strict=True)]
            matrix = _matrix(model, switch.guard, (), before, after).xreplace(written)
            along = None
            if slide := slides.get(switch.side):
                modes = {s.flag: sp.S(int(s is slide)) for s in hybrid.slides}
                modes[switch.side] = -sp.S.One
                along = tuple(r.xreplace(modes).xreplace(written) for r in hybrid.model.rates)
            found.append(Jump(surface, matrix, along))
    return found


def _matrix(
    model: Model,
    guard: sp.Expr,
    changes: Sequence[tuple[sp.Symbol, sp.Expr]],
    before: Sequence[sp.Expr],
    after: Sequence[sp.Expr],
) -> sp.ImmutableMatrix:
    """S = DR + (f+ - DR f- - R_t) Dg / (Dg f- + g_t)."""
    variables = model.state[: model.perturbed]
    values = [dict(changes).get(variable, variable) for variable in variables]
    motion = {model.time: sp.S.One, **dict(zip(model.state, before, strict=True))}
    *carried, speed = derivatives_along([*values, guard], motion)
    *rows, normal = gradients([*values, guard], variables)
    matrix = sp.ImmutableMatrix(
        [
            [row.get(x, 0) + (new - old) * normal.get(x, 0) / speed for x in variables]
            for row, old, new in zip(rows, carried, after, strict=False)
        ]
    )
    if len(normal) == 1 and not (slope := next(iter(normal.values()))).has_free(*model.state):
        [pivot] = normal  # which the surface fixes
        matrix = matrix.xreplace({pivot: -guard.xreplace({pivot: sp.S.Zero}) / slope})
    return matrix.applyfunc(_tidy)


def _tidy(entry: sp.Expr) -> sp.Expr:
    if not is_small(entry, LARGEST_TIDIED):
        return entry
    return min(entry, sp.factor(entry), key=sp.count_ops)


def lost_directions(model: Model, reset: Reset) -> int:
    """How many directions along the surface a reset forgets, whatever the parameters are."""
    own = set(model.state[: model.perturbed])
    variables = [variable for variable, _ in reset.changes if variable in own]
    values = [value for variable, value in reset.changes if variable in own]
    rows = gradients([*values, reset.guard or sp.S.Zero], variables)
    entries = sp.Matrix([[row.get(x, 0) for x in variables] for row in rows])
    if not variables or entries.has(sp.Piecewise, sp.sign, sp.Heaviside):
        return 0  # it depends on the state, so the kernel has to find out
    rank = generic_rank(entries.tolist())
    return 0 if rank is None else len(variables) - rank

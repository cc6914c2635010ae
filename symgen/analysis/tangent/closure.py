"""Whether an orbit and its equations repeat after a period, as far as the Jacobian can tell."""

import math
from collections.abc import Sequence

import numpy as np
import sympy as sp

from symgen.analysis.tangent.balance import Balance
from symgen.equations import Model
from symgen.equations.sparse import gradients
from symgen.symbolic.hybrid import hybrid_of
from symgen.symbolic.linearisation import linearise
from symgen.text import brief

ALLOWED_MISS = 1e-5  # relative to the variable's size along the orbit
PHASES = (0.137, 0.419, 0.773)  # where in the period the equations are compared


def why_not_periodic(
    model: Model,
    parameters: Sequence[float],
    times: tuple[float, float],
    states: tuple[np.ndarray, np.ndarray],
    balance: Balance,
    tol: float,
) -> str | None:
    """A sentence with the cause and the cure, or None if the linearisation is periodic."""
    places, expressions = _what_matters(model)
    before, after = states
    miss = after - before
    for i in model.angles:
        miss[i] = math.remainder(miss[i], 2 * math.pi)
    sizes = _sizes(model, balance, places)
    relative = abs(miss) / np.where(sizes > 0, sizes, 1)
    period = times[1] - times[0]
    # Off the orbit, where a coefficient may multiply a variable that happens to be zero.
    if not _repeats(
        model, expressions, parameters, before + 0.01 * np.where(sizes > 0, sizes, 1), times
    ):
        return (
            f"The equations do not repeat after the period {period:.9g}, so the orbit does not "
            "close. Give a whole multiple of the drive's period."
        )
    worst = max(places, key=lambda i: relative[i], default=None)
    if worst is None or relative[worst] <= max(ALLOWED_MISS, 100 * tol):
        return None
    turned = abs(math.remainder(miss[worst], 2 * math.pi)) < 1e-3 < abs(miss[worst])
    cure = "Check the start and the period, or reach a stable cycle with a transient."
    return (
        f"The orbit does not close: after the period {period:.9g}, "
        f"{brief(model.state_names[worst])} is off by {miss[worst]:.3g}. "
        + ("If it is an angle, list it in the model's angles." if turned else cure)
    )


def _sizes(model: Model, balance: Balance, places: list[int]) -> np.ndarray:
    """One that is near 0 throughout takes a small share of the size of those coupled to it."""
    sizes, units = balance.sizes.copy(), balance.units
    sizes[list(model.angles)] = np.minimum(sizes[list(model.angles)], math.pi)
    own = [i for i in places if i < model.perturbed]
    largest = np.zeros(model.perturbed)
    np.maximum.at(largest, balance.groups[own], sizes[own] / units[own])
    sizes[: model.perturbed] += 1e-3 * units * largest[balance.groups]
    return sizes


def _what_matters(model: Model) -> tuple[list[int], set[sp.Expr]]:
    """The variables that reach the Jacobian, directly or through others, and the terms they pass.

    A linear equation has no such variable, and a cyclic coordinate is not one.
    """
    inertia = () if model.mass is None else model.mass
    coupled = range(0) if model.mass is None else range(model.mass.rows, model.perturbed)
    expressions = {*linearise(model).entries.values(), *inertia}
    if not model.discrete and not hybrid_of(model).model.has_smooth_tangent_map:
        expressions |= _at_events(model)
    unseen = {symbol: i for i, symbol in enumerate(model.state)}
    places, waiting = [], list(expressions)
    while waiting:
        for symbol in waiting.pop().free_symbols & unseen.keys():
            places.append(place := unseen.pop(symbol))
            sources = coupled if place in coupled else [place]  # any force moves every mass
            waiting += (rates := {model.rates[i] for i in sources} - expressions)
            expressions |= rates
    return sorted(places), expressions


def _at_events(model: Model) -> set[sp.Expr]:
    """What the saltation matrices are made of."""
    guards = {s.written for s in hybrid_of(model).surfaces if s.jumps}
    kicks = {sp.sin(2 * sp.pi * model.time / e.interval) for e in model.events if e.guard is None}
    if not guards and len(kicks) == len(model.events):  # which come whatever the state
        values = [value for event in model.events for _, value in event.changes]
        rows = gradients(values, model.state[: model.perturbed])
        return {*kicks, *(slope for row in rows for slope in row.values())}
    declared = (x for event in model.events for x in event.expressions)
    return {*guards, *kicks, *declared, *model.rates}


def _repeats(
    model: Model,
    expressions: set[sp.Expr],
    parameters: Sequence[float],
    state: np.ndarray,
    times: tuple[float, float],
) -> bool:
    period = times[1] - times[0]
    offsets = [round(p * period) if model.discrete else p * period for p in PHASES]
    values = (*state, *parameters)
    point = dict(zip((*model.state, *model.parameters), map(sp.Float, values), strict=True))
    for expression in expressions:
        if not expression.has(model.time):
            continue
        in_time = expression.xreplace(point)
        in_time = in_time.xreplace(dict.fromkeys(in_time.free_symbols - {model.time}, sp.S.One))
        first, second = (
            np.array([_value(in_time, model.time, time + offset) for offset in offsets])
            for time in times
        )
        if abs(second - first).max() > ALLOWED_MISS * abs(first).max():
            return False
    return True


def _value(expression: sp.Expr, time: sp.Symbol, value: float) -> complex:
    """NaN where it is undefined, which compares as no difference."""
    try:
        return complex(expression.xreplace({time: sp.Float(value)}))
    except (ArithmeticError, TypeError, ValueError):
        return math.nan

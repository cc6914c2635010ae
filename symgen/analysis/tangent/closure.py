"""Whether an orbit and its equations repeat after a period, as far as the Jacobian can tell."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from symgen.analysis.tangent.balance import Balance
from symgen.equations import Model
from symgen.equations.evaluator import evaluator
from symgen.equations.fields import Reset
from symgen.equations.model import right_sides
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
    tol: float | None,
) -> str | None:
    """A sentence with the cause and the cure, or None if the linearisation is periodic."""
    before, after = states
    miss, period = modulo_turns(model, after - before), times[1] - times[0]
    if not linearisation_repeats(model, parameters, times, before, balance):
        return (
            f"The equations do not repeat after the period {period:.9g}, so the orbit does not "
            "close. Give a whole multiple of the drive's period."
        )
    if comes_back(model, miss, balance, tol):
        return None
    worst = int(_relative(model, miss, balance).argmax())
    turned = abs(math.remainder(miss[worst], 2 * math.pi)) < 1e-3 < abs(miss[worst])
    cure = "Check the start and the period, or reach a stable cycle with a transient."
    return (
        f"The orbit does not close: after the period {period:.9g}, "
        f"{brief(model.state_names[worst])} is off by {miss[worst]:.3g}. "
        + ("If it is an angle, list it in the model's angles." if turned else cure)
    )


def comes_back(model: Model, miss: np.ndarray, balance: Balance, tol: float | None) -> np.ndarray:
    """For one orbit, or for each row of `miss`."""
    worst = _relative(model, miss, balance).max(axis=-1)
    return np.asarray(worst <= max(ALLOWED_MISS, 100 * (tol or 0)))


def linearisation_repeats(
    model: Model, parameters: Any, times: tuple[float, float], state: np.ndarray, balance: Balance
) -> np.ndarray:
    """For one orbit, or for each row of `parameters` and `state`."""
    # Off the orbit, where a coefficient may multiply a variable that happens to be zero.
    beside = state + 0.01 * typical_sizes(model, balance)
    return _repeat(model, _what_matters(model)[1], parameters, beside, times)


def equations_repeat(
    model: Model, parameters: Any, times: tuple[float, float], state: np.ndarray
) -> bool:
    """All of them, a force that does not reach the Jacobian too."""
    kicks = {_phase(model, event) for event in model.events if event.guard is None}
    declared = (x for event in model.events for x in event.expressions)
    return bool(_repeat(model, {*right_sides(model), *kicks, *declared}, parameters, state, times))


def _phase(model: Model, kick: Reset) -> sp.Expr:
    return sp.sin(2 * sp.pi * model.time / kick.interval)


def _relative(model: Model, miss: np.ndarray, balance: Balance) -> np.ndarray:
    """Relative to each variable's size, and 0 for those that do not reach the Jacobian."""
    matters = np.isin(np.arange(len(model.state)), _what_matters(model)[0])
    return np.asarray(matters * abs(modulo_turns(model, miss)) / typical_sizes(model, balance))


def modulo_turns(model: Model, miss: np.ndarray) -> np.ndarray:
    is_angle = np.isin(np.arange(len(model.state)), model.angles)
    return np.asarray(miss - is_angle * math.tau * np.round(miss / math.tau))


def typical_sizes(model: Model, balance: Balance) -> np.ndarray:
    """One that is near 0 throughout takes a small share of the size of those coupled to it."""
    sizes, units = balance.sizes.copy(), balance.units
    sizes[..., list(model.angles)] = np.minimum(sizes[..., list(model.angles)], math.pi)
    own = (
        sizes[..., : model.perturbed]
        / units
        * np.isin(np.arange(len(units)), _what_matters(model)[0])
    )
    for group in np.unique(balance.groups):
        members = np.flatnonzero(balance.groups == group)
        sizes[..., members] += 1e-3 * units[members] * own[..., members].max(axis=-1, keepdims=True)
    return np.where(sizes > 0, sizes, 1)


@lru_cache(maxsize=16)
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
    kicks = {_phase(model, event) for event in model.events if event.guard is None}
    if not guards and len(kicks) == len(model.events):  # which come whatever the state
        values = [value for event in model.events for _, value in event.changes]
        rows = gradients(values, model.state[: model.perturbed])
        return {*kicks, *(slope for row in rows for slope in row.values())}
    declared = (x for event in model.events for x in event.expressions)
    return {*guards, *kicks, *declared, *model.rates}


def _repeat(
    model: Model,
    expressions: set[sp.Expr],
    parameters: Any,
    state: np.ndarray,
    times: tuple[float, float],
) -> np.ndarray:
    """An expression that is undefined there counts as repeating."""
    offsets = np.multiply(PHASES, times[1] - times[0])
    moments = np.add.outer(times, offsets.round() if model.discrete else offsets)
    values = np.concatenate([state, parameters], axis=-1).T
    known = dict(zip((*model.state, *model.parameters), values, strict=True))
    known[model.time] = moments[..., None]
    shape = (*moments.shape, len(np.atleast_2d(state)))  # end of the period, phase, orbit
    differs = np.zeros(shape[-1], bool)
    for expression in expressions:
        if not expression.has(model.time):
            continue
        symbols = tuple(sp.ordered(expression.free_symbols))
        rows = np.column_stack([np.broadcast_to(known.get(x, 1.0), shape).ravel() for x in symbols])
        first, second = evaluator(expression, symbols)(rows).reshape(shape)
        with np.errstate(invalid="ignore"):
            differs |= abs(second - first).max(axis=0) > ALLOWED_MISS * abs(first).max(axis=0)
    return ~differs.reshape(state.shape[:-1])

"""A periodic orbit from a rough guess, stable or not."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import sympy as sp

from symgen.analysis.cycles import guesses
from symgen.analysis.cycles.shooting import Cycle, Shooter
from symgen.analysis.floquet import FLOQUET_TOL, floquet, period_formula
from symgen.analysis.floquet_result import Floquet
from symgen.analysis.orbits.entry_point import entry_point
from symgen.analysis.orbits.kernel import Kernel
from symgen.analysis.orbits.launch import starting_point
from symgen.analysis.orbits.nominal import nominal_duration
from symgen.analysis.orbits.progress import with_progress
from symgen.analysis.orbits.settings import run_settings
from symgen.analysis.tangent.closure import equations_repeat, modulo_turns
from symgen.equations import Model
from symgen.equations.arrays.model import NotForArrays
from symgen.equations.model import is_autonomous, require_model
from symgen.equations.values import evaluate
from symgen.errors import ModelError
from symgen.runtime.checks import time_span
from symgen.runtime.statuses import NEW
from symgen.text import listing

SEGMENTS = (8, 1, 32)  # tried in turn
# These are shares of the variables' sizes.
CLOSED, SAME_POINT = 1e-9, 1e-6
MOST_TURNS = 100  # of a shorter orbit, that are looked for in a flow's


@entry_point
def periodic_orbit(
    model: Model,
    period: Any = None,
    *,
    initial: Any = None,
    parameters: Any = None,
    start: float = 0,
    transient: float = 0,
    integrator: str = "auto",
    tol: float | None = None,
    step: float | None = None,
    max_step: float | None = None,
    progress: bool | str = "auto",
) -> Floquet:
    """Return `floquet`'s result on the periodic orbit that Newton's method finds from `initial`.

    Its `state` lies on the orbit, at the time `start + transient`, and its `period` is the least.

    period: for an autonomous flow, a guess; without one, the orbit's near returns are tried. For a
        driven flow or a map it is exact, and by default the model's own period or 1 iteration.
    transient: the guess is where the orbit is after this long. With no `period`, a driven flow or
        a map then takes the multiple after which that orbit comes back.

    A model with a conserved energy keeps that of the guess. The other keywords are those of
    `floquet`. A `ModelError` says that no orbit was found, or only an equilibrium.
    """
    if require_model(model).families:
        raise NotForArrays("serve `periodic_orbit`")
    if tol is None and step is None and not model.discrete:
        tol = FLOQUET_TOL
    stepping: dict[str, Any] = {"integrator": integrator, "tol": tol, "step": step}
    stepping["max_step"] = max_step
    state, values = starting_point(model, initial, parameters)
    span = None
    if period is not None or not (model.discrete or is_autonomous(model)) or model.period:
        span = evaluate(model, period_formula(model, period), values, "the period")
        span = time_span(model.discrete, span, "period")
    span = 1 if span is None and model.discrete else span
    nominal = span or nominal_duration(model, start, transient)
    settings = run_settings(model, nominal, start=start, transient=transient, **stepping)
    kernel = Kernel(model, replace(settings, method="factors"))

    def search(stop: np.ndarray) -> Cycle:
        orbits = kernel.new_orbits([state], [values])
        kernel.pass_transient(orbits, stop)
        if orbits["status"][0] != NEW:
            raise kernel.failure(orbits[0])
        shooter = Shooter(model, replace(settings, start=settings.transient_end), values, stop)
        has_settled = period is None and settings.transient > 0
        return _search(shooter, orbits["state"][0], span, has_settled)

    cycle = with_progress(progress, model.name, lambda: 0.0, search)
    return floquet(
        model,
        cycle.period,
        initial=cycle.nodes[0],
        parameters=dict(zip(model.parameter_names, values, strict=True)),
        start=settings.transient_end,
        progress=progress,
        **stepping,
    )


def _search(shooter: Shooter, state: np.ndarray, period: float | None, has_settled: bool) -> Cycle:
    model = shooter.model
    tries: Iterable[guesses.Guess]
    if shooter.has_free_period and not shooter.field.rates(state[None]).any():
        raise _only_at_rest(model, state)
    if period is None:
        tries = guesses.returns(shooter, state)
    elif shooter.has_free_period:
        tries = guesses.around(shooter, state, period)
    else:
        period = guesses.multiple(shooter, state, period) if has_settled else period
        if not _is_in_step(shooter, state, period):
            raise ModelError(
                f"The equations or their drive do not repeat after the period {period:.9g}, so no "
                "orbit does. Give a whole multiple of the drive's period."
            )
        tries = [(state, period)]
    energy = None if model.energy is None else shooter.field.value(model.energy, state)[0]
    allowed = max(CLOSED, 10 * (shooter.settings.tol or 0))
    at_rest, nearest = None, np.inf
    for guess, span in tries:
        for segments in SEGMENTS:
            cycle = shooter.close(guess, span, segments, energy)
            if cycle.miss > allowed:
                nearest = min(nearest, cycle.miss)
            elif _is_at_rest(shooter, cycle):
                at_rest = np.where(abs(cycle.nodes[0]) > CLOSED * cycle.sizes, cycle.nodes[0], 0)
            else:
                return _least(shooter, cycle, energy, allowed)
    if at_rest is not None:
        raise _only_at_rest(model, at_rest)
    how = (
        f"its pieces still miss each other by {nearest:.2g} of its size"
        if nearest < np.inf
        else "the orbit of the guess fails, or never comes back"
    )
    raise ModelError(
        f"No periodic orbit was found from this guess: {how}. Try another start or period; a near "
        "return in a `section` makes a good one."
    )


def _only_at_rest(model: Model, state: np.ndarray) -> ModelError:
    where = listing(f"{name} = {x:z.6g}" for name, x in zip(model.state_names, state, strict=True))
    return ModelError(
        f"The search found only an equilibrium, at {where}. Start farther from it, or use "
        "fixed_points or floquet for its stability."
    )


def _is_in_step(shooter: Shooter, state: np.ndarray, period: float) -> bool:
    """Whether the equations, and the state of a drive, are the same again after `period`."""
    model, start = shooter.model, shooter.settings.start
    beside = 1.01 * state + 0.01 * (state == 0)
    if not equations_repeat(model, shooter.parameters, (start, start + period), beside):
        return False
    if len(state) == model.perturbed:
        return True
    offsets = np.linspace(0, period, 9)
    states = shooter.follow(state, np.unique(offsets.round() if model.discrete else offsets))
    gaps = abs(modulo_turns(model, states[-1] - state)) / (abs(states).max(axis=0) + 1e-300)
    return not (gaps[model.perturbed :] > SAME_POINT).any()


def _gaps(shooter: Shooter, cycle: Cycle, offsets: np.ndarray) -> np.ndarray:
    """From the first node, that long after it."""
    moves = modulo_turns(shooter.model, shooter.follow(cycle.nodes[0], offsets) - cycle.nodes[0])
    return np.asarray(abs(moves / cycle.sizes)[:, : shooter.model.perturbed].max(axis=1))


def _is_at_rest(shooter: Shooter, cycle: Cycle) -> bool:
    if shooter.model.discrete:
        return False
    shares = np.geomspace(1e-3, 0.9, 40)
    nodes = modulo_turns(shooter.model, cycle.nodes - cycle.nodes[0]) / cycle.sizes
    if len(nodes) > 1 and abs(nodes[:, : shooter.model.perturbed]).max() < SAME_POINT:
        shares /= len(nodes)  # beside an unstable equilibrium, a whole period would leave it
    return bool((_gaps(shooter, cycle, cycle.period * shares) < 30 * SAME_POINT).all())


def _least(shooter: Shooter, cycle: Cycle, energy: float | None, allowed: float) -> Cycle:
    """If the orbit goes round a shorter one several times, that one."""
    is_map = shooter.model.discrete
    turns = np.array(sp.divisors(int(cycle.period))[:0:-1] if is_map else range(MOST_TURNS, 1, -1))
    if not len(turns):
        return cycle
    periods = cycle.period / turns
    for period in periods[_gaps(shooter, cycle, periods) < 30 * SAME_POINT].tolist():
        if _is_in_step(shooter, cycle.nodes[0], period):
            shorter = shooter.close(cycle.nodes[0], period, SEGMENTS[0], energy)
            moved = modulo_turns(shooter.model, shorter.nodes[0] - cycle.nodes[0]) / cycle.sizes
            if shorter.miss <= allowed and abs(moved).max() < SAME_POINT:
                return shorter
    return cycle

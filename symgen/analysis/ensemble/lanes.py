"""Many orbits at once, one in each SIMD lane, with no history kept."""

from functools import partial
from threading import get_ident
from typing import NamedTuple

import numpy as np

from symgen.analysis.orbits.indicator_names import indicator_in
from symgen.analysis.orbits.kernel import Kernel, Stop, sweep_kernel, traits_of
from symgen.analysis.orbits.with_noise import biased, is_sampled
from symgen.equations import Model
from symgen.runtime.estimates import BATCHES, EDGES, estimate
from symgen.runtime.history import History, stages
from symgen.runtime.notes import TOO_FAST
from symgen.runtime.settings import Settings
from symgen.runtime.statuses import CAPPED, OK, STOPPED
from symgen.runtime.stopping import stop_names
from symgen.runtime.verdicts import doubts, findings, is_unbalanced, units_matter

# The bytes of records and rows to hold at once, however many orbits are asked for.
MOST_BYTES = 4 << 20


class Outcomes(NamedTuple):
    """A row per orbit. One that failed has NaN for values, and ran for `duration`."""

    values: np.ndarray
    errors: np.ndarray
    status: np.ndarray  # indices into STATUSES
    duration: np.ndarray
    finding: np.ndarray  # indices into FINDINGS; -1 where there are no exponents
    stopped_by: np.ndarray  # the name of a condition of `until`, or empty
    notes: set[str]
    unbalanced: np.ndarray  # whether the model's units may have swayed it
    biased: np.ndarray  # or the step of a run with noise; -1 if that was not tried
    state: np.ndarray  # where each ended, if that is kept


def run_orbits(
    model: Model,
    settings: Settings,
    starts: np.ndarray,
    parameters: np.ndarray,
    stop: Stop | None = None,
    keeps_state: bool = False,
) -> Outcomes:
    """Run on this thread, without the GIL. Once `stop` is set, the outcomes mean nothing."""
    kernel, stop = sweep_kernel(model, settings), stop or Stop()
    size = len(starts)
    columns, run = (1, _indicator) if settings.indicator else (settings.count, _exponents)
    values, errors = np.full((2, size, columns), np.nan)
    outcomes = Outcomes(
        values,
        errors,
        np.zeros(size, np.int8),
        np.zeros(size),
        np.full(size, -1, np.int8),
        np.full(size, "", object),
        set(),
        np.zeros(size, np.int8),
        np.zeros(size, np.int8),
        np.full((size, starts.shape[1] * keeps_state), np.nan),
    )
    least = 1 if model.families else 16  # which fill the lanes
    group = max(
        least, MOST_BYTES // (kernel.orbit_type.itemsize + BATCHES * kernel.row_type.itemsize)
    )
    for first in range(0, size, group):
        places = np.arange(first, min(first + group, size))
        history = History.begin(kernel.runner, starts[places], parameters[places])
        stop.watchers[get_ident()] = partial(_orbits_run, settings, history.orbits, first)
        run(kernel, history, places, outcomes, stop)
        del stop.watchers[get_ident()]
        if stop.flag[0]:
            break
    return outcomes


def _orbits_run(settings: Settings, orbits: np.ndarray, earlier: int) -> float:
    shares = (orbits["time"] - settings.start) / (settings.transient + settings.duration)
    return earlier + float(np.where(orbits["status"] > 0, 1, shares).sum())


def _exponents(
    kernel: Kernel, history: History, places: np.ndarray, outcomes: Outcomes, stop: Stop
) -> None:
    settings, precision = kernel.settings, kernel.settings.precision
    fresh, first = history.orbits.copy() if settings.seed is not None else None, places[0]
    for duration in stages(settings):
        history = history.until(kernel.runner, duration, EDGES, stop.flag)
        if stop.flag[0]:
            return
        good = _note_ends(kernel, history.orbits, duration, places, outcomes)
        _keep_states(history.orbits, history.rows[:, -1], places, outcomes)
        if (stopped := history.orbits["status"] == STOPPED).any():
            outcomes.values[places[stopped]] = _until_stop(settings, history.only(stopped))
        history, places = history.only(good), places[good]

        found = estimate(settings, history)
        outcomes.values[places], outcomes.errors[places] = found.exponents, found.errors
        outcomes.finding[places] = findings(settings, traits_of(kernel.model), found)
        ends = np.ones(len(places), bool)
        if precision is not None and duration < settings.duration:
            ends = found.may_stop(precision)
        if fresh is not None and not settings.discrete:
            twins = fresh[places - first]
            outcomes.biased[places] = -1
            if (sample := is_sampled(twins["stream"]) & ends).any():
                some = estimate(settings, history.only(sample))
                outcomes.biased[places[sample]] = biased(
                    kernel.runner, twins[sample], some, stop.flag
                )
        if found.unresolved.any():
            outcomes.notes.add(f"Some exponents are NaN, as they are {TOO_FAST}")
        if duration == settings.duration:
            outcomes.unbalanced[places] = units_matter(settings, found)
        if precision is not None:
            outcomes.status[places] = np.where(found.within(precision), OK, CAPPED)
            history, places = history.only(~ends), places[~ends]


def _until_stop(settings: Settings, history: History) -> np.ndarray:
    """The finite-time exponents of stopped orbits. Their rows are too few to give errors."""
    orbits, logs = history.orbits, history.rows["logs"]
    last = logs[np.arange(len(orbits)), history.first_new + orbits["rows_done"].astype(int)]
    elapsed = (orbits["time"] - settings.transient_end)[:, None]
    with np.errstate(all="ignore"):
        growth = np.where(last == -np.inf, last, last - logs[:, 0])
        return np.asarray(-np.sort(-np.where(elapsed > 0, growth / elapsed, np.nan)))


def _indicator(
    kernel: Kernel, history: History, places: np.ndarray, outcomes: Outcomes, stop: Stop
) -> None:
    settings = kernel.settings
    assert settings.indicator is not None
    rows = kernel.after_transient(
        history.orbits, [settings.transient_end + settings.duration], stop.flag
    )
    good = _note_ends(kernel, history.orbits, settings.duration, places, outcomes)
    _keep_states(history.orbits, rows[:, -1], places, outcomes)
    good |= (history.orbits["status"] == STOPPED) & (outcomes.duration[places] > 0)
    outcomes.values[places[good]] = indicator_in(rows[good], settings.indicator)
    outcomes.notes.update(doubts(rows[good]))
    outcomes.unbalanced[places[good]] = is_unbalanced(rows[good]).reshape(-1)


def _keep_states(
    orbits: np.ndarray, last: np.ndarray, places: np.ndarray, outcomes: Outcomes
) -> None:
    if outcomes.state.size:
        status = orbits["status"][:, None]
        ends = [last["state"], orbits["state"]]
        outcomes.state[places] = np.select([status == OK, status == STOPPED], ends, np.nan)


def _note_ends(
    kernel: Kernel, orbits: np.ndarray, duration: float, places: np.ndarray, outcomes: Outcomes
) -> np.ndarray:
    """Record how far each orbit got and why, and return which reached `duration`."""
    status = orbits["status"]
    reached = np.maximum(orbits["time"] - kernel.settings.transient_end, 0)
    outcomes.status[places] = status
    outcomes.duration[places] = np.where(status == OK, duration, reached)
    outcomes.values[places] = outcomes.errors[places] = np.nan
    outcomes.finding[places] = -1
    if kernel.settings.until:
        outcomes.stopped_by[places] = stop_names(kernel.settings, orbits)
    return np.asarray(status == OK)

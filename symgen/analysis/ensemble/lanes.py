"""Many orbits at once, one in each SIMD lane, with no history kept."""

from typing import NamedTuple

import numpy as np

from symgen.analysis.indicators import measure, read
from symgen.analysis.orbits.estimates import estimate
from symgen.analysis.orbits.history import Track, stages
from symgen.analysis.orbits.kernel import Kernel, Stop, sweep_kernel
from symgen.analysis.orbits.settings import Settings
from symgen.analysis.orbits.status import CAPPED, OK
from symgen.codegen.runtime import BATCHES
from symgen.equations import Model

# The doubles of records and rows to hold at once, however many orbits are asked for.
MOST_DOUBLES = 1 << 20


class Outcomes(NamedTuple):
    """A row per orbit. One that failed has NaN for values, and ran for `duration`."""

    values: np.ndarray
    errors: np.ndarray
    status: np.ndarray  # indices into STATUSES
    duration: np.ndarray


def run_orbits(
    model: Model,
    settings: Settings,
    starts: np.ndarray,
    parameters: np.ndarray,
    stop: Stop | None = None,
) -> Outcomes:
    """Run on this thread, without the GIL. Once `stop` is set, the outcomes mean nothing."""
    kernel, stop = sweep_kernel(model, settings), stop or Stop()
    size = len(starts)
    columns, run = (1, _indicator) if settings.indicator else (settings.count, _exponents)
    values, errors = np.full((2, size, columns), np.nan)
    outcomes = Outcomes(values, errors, np.zeros(size, np.int8), np.zeros(size))
    group = max(16, MOST_DOUBLES // (kernel.orbit_size + BATCHES * kernel.row_size))
    for first in range(0, size, group):
        places = np.arange(first, min(first + group, size))
        run(kernel, Track.begin(kernel, starts[places], parameters[places]), places, outcomes, stop)
        if stop.flag[0]:
            break
    return outcomes


def _exponents(
    kernel: Kernel, track: Track, places: np.ndarray, outcomes: Outcomes, stop: Stop
) -> None:
    settings, precision = kernel.settings, kernel.settings.precision
    for duration in stages(settings):
        track = track.until(kernel, duration, BATCHES, stop.flag)
        if stop.flag[0]:
            return
        good = _note_ends(kernel, track.orbits, duration, places, outcomes)
        track, places = track.only(good), places[good]

        found = estimate(kernel.model, settings, track)
        outcomes.values[places], outcomes.errors[places] = found.exponents, found.errors
        if precision is not None:
            outcomes.status[places] = np.where(found.within(precision), OK, CAPPED)
            going_on = ~found.may_stop(precision)
            track, places = track.only(going_on), places[going_on]


def _indicator(
    kernel: Kernel, track: Track, places: np.ndarray, outcomes: Outcomes, stop: Stop
) -> None:
    settings = kernel.settings
    assert settings.indicator is not None
    rows = measure(kernel, track.orbits, np.array([settings.duration]), stop.flag)
    good = _note_ends(kernel, track.orbits, settings.duration, places, outcomes)
    outcomes.values[places[good]] = read(kernel, rows[good], settings.indicator)


def _note_ends(
    kernel: Kernel, orbits: np.ndarray, duration: float, places: np.ndarray, outcomes: Outcomes
) -> np.ndarray:
    """Record how far each orbit got and why, and return which reached `duration`."""
    status = kernel.field(orbits, "status")
    reached = np.maximum(kernel.field(orbits, "time") - kernel.settings.transient_end, 0)
    outcomes.status[places] = status
    outcomes.duration[places] = np.where(status == OK, duration, reached)
    outcomes.values[places] = outcomes.errors[places] = np.nan
    return np.asarray(status == OK)

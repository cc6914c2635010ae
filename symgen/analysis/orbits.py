"""Many orbits at once, one in each SIMD lane, with no history kept."""

from typing import NamedTuple

import numpy as np

from symgen.analysis.estimates import estimate
from symgen.analysis.kernel import Stop, sweep_kernel
from symgen.analysis.settings import Settings
from symgen.analysis.status import CAPPED, OK
from symgen.analysis.track import Track, stages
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
    size, precision = len(starts), settings.precision
    values, errors = np.full((2, size, settings.count), np.nan)
    outcomes = Outcomes(values, errors, np.zeros(size, np.int8), np.zeros(size))
    group = max(16, MOST_DOUBLES // (kernel.orbit_size + BATCHES * kernel.row_size))
    for first in range(0, size, group):
        places = np.arange(first, min(first + group, size))
        track = Track.begin(kernel, starts[places], parameters[places])
        for duration in stages(settings):
            track = track.until(kernel, duration, BATCHES, stop.flag)
            if stop.flag[0]:
                return outcomes
            status = kernel.field(track.orbits, "status")
            reached = np.maximum(kernel.field(track.orbits, "time") - settings.transient_end, 0)
            outcomes.status[places] = status
            outcomes.duration[places] = np.where(status == OK, duration, reached)
            values[places] = errors[places] = np.nan
            track, places = track.only(status == OK), places[status == OK]

            found = estimate(model, settings, track)
            values[places], errors[places] = found.exponents, found.errors
            if precision is not None:
                outcomes.status[places] = np.where(found.within(precision), OK, CAPPED)
                going_on = ~found.may_stop(precision)
                track, places = track.only(going_on), places[going_on]
    return outcomes

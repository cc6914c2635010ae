"""The history of one orbit that `until` has stopped."""

from dataclasses import replace

import numpy as np

from symgen.runtime.history import History
from symgen.runtime.records import Runner
from symgen.runtime.settings import SHORTEST_DURATION, Settings
from symgen.runtime.statuses import STOPPED

FEWEST_ROWS = 64  # from which the batches can be cut


def stop_names(settings: Settings, orbits: np.ndarray) -> np.ndarray:
    """The condition that stopped each orbit, or empty text."""
    names = np.array(["", *(name for name, _ in settings.until)])
    which = (
        orbits["stopped_by"] * (orbits["status"] == STOPPED)
        if settings.until
        else np.zeros(len(orbits))
    )
    return np.asarray(names[which.astype(int)])


def up_to_stop(
    kernel: Runner, history: History, start: object, shares: np.ndarray, stop: np.ndarray
) -> History:
    """It ends with the row at the stop. One that has few before that is run again, for more."""
    orbit, begins = history.orbits[0], kernel.settings.transient_end
    time, place = float(orbit["time"]), history.first_new + int(orbit["rows_done"])
    last, earlier = history.rows[:, place : place + 1], history
    if time - begins <= SHORTEST_DURATION * abs(begins):  # nothing was measured
        return replace(history, times=np.array([begins]), rows=last)
    if place < FEWEST_ROWS:
        again = History.begin(kernel, [start], [orbit["parameters"]])
        earlier = again.until(kernel, time - begins, shares[:-1], stop)
    before = earlier.times < time
    rows = np.concatenate([earlier.rows[:, before], last], axis=1)
    return replace(history, times=np.append(earlier.times[before], time), rows=rows)

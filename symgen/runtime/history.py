"""Orbits under way, with a bounded history of each on one grid of times."""

import math
from dataclasses import dataclass, replace

import numpy as np

from symgen.runtime.records import Runner
from symgen.runtime.settings import Settings


@dataclass(frozen=True)
class History:
    """`rows[orbit, i]` is the kernel's output at `times[i]`. The first is the baseline."""

    orbits: np.ndarray
    times: np.ndarray
    rows: np.ndarray
    first_new: int = 0  # the row at which the last call to the kernel began

    @classmethod
    def begin(cls, kernel: Runner, starts: object, parameters: object) -> "History":
        orbits = kernel.new_orbits(starts, parameters)
        return cls(orbits, np.empty(0), np.empty((len(orbits), 0), kernel.row_type))

    def until(
        self, kernel: Runner, duration: float, shares: np.ndarray, stop: np.ndarray
    ) -> "History":
        """Go on to `duration`, with rows at these shares of it. `orbits` changes in place."""
        grid = duration * shares
        if kernel.settings.discrete:
            grid = grid.round()
        grid = _distinct(kernel.settings.transient_end + grid)
        reached = self.times[-1] if len(self.times) else -math.inf
        ahead, covered = grid[grid > reached], grid[grid <= reached]
        places = np.arange(len(self.times))
        nearest = np.interp(covered, self.times, places) if len(places) else places
        kept = _distinct(nearest.round().astype(int))
        rows = kernel.advance(self.orbits, ahead, stop)
        if not len(kept):
            return replace(self, times=ahead, rows=rows, first_new=0)
        return replace(
            self,
            times=np.concatenate([self.times[kept], ahead]),
            rows=np.concatenate([self.rows[:, kept], rows], axis=1),
            first_new=len(kept),
        )

    def only(self, chosen: np.ndarray) -> "History":
        if chosen.all():
            return self
        return replace(self, orbits=self.orbits[chosen], rows=self.rows[chosen])


def stages(settings: Settings, done: float = 0) -> list[float]:
    """The durations at which to look at the errors: doubling, if a precision is asked for."""
    if settings.precision is None:
        return [settings.duration]
    shortest = max(min(16, settings.duration / 1024), 1e-9 * abs(settings.transient_end))
    if settings.discrete:
        shortest = 16
    powers = range(math.ceil(math.log2(shortest)), math.ceil(math.log2(settings.duration)))
    return [*(2.0**power for power in powers if 2.0**power > done), settings.duration]


def _distinct(ascending: np.ndarray) -> np.ndarray:
    # np.unique would import numpy.ma, a tenth of a cached run's start-up.
    return np.concatenate([ascending[:1], ascending[1:][ascending[1:] > ascending[:-1]]])

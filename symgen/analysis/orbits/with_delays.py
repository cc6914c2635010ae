"""The runner of a model with delays, whose records each have a past of their own length."""

from typing import Any

import numpy as np

from symgen.runtime.records import Runner
from symgen.runtime.settings import Settings
from symgen.runtime.statuses import CROWDED, RUNNING

MOST_DOUBLES = 50_000_000  # in one past; the kernel holds about four


class DelayRunner(Runner):
    """The field `past` holds an array, which is replaced and never changed. Orbits run in turn."""

    def __init__(self, module: Any, settings: Settings) -> None:
        super().__init__(module, settings)
        self.orbit_type = np.dtype([*self.orbit_type.descr, ("past", object)])
        self._cell_size = module.cell_size(settings.count)

    def integrate(self, *arguments: Any) -> None:
        orbits, times, rows, stop, *options = arguments
        for n in range(len(orbits)):
            orbit = orbits[n : n + 1]
            past = orbit["past"][0] if orbit["cells"][0] else np.zeros((0, self._cell_size))
            while not stop[0]:
                capacity = 3 * len(past) + 2 * self.settings.count + int(orbit["leg"][0]) + 600
                if capacity * self._cell_size > MOST_DOUBLES and len(past):
                    orbit["status"] = CROWDED
                    break
                pasts = np.zeros((3, capacity, self._cell_size))
                pasts[0, : len(past)] = past
                self.module.integrate(orbit, times, rows[n], stop, *options, pasts)
                orbit["past"][0] = past = pasts[0, : int(orbit["cells"][0])].copy()
                if orbit["status"][0] != CROWDED:
                    break
                orbit["status"] = RUNNING

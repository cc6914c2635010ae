"""How `auto` finds that a run has turned stiff.

The kernel stops an orbit whose state has hardly moved for many steps. It may just be at rest, so
the Jacobian there decides whether implicit steps would be far longer.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from symgen.equations import Model
from symgen.equations.vector_field import VectorField
from symgen.runtime.records import Runner
from symgen.runtime.settings import Settings
from symgen.runtime.statuses import RUNNING, STIFF

STILL_STEPS = 10_000
MOST_VARIABLES = 50
# Of an eigenvalue times the explicit step: at the limit of stability, and slow enough to gain by.
FAST, SLOW = 0.5, 1e-2


def watching(model: Model, settings: Settings) -> Settings:
    """For a caller that takes a `stiff` orbit up again, with radau."""
    is_served = not (model.families or model.lags) and model.mass is None
    is_served &= len(model.state) <= MOST_VARIABLES and settings.method in ("polar", "qr", "orbit")
    return replace(settings, watchful=(is_served and settings.integrator == "auto") or None)


class WatchfulRunner(Runner):
    def __init__(self, module: Any, settings: Settings, model: Model) -> None:
        super().__init__(module, settings)
        self._defaults = self._defaults | {"watchful": STILL_STEPS}
        self._model = model

    def integrate(self, *arguments: Any) -> None:
        orbits, times, rows, stop, *options = arguments
        self.module.integrate(*arguments)
        chosen = np.arange(len(orbits))
        while not stop[0]:
            suspects = chosen[orbits["status"][chosen] == STIFF]
            chosen = np.array([n for n in suspects if not self._is_stiff(orbits[n])], int)
            if not len(chosen):
                return
            orbits["status"][chosen] = RUNNING
            orbits["watchful"][chosen] *= 8
            if len(chosen) == len(orbits):  # in place, where the progress bar looks
                self.module.integrate(*arguments)
            else:
                some, their_rows = orbits[chosen], rows[chosen]
                self.module.integrate(some, times, their_rows, stop, *options)
                orbits[chosen], rows[chosen] = some, their_rows

    def _is_stiff(self, orbit: Any) -> bool:
        model, settings = self._model, self.settings
        if orbit["still_steps"] <= orbit["watchful"]:  # explicit steps are hopeless in any case
            return True
        values = orbit["parameters"][: len(model.parameters)]
        field = VectorField(replace(model, perturbed=len(model.state)), values, orbit["time"])
        jacobian = field.jacobians(orbit["state"][None])[0] * orbit["step"]
        if not np.isfinite(jacobian).all():
            return False
        rates = np.linalg.eigvals(jacobian)
        # The columns that have to be followed must be slow. The trace gives the last exponent.
        followed = 0 if settings.method == "orbit" else min(settings.count, model.perturbed - 1)
        slowest = np.sort(abs(rates))[: max(followed, len(rates) > 1)]
        gains = (slowest < SLOW).all() or (slowest[0] < SLOW and orbit["still_steps"] > 3e7)
        return bool(rates.real.min() < -FAST and gains)

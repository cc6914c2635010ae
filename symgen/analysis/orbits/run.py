"""One estimate under way: all that a result needs to be read, and to go on."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from symgen.analysis.orbits.kernel import Kernel
from symgen.analysis.orbits.machine import threads_for
from symgen.analysis.orbits.nearby import nearby_starts
from symgen.analysis.orbits.pooling import pooled
from symgen.analysis.orbits.progress import share_of_time, with_progress
from symgen.analysis.orbits.with_noise import biased
from symgen.equations import Model
from symgen.errors import ModelError
from symgen.runtime.estimates import BATCHES, history_shares
from symgen.runtime.history import History, stages
from symgen.runtime.settings import Settings
from symgen.runtime.statuses import STOPPED
from symgen.runtime.stopping import up_to_stop


@dataclass(frozen=True)
class Run:
    model: Model
    settings: Settings  # with the duration covered so far
    initial: Any  # the numbers, in state order
    parameters: tuple[float, ...]
    integrator: str  # never "auto"
    history: History
    is_biased: bool = False  # by the step of a run with noise

    @classmethod
    def begin(cls, kernel: Kernel, initial: Any, parameters: tuple[float, ...]) -> "Run":
        starts, table = nearby_starts(
            kernel.model, kernel.runner, initial, parameters, kernel.orbits
        )
        history = History.begin(kernel.runner, starts, table)
        return cls(kernel.model, kernel.settings, initial, parameters, kernel.integrator, history)

    @property
    def orbit(self) -> Any:
        """The record of the first to fail, if there are several."""
        orbits = self.history.orbits
        return orbits[np.where(orbits["status"] > 0, orbits["time"], np.inf).argmin()]

    def resumed(self, settings: Settings, workers: int | None) -> tuple[Kernel, "Run"]:
        """A kernel for these longer `settings`, and a copy of this run in that kernel's layout."""
        if self.orbit["status"] == STOPPED:
            raise ModelError("This run ended at its `until`. Start a new one from its state.")
        if self.orbit["status"]:
            raise ModelError("This orbit failed where its result ends, so it cannot go on.")
        count = len(self.history.orbits)
        kernel = Kernel(self.model, settings, None, threads_for(self.model, workers, count), count)
        if kernel.integrator != self.integrator:  # "auto" chose otherwise where this one began
            kernel = kernel.with_settings(replace(settings, integrator=self.integrator))
        if _has_volume(self.history.orbits.dtype) != _has_volume(kernel.orbit_type):
            # An earlier version found its last exponent another way, so it starts again.
            return kernel, Run.begin(kernel, self.initial, self.parameters)
        blank = kernel.new_orbits([self.initial] * count, [self.parameters] * count)
        orbits = _filled(blank, self.history.orbits)
        rows = _filled(np.zeros(self.history.rows.shape, kernel.row_type), self.history.rows)
        return kernel, replace(self, history=History(orbits, self.history.times, rows))

    def followed(self, kernel: Kernel, progress: Any) -> "Run":
        """This run, taken on to the kernel's duration, its precision or its failure."""
        settings = kernel.settings
        shares = history_shares(self.model.perturbed, settings, kernel.orbits)
        done = self.settings.duration if len(self.history.times) else 0

        def through_the_stages(stop: np.ndarray) -> Run:
            history, agreed = self.history, True
            for duration in stages(settings, done):
                history = history.until(kernel.runner, duration, shares, stop)
                if self.orbit["status"] == STOPPED:
                    history = up_to_stop(kernel.runner, history, self.initial, shares, stop)
                    duration = history.times[-1] - history.times[0]
                if self.orbit["status"] or stop[0] or settings.precision is None:
                    break
                pool, had_agreed = pooled(settings, history), agreed
                agreed = not pool.disagree.any()  # once may be luck, where some orbits stick
                if agreed and had_agreed and pool.found.may_stop(settings.precision)[0]:
                    break
            is_biased = False
            if settings.seed is not None and not (settings.discrete or self.orbit["status"]):
                found = pooled(settings, history).found
                twins = Run.begin(kernel, self.initial, self.parameters).history.orbits
                is_biased = bool(biased(kernel.runner, twins, found, stop)[0])
            covered = replace(settings, duration=duration)
            return replace(self, settings=covered, history=history, is_biased=is_biased)

        share = share_of_time(self.history.orbits, settings.transient_end + settings.duration)
        called = self.model.name + " up to its cap" * (settings.precision is not None)
        return with_progress(progress, called, share, through_the_stages)

    def before_failure(self, kernel: Kernel) -> "Run | None":
        """This run up to the last output before it failed; if that leaves few, a shorter run."""
        history, settings = self.history, replace(self.settings, precision=None)
        time = float(self.orbit["time"])
        good = history.times < time
        if good.sum() > BATCHES:
            settings = replace(settings, duration=history.times[good][-1] - settings.transient_end)
            history = replace(history, times=history.times[good], rows=history.rows[:, good])
            return replace(self, settings=settings, history=history)
        duration = 0.99 * (time - settings.transient_end)
        duration = math.floor(duration) if self.model.discrete else duration
        if duration <= 1e-9 * abs(time):
            return None
        kernel = kernel.with_settings(replace(settings, duration=duration))
        run = Run.begin(kernel, self.initial, self.parameters).followed(kernel, progress=False)
        return None if run.orbit["status"] else run


def _has_volume(record: np.dtype) -> bool:
    return "volume" in (record.names or ())


def _filled(blank: np.ndarray, stored: np.ndarray) -> np.ndarray:
    """Copy fields by name. Those that `stored` lacks keep their defaults."""
    for name in stored.dtype.names or ():
        if name not in (blank.dtype.names or ()) or blank[name].shape != stored[name].shape:
            raise ModelError(
                f"This result has a field {name!r} that its kernel does not take, so it cannot go "
                "on. Start a new run from its state."
            )
        blank[name] = stored[name]
    return blank

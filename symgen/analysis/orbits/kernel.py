"""A model's kernel, loaded from the cache or built."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from symgen import native
from symgen.analysis.orbits.nearby import ThreadedRunner
from symgen.analysis.orbits.settings import plan_for
from symgen.analysis.orbits.stiffness import WatchfulRunner
from symgen.analysis.orbits.with_delays import DelayRunner
from symgen.analysis.orbits.with_noise import NoiseRunner
from symgen.codegen.plan import Plan
from symgen.codegen.recipe import recipe
from symgen.equations import Model
from symgen.equations.arrays.model import ArrayModel
from symgen.equations.backward import in_reverse, reversed_model
from symgen.equations.model import is_autonomous
from symgen.errors import BuildError, IntegrationError
from symgen.runtime.records import Runner, new_flag, why_stopped
from symgen.runtime.settings import Settings
from symgen.runtime.statuses import NEW, OK, STATUSES
from symgen.runtime.verdicts import Traits
from symgen.text import listing


class Stop:
    """A flag that makes the kernels watching it return within a step."""

    def __init__(self) -> None:
        self.flag = new_flag()
        # By thread, for whoever may set the flag: how many orbits' worth each has run so far.
        self.watchers: dict[int, Callable[[], float]] = {}

    def set(self) -> None:
        self.flag[0] = 1

    def unwatched(self) -> "Stop":
        """The same flag, for a part of the work whose own progress would mislead."""
        other = Stop()
        other.flag = self.flag
        return other


class Kernel:
    """By default for one orbit at a time, which only a model of families shares among `workers`.

    Several `orbits` of one estimate go in lanes, and a share of them to each worker.
    """

    def __init__(
        self,
        model: Model,
        settings: Settings,
        plan: Plan | None = None,
        workers: int = 1,
        orbits: int = 1,
    ) -> None:
        self.model, self.settings, self.workers, self.orbits = model, settings, workers, orbits
        model, plan = running(model, settings, plan or plan_for(settings, sweep=orbits > 1))
        if isinstance(model, ArrayModel):
            from symgen.analysis.orbits.array_kernel import array_runner

            self.runner: Runner = array_runner(model, settings, plan, max(workers // orbits, 1))
        elif model.lags:
            self.runner = DelayRunner(_load(model, replace(plan, sweep=False)), settings)
        elif model.noises:
            self.runner = NoiseRunner(_load(model, plan), settings, len(model.parameters))
        elif settings.watchful and settings.integrator != "radau":
            self.runner = WatchfulRunner(_load(model, plan), settings, model)
        else:
            self.runner = Runner(_load(model, plan), settings)
        if orbits > 1:
            grain = 1 if model.families or model.lags else plan.width
            self.runner = ThreadedRunner(self.runner, workers, grain)
        self.integrator: str = self.runner.module.INTEGRATOR
        self.orbit_type, self.row_type = self.runner.orbit_type, self.runner.row_type
        self.new_orbits, self.advance = self.runner.new_orbits, self.runner.advance

    def with_settings(self, settings: Settings) -> "Kernel":
        return Kernel(self.model, settings, workers=self.workers, orbits=self.orbits)

    def after_transient(self, orbits: np.ndarray, times: Any, stop: np.ndarray) -> np.ndarray:
        """Like `advance`, but new `orbits` begin anew at the transient's end, with new columns."""
        self.pass_transient(orbits, stop)
        ready = orbits["status"] == NEW
        if ready.all():  # in place, where the progress bar looks
            return self.advance(orbits, times, stop)
        rows, survivors = np.zeros((len(orbits), len(times)), self.row_type), orbits[ready]
        rows[ready] = self.advance(survivors, times, stop)
        orbits[ready] = survivors
        return rows

    def pass_transient(self, orbits: np.ndarray, stop: np.ndarray) -> None:
        """Take new `orbits` to the transient's end, in place, and make them new again there."""
        if self.settings.transient:
            end = self.settings.transient_end
            states = self.advance(orbits, [end], stop)["state"][:, 0]
            arrived = orbits["status"] == OK
            orbits[arrived] = self.new_orbits(states[arrived], orbits["parameters"][arrived], end)

    def failure(self, orbit: Any, partial: Any = None, remark: str = "") -> IntegrationError:
        """The error for a record whose status is not ok."""
        cause = STATUSES[int(orbit["status"])]
        time, state = orbit["time"], orbit["state"]
        return failure(self.model, self.settings, cause, time, state, partial, remark)


def failure(
    model: Model,
    settings: Settings,
    cause: str,
    time: float,
    state: np.ndarray,
    partial: Any,
    remark: str = "",
) -> IntegrationError:
    shown = [np.nan_to_num(abs(state)).argmax()] if model.families else range(len(state))
    where = listing(f"{model.state_names[i]} = {state[i]:.6g}" for i in shown)
    message = why_stopped(settings, cause, time, where + " the largest" * bool(model.families))
    return IntegrationError(message + remark, settings.way * float(time), str(cause), partial)


def running(model: Model, settings: Settings, plan: Plan) -> tuple[Model, Plan]:
    """What the kernel is built for, whose own time always goes forward."""
    if not settings.backward:
        return model, plan
    until = tuple(in_reverse(model, condition) for condition in plan.until)
    return reversed_model(model), replace(plan, until=until)


def traits_of(model: Model) -> Traits:
    return Traits(model.perturbed, is_autonomous(model), bool(model.lags))


def sweep_kernel(model: Model, settings: Settings) -> Kernel:
    return Kernel(model, settings, plan_for(settings, sweep=True))


def _load(model: Model, plan: Plan) -> Any:
    def write() -> str:
        from symgen.codegen.source import write_source  # with Jinja, which a cached run can spare

        return write_source(model, plan)

    try:
        return native.load(recipe(model, plan), write)
    except BuildError:
        write()  # a model that is refused should hear of that before any broken compiler
        raise

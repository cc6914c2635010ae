"""A model's kernel, loaded from the cache or built."""

from collections.abc import Callable
from typing import Any

import numpy as np

from symgen import native
from symgen.analysis.orbits.settings import plan_for
from symgen.codegen.plan import Plan
from symgen.codegen.recipe import recipe
from symgen.equations import Model
from symgen.equations.model import is_autonomous
from symgen.errors import BuildError, IntegrationError
from symgen.runtime.records import Runner, new_flag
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


class Kernel(Runner):
    """By default for one orbit at a time."""

    def __init__(self, model: Model, settings: Settings, plan: Plan | None = None) -> None:
        module = _load(model, plan or plan_for(settings))
        super().__init__(module, settings)
        self.model = model
        self.integrator: str = module.INTEGRATOR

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

    def failure(self, orbit: Any, partial: Any = None) -> IntegrationError:
        """The error for a record whose status is not ok."""
        values = zip(self.model.state_names, orbit["state"], strict=True)
        message = self.why_stopped(orbit, listing(f"{name} = {x:.6g}" for name, x in values))
        cause = STATUSES[int(orbit["status"])]
        return IntegrationError(message, float(orbit["time"]), cause, partial)


def traits_of(model: Model) -> Traits:
    return Traits(model.perturbed, is_autonomous(model))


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

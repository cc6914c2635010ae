"""What is found of each orbit. The engine sends a study to wherever a chunk is to run."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import sympy as sp

from symgen.analysis.ensemble.results import Quantities
from symgen.analysis.orbits.kernel import Kernel, Stop, running
from symgen.analysis.orbits.settings import plan_for
from symgen.codegen.arrays.choice import array_plan
from symgen.codegen.choice import integrator_for, system_for
from symgen.codegen.plan import Plan
from symgen.codegen.program import Program
from symgen.equations import Model
from symgen.runtime.settings import Settings
from symgen.runtime.statuses import STATUSES
from symgen.runtime.stopping import stop_names


@dataclass(frozen=True, eq=False, kw_only=True)
class Study:
    model: Model
    settings: Settings
    in_lanes: bool = True
    threads: int = 1  # for each orbit
    period: sp.Expr | None = None  # if it differs from orbit to orbit

    def run(self, starts: np.ndarray, parameters: np.ndarray, stop: Stop) -> Quantities:
        """On this thread. It gives "status", and for `carry` the state at the "end"."""
        raise NotImplementedError

    def options(self) -> dict[str, Any]:
        """What decides its numbers, beside the settings."""
        return {}

    def with_period(self, period: float) -> Self:
        raise NotImplementedError

    def with_settings(self, **changes: Any) -> Self:
        return replace(self, settings=replace(self.settings, **changes))

    def plan(self) -> Plan:
        return plan_for(self.settings, sweep=self.in_lanes)

    def kernel(self) -> Kernel:
        return Kernel(self.model, self.settings, self.plan(), self.threads)

    def prepare(self, here: bool) -> str:
        """Refuse options that cannot serve the model, and return the integrator's own name.

        If the orbits are to run `here`, this builds their kernel, before every thread wants it.
        A cluster's client needs no compiler.
        """
        if here:
            return self.kernel().integrator
        model, plan = running(self.model, self.settings, self.plan())
        if model.families:
            return array_plan(plan).integrator
        return integrator_for(Program(system_for(model, plan), plan.sweep), plan)

    def ends(self, orbits: np.ndarray) -> dict[str, np.ndarray]:
        """What became of these records."""
        found = {"status": np.array(STATUSES, object)[orbits["status"].astype(int)]}
        return found | (
            {"stopped_by": stop_names(self.settings, orbits)} if self.settings.until else {}
        )


def as_notes(notes: Any) -> dict[str, np.ndarray]:
    return {"notes": np.array(sorted(notes))} if notes else {}

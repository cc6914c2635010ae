"""What a worker does with a chunk of a sweep, on a thread here or in a process far away."""

from dataclasses import dataclass

import numpy as np

from symgen.analysis.ensemble.lanes import run_orbits
from symgen.analysis.ensemble.results import Quantities
from symgen.analysis.ensemble.starts import Starts
from symgen.analysis.orbits.kernel import Stop, sweep_kernel
from symgen.analysis.orbits.settings import plan_for
from symgen.codegen.arrays.choice import array_plan
from symgen.codegen.choice import integrator_for, system_for
from symgen.codegen.program import Program
from symgen.runtime.settings import Settings
from symgen.runtime.statuses import STATUSES
from symgen.runtime.verdicts import FINDINGS

_VERDICTS = np.array([*(finding.verdict for finding in FINDINGS), ""])


@dataclass(frozen=True)
class Orbits:
    starts: Starts
    settings: Settings

    def prepare(self, here: bool) -> str:
        """Refuse options that cannot serve the model, and return the integrator's own name.

        If the orbits are to run `here`, this builds their kernel, before every thread wants it.
        A cluster's client needs no compiler.
        """
        model, plan = self.starts.model, plan_for(self.settings, sweep=True)
        if here:
            return sweep_kernel(model, self.settings).integrator
        if model.families:
            return array_plan(plan).integrator
        return integrator_for(Program(system_for(model, plan), plan.sweep), plan)

    def __call__(self, swept: dict[str, np.ndarray], stop: Stop) -> Quantities:
        """Run an orbit for each entry of the `swept` columns."""
        found = run_orbits(self.starts.model, self.settings, *self.starts.at(swept), stop)
        ends = {"status": np.array(STATUSES)[found.status], "duration": found.duration}
        if self.settings.until:
            ends["stopped_by"] = found.stopped_by.astype(str)
        notes = {"notes": np.array(sorted(found.notes))} if found.notes else {}
        if self.settings.indicator is not None:
            return {self.settings.indicator: found.values[:, 0], **ends, **notes}
        verdicts = {"verdict": _VERDICTS[found.finding]}
        return {"exponents": found.values, "errors": found.errors, **ends, **verdicts, **notes}

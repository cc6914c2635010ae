"""The study of `sweep`: each orbit's exponents, or an indicator."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from symgen.analysis.ensemble.lanes import run_orbits
from symgen.analysis.ensemble.results import Quantities
from symgen.analysis.ensemble.study import Study, as_notes
from symgen.analysis.orbits.kernel import Stop
from symgen.runtime.statuses import STATUSES
from symgen.runtime.verdicts import FINDINGS

_VERDICTS = np.array([*(finding.verdict for finding in FINDINGS), ""], object)


@dataclass(frozen=True, eq=False, kw_only=True)
class Exponents(Study):
    keeps_state: bool = False

    def options(self) -> dict[str, Any]:
        return {"keep": "state" if self.keeps_state else None}

    def run(self, starts: np.ndarray, parameters: np.ndarray, stop: Stop) -> Quantities:
        found = run_orbits(self.model, self.settings, starts, parameters, stop, self.keeps_state)
        ends = {"status": np.array(STATUSES, object)[found.status], "duration": found.duration}
        if self.settings.until:
            ends["stopped_by"] = found.stopped_by
        rest = ({"end": found.state} if self.keeps_state else {}) | as_notes(found.notes)
        rest["unbalanced"] = found.unbalanced
        if self.model.noises and not self.model.discrete:
            rest["biased"] = found.biased
        if self.settings.indicator is not None:
            return {self.settings.indicator: found.values[:, 0], **ends, **rest}
        verdicts = {"verdict": _VERDICTS[found.finding]}
        return {"exponents": found.values, "errors": found.errors, **ends, **verdicts, **rest}

"""The runs behind the figures of Habib and Ryne's paper."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from symgen.analysis.lyapunov import lyapunov
from symgen.analysis.result import Result
from symgen.analysis.section import section
from symgen.equations import Model
from symgen.equations.values import evaluate, parameter_values
from symgen.models.core_halo import model as core_halo
from symgen.models.van_der_pol import model as van_der_pol

if TYPE_CHECKING:
    from xarray import Dataset

# From the captions. In each step the orbit takes two half steps.
PARTICLES, PERIODS = 32, 100_000
HALO_STEPS, VAN_DER_POL_STEPS = 100, 1000  # a period

# The paper gives neither its starts nor the length of Figure 1. These are in the chaotic sea.
HALO_STARTS = np.linspace(0.3, 0.4, PARTICLES)
SNAPSHOTS = 4000
BEAM_MINIMA = "r_dot"  # rising through zero


@dataclass(frozen=True)
class Paper:
    periods: float = PERIODS
    own_scheme: bool = False  # whether to take the paper's integrator and steps
    progress: bool | str = "auto"

    @cached_property
    def halo_period(self) -> float:
        """The envelope's, from its first return to a minimum."""
        return float(section(core_halo, 1, where=BEAM_MINIMA, tol=1e-13).time[0])

    @cached_property
    def van_der_pol_period(self) -> float:
        return evaluate(van_der_pol, van_der_pol.period, parameter_values(van_der_pol))

    def halo_section(self) -> Dataset:
        """Figure 1."""
        return section(
            core_halo,
            int(min(SNAPSHOTS, self.periods)),
            where=BEAM_MINIMA,
            initial={"x": HALO_STARTS},
            **self._options(self.halo_period / HALO_STEPS),
        )

    def halo_exponents(self) -> Result:
        """Figure 2."""
        return self._exponents(core_halo, self.halo_period, HALO_STEPS)

    def van_der_pol_exponents(self) -> Result:
        """Figures 3a and 3b."""
        return self._exponents(van_der_pol, self.van_der_pol_period, VAN_DER_POL_STEPS)

    def _exponents(self, model: Model, period: float, steps: int) -> Result:
        options = self._options(period / steps)
        return lyapunov(model, self.periods * period, method="habib-ryne", **options)

    def _options(self, step: float) -> dict[str, Any]:
        scheme = {"integrator": "symplectic4+rk3", "step": step} if self.own_scheme else {}
        return {"progress": self.progress, **scheme}

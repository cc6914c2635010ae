"""What `lyapunov` returns."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp

from symgen.analysis.orbits.estimates import estimate, kaplan_yorke
from symgen.analysis.orbits.kernel import STATE, STEPS, report_of
from symgen.analysis.orbits.saved_run import Run
from symgen.analysis.output import tables as summary

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Result:
    """The exponents of one orbit. It prints as a table, and can be pickled.

    exponents, errors: largest first, with their standard errors.
    times, history: running estimates, a row for each time since the end of the transient.
    state: where the orbit ended, in state order, with angles between -pi and pi.
    duration, steps: the time measured; the steps taken, the transient's included.
    method, integrator: those used.
    model, initial, parameters: what was run, the last two by name.
    mu, a, g: Habib and Ryne's variables at the end, in the model's own coordinates, for a planar
        flow under polar or habib-ryne; otherwise None. Without a transient, the exponents are
        (g + mu)/duration and (g - mu)/duration.
    precision_met: whether the errors are below the `precision` asked for; None if there was none.
    """

    def __init__(self, run: Run) -> None:
        self._run = run
        self.model = model = run.model
        settings, last_row = run.settings, run.track.rows[0, -1]
        self._estimates = found = estimate(model, settings, run.track)
        self.exponents: np.ndarray = found.exponents[0].copy()
        self.errors: np.ndarray = found.errors[0]
        self.times: np.ndarray = run.track.times[1:] - run.track.times[0]
        self.history: np.ndarray = found.history[0]
        self.state: np.ndarray = last_row[STATE : STATE + len(model.state)].copy()
        self.duration = float(settings.duration)
        self.steps = int(last_row[STEPS])
        self.method, self.integrator = settings.method, run.integrator
        self.initial = dict(zip(model.state_names, run.initial, strict=True))
        self.parameters = dict(zip(model.parameter_names, run.parameters, strict=True))
        extras = report_of(model, last_row)[settings.count :].tolist()
        reported = dict(zip(run.reported, extras, strict=True))
        self.mu, self.a, self.g = (reported.get(name) for name in ("mu", "a", "g"))
        wanted = settings.precision
        self.precision_met = None if wanted is None else bool(found.within(wanted)[0])

    @property
    def kaplan_yorke(self) -> float | None:
        """The Kaplan-Yorke dimension; None if `count` stops short of the exponents it needs."""
        return kaplan_yorke(self.exponents, self._estimates.near_zero[0], self.model.perturbed)

    @cached_property
    def energy_drift(self) -> float | None:
        """|E - E0| / |E0| at the end, or |E| if E0 is 0. None if no energy is conserved."""
        model, run = self.model, self._run
        if (conserved := model.energy) is None:
            return None

        def energy(state: Any) -> sp.Expr:
            values = zip((*model.state, *model.parameters), (*state, *run.parameters), strict=True)
            return conserved.xreplace({s: sp.Float(float(x), 30) for s, x in values}).evalf(30)

        first = energy(run.initial)
        drift = abs((energy(self.state) - first) / (1 if first.is_zero else first))
        return float(drift) if drift.is_finite else None

    @property
    def notes(self) -> list[str]:
        """What to know before trusting the numbers, as the printed table has it."""
        found = self._estimates
        missed = self._run.settings.precision if self.precision_met is False else None
        return summary.notes(found.near_zero[0], found.drifting[0], missed)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the running estimates against time, and return the axes."""
        from symgen.plot.history import plot_history

        return plot_history(self.model, self.times, self.history, self.errors, ax)

    def extend(
        self, duration: float, *, precision: float | None = None, progress: bool | str = "auto"
    ) -> "Result":
        """Return the result of going on for a further `duration`. This one stays as it is.

        With `precision`, `duration` caps the further time. An earlier precision no longer applies.
        """
        from symgen.analysis.lyapunov import extended

        return extended(self._run, duration, precision, progress)

    def __repr__(self) -> str:
        return summary.as_text(self, self._estimates.noise.item())

    def _repr_html_(self) -> str:
        return summary.as_html(self, self._estimates.noise.item())

    def __getstate__(self) -> dict[str, Any]:
        return self._run.stored()

    def __setstate__(self, stored: dict[str, Any]) -> None:
        Result.__init__(self, Run.restored(stored))

"""What `lyapunov` returns."""

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from symgen.analysis.orbits import pickled_run
from symgen.analysis.orbits.energy import energy_drift
from symgen.analysis.orbits.kernel import Kernel, traits_of
from symgen.analysis.orbits.pooling import pooled, reading_of_all
from symgen.analysis.orbits.run import Run
from symgen.analysis.orbits.with_noise import BIASED
from symgen.analysis.output import summary
from symgen.analysis.output.tables import Table
from symgen.equations import Model
from symgen.equations.arrays.model import ArrayModel
from symgen.errors import ModelError
from symgen.runtime.checks import positive, time_value
from symgen.runtime.estimates import kaplan_yorke, kolmogorov_sinai, members_of, total_of
from symgen.runtime.notes import reading
from symgen.runtime.statuses import OK, STIFF, STOPPED
from symgen.runtime.stopping import stop_names

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Result:
    """The exponents of one orbit, or the mean of several. It prints as a table, and can be pickled.

    exponents, errors: largest first, with their standard errors.
    times, history: running estimates, a row for each time since the end of the transient.
    state: where the orbit ended, in state order, with angles between -pi and pi.
    duration, steps: the time measured; the steps taken, the transient's included.
    orbits, by_orbit: how many orbits, and a row of exponents for each. With several, `state` is
        the first one's, and `steps` and `events` are those of all.
    events: the resets and switches met in that time.
    stopped: the name of the condition of `until` that ended the run, or None.
    method, integrator: those used.
    model, initial, parameters: what was run, the last two by name.
    mu, a, g: Habib and Ryne's variables at the end, in the model's own coordinates, for one orbit
        of a planar flow under polar or habib-ryne; otherwise None. Without a transient, the
        exponents are (g + mu)/duration and (g - mu)/duration.
    precision_met: whether the errors are below the `precision` asked for; None if there was none.
    """

    exponents: np.ndarray
    errors: np.ndarray
    times: np.ndarray
    history: np.ndarray
    state: np.ndarray
    duration: float
    steps: int
    events: int

    def __init__(self, run: Run) -> None:
        self._run = run
        self.model = model = run.model
        settings, last = run.settings, run.history.rows[0, -1]
        self._pool = pool = pooled(settings, run.history)
        self._estimates = found = pool.found
        vars(self).update(members_of(settings, pool.history, found))
        self.orbits, self.by_orbit = len(run.history.orbits), pool.each.exponents.copy()
        self.steps, self.events = (total_of(run.history, name) for name in ("steps", "events"))
        self.method, self.integrator = settings.method, run.integrator
        self.initial = by_name(model, run.initial)
        self.parameters: dict[str, Any] = dict(
            zip(model.parameter_names, run.parameters, strict=True)
        )
        if isinstance(model, ArrayModel):
            from symgen.equations.arrays.values import arrays_by_name

            self.parameters |= arrays_by_name(model)
        self.mu, self.a, self.g = (
            float(last[name]) if name in last.dtype.names and self.orbits == 1 else None
            for name in ("mu", "a", "g")
        )
        self.stopped = str(stop_names(settings, run.history.orbits)[0]) or None
        wanted = settings.precision
        self.precision_met = None if wanted is None else bool(found.within(wanted)[0])

    @property
    def _size(self) -> float:
        return np.inf if self.model.lags else self.model.perturbed

    @cached_property
    def _reading(self) -> tuple[str, list[str]]:
        settings, traits = self._run.settings, traits_of(self.model)
        of_mean = reading(settings, traits, self._estimates)
        return reading_of_all(settings, traits, self._pool, *of_mean)

    @property
    def verdict(self) -> str:
        """The largest exponent in a word: chaotic, regular or stable; or else unstable, unsettled
        or unresolved, and then a note says why."""
        return self._reading[0]

    @property
    def notes(self) -> list[str]:
        """What to know before trusting the numbers, as the printed table has it."""
        return self._reading[1] + [BIASED] * self._run.is_biased

    @property
    def kaplan_yorke(self) -> float | None:
        """The Kaplan-Yorke dimension.

        None if `count` stops short of the exponents it needs, or the verdict is unstable or
        unresolved.
        """
        if self.verdict in ("unstable", "unresolved") or not self.duration:
            return None
        return kaplan_yorke(self.exponents, self._estimates.near_zero[0], self._size)

    @property
    def kolmogorov_sinai(self) -> float | None:
        """The Kolmogorov-Sinai entropy by Pesin's formula: the sum of the positive exponents.

        None if `count` stops short of the last of them, or the verdict is unstable or unresolved.
        """
        if self.verdict in ("unstable", "unresolved") or not self.duration:
            return None
        return kolmogorov_sinai(self.exponents, self._estimates.near_zero[0], self._size)

    @cached_property
    def energy_drift(self) -> float | None:
        """|E - E0| / |E0| at the end; if E0 is near 0, over the size of the energy's terms instead.

        None if no energy is conserved.
        """
        run = self._run
        middle = run.history.rows["state"][0, len(self.times) // 2]
        return energy_drift(self.model, run.parameters, run.initial, middle, self.state)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the running estimates against time, and return the axes."""
        from symgen.plot.history import plot_history

        if not self.duration:
            raise ModelError("The run stopped before it measured anything. Choose another start.")
        return plot_history(self.model, self.times, self.history, self.errors, self.verdict, ax)

    def plot_spectrum(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the exponents against their index, and return the axes."""
        from symgen.plot.spectrum import plot_spectrum

        return plot_spectrum(self, ax=ax)

    def extend(
        self,
        duration: float,
        *,
        precision: float | None = None,
        workers: int | None = None,
        progress: bool | str = "auto",
    ) -> "Result":
        """Return the result of going on for a further `duration`. This one stays as it is.

        With `precision`, `duration` caps the further time. An earlier precision no longer applies.
        A backward run takes a negative one.
        """
        further = self._run.settings.way * time_value(self.model.discrete, duration, "duration")
        if further < 0 and not self.model.discrete:
            wanted = "negative" if self._run.settings.backward else "positive"
            raise ModelError(
                f"A run goes on the way that it began, so the duration must be {wanted}."
            )
        settings = replace(
            self._run.settings,
            duration=self.duration + positive(further, "duration"),
            precision=None if precision is None else positive(precision, "precision"),
        )
        return finished(*self._run.resumed(settings, workers), progress)

    def _table(self) -> Table:
        title = summary.title(
            self.model, self._run.settings, self.integrator, self.steps, self.orbits
        )
        rows = summary.rows(
            self.exponents, self.errors, self._estimates.noise.item() / (self.duration or 1)
        )
        # With one positive exponent, the entropy is in the table already.
        growing = ((self.exponents > 0) & ~self._estimates.near_zero[0]).sum()
        entropy = self.kolmogorov_sinai if growing > 1 or self.model.families else None
        footer = summary.figures(self.verdict, self.kaplan_yorke, entropy, self.energy_drift)
        return Table(
            title,
            summary.HEADINGS,
            rows,
            footer + summary.happenings(self.events, self.stopped) + self.notes,
        )

    def __repr__(self) -> str:
        return self._table().as_text()

    def _repr_html_(self) -> str:
        return self._table().as_html()

    def __getstate__(self) -> dict[str, Any]:
        return pickled_run.stored(self._run)

    def __setstate__(self, stored: dict[str, Any]) -> None:
        Result.__init__(self, pickled_run.restored(stored))


def by_name(model: Model, state: Any) -> dict[str, Any]:
    """A family has an array in its own shape."""
    if not isinstance(model, ArrayModel) or model.was_written_out:
        return dict(zip(model.state_names, state, strict=True))
    return {name: x.copy() if x.ndim else float(x) for name, x in model.by_family(state).items()}


def finished(kernel: Kernel, run: Run, progress: Any) -> Result:
    """Follow `run` to its end, or raise its failure with what was found until then."""
    run = run.followed(kernel, progress)
    if run.orbit["status"] == STIFF and kernel.settings.watchful and run.integrator != "radau":
        kernel = kernel.with_settings(replace(kernel.settings, integrator="radau"))
        run = Run.begin(kernel, run.initial, run.parameters).followed(kernel, progress)
    if run.orbit["status"] not in (OK, STOPPED):
        partial, failed = run.before_failure(kernel), (run.history.orbits["status"] > 0).sum()
        share = f" Of the {kernel.orbits:,} orbits, {failed:,} failed." * (kernel.orbits > 1)
        raise kernel.failure(run.orbit, partial and Result(partial), share)
    return Result(run)

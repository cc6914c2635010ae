"""Covariant Lyapunov vectors, by Ginelli's method."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from symgen.analysis.orbits.entry_point import entry_point
from symgen.analysis.orbits.kernel import Kernel
from symgen.analysis.orbits.launch import Launch, starting_point
from symgen.analysis.orbits.machine import require_memory, threads_for
from symgen.analysis.orbits.progress import check_progress, share_of_time, with_progress
from symgen.analysis.orbits.settings import DEFAULT_TOL, run_settings
from symgen.analysis.output.provenance import noted
from symgen.analysis.output.states import along_one_orbit, free_name
from symgen.analysis.tangent.balance import balance
from symgen.analysis.tangent.factors import factors_of, log_heights
from symgen.analysis.tangent.ginelli import angles_between, backward_pass
from symgen.equations import Model
from symgen.equations.model import require_model
from symgen.equations.values import evaluate, scale_values
from symgen.errors import IntegrationError, ModelError, warn
from symgen.runtime.checks import time_span, waiting_time
from symgen.runtime.settings import Settings
from symgen.runtime.verdicts import UNITS_NOTE, WORST_IMBALANCE, doubts
from symgen.symbolic.units import couplings
from symgen.text import listing

if TYPE_CHECKING:
    from xarray import Dataset

# A vector's error is about exp(-parting), where its growth and its neighbours' part by that much.
AIMED_PARTING, LEAST_PARTING = 36.0, 7.0
MOST_TRANSIENT_STEPS = 30_000  # after which vectors that have not parted are given up on


@entry_point
def covariant_vectors(
    model: Model,
    duration: float,
    *,
    initial: Any = None,
    parameters: Any = None,
    start: float = 0,
    transient: float | None = None,
    backward_transient: float | None = None,
    spacing: float | None = None,
    count: int | None = None,
    integrator: str = "auto",
    tol: float = DEFAULT_TOL,
    step: float | None = None,
    max_step: float | None = None,
    until: Any = None,
    workers: int | None = None,
    progress: bool | str = "auto",
) -> Dataset:
    """Return the covariant Lyapunov vectors along one orbit, as an `xarray.Dataset`.

    It holds the unit `vectors` (time, index, component), most unstable first; the `angles`
    between them (time, index, other), from 0 to pi/2; their `exponents` over the duration; and a
    variable for each state name. `time` is the model's own, from the end of the transient.

    transient, backward_transient: how far the orbit is followed before and after `duration`, for
        the vectors to converge. By default, as far as they need, and whole periods of a drive.
    spacing: the longest time between outputs, which does not affect their accuracy. By default 1
        for a map, and for a flow 0.1, or a thousandth of a duration below 100 or above 1e8.
    count: how many of the leading vectors to find. By default, all.

    The other keywords, and the errors, are those of `lyapunov`. It warns of vectors that have not
    converged, as those of equal exponents cannot.

    Ginelli, Poggi, Turchi, Chate, Livi and Politi (2007).
    """
    # A negative duration is refused, as the vectors already come of a pass each way.
    time_span(require_model(model).discrete, duration, "duration")
    lead = 0 if transient is None else transient
    stepping = {
        "integrator": integrator,
        "tol": tol,
        "step": step,
        "max_step": max_step,
        "until": until,
    }
    settings = run_settings(model, duration, start=start, transient=lead, count=count, **stepping)
    if backward_transient is not None:
        backward_transient = waiting_time(model.discrete, backward_transient, "backward transient")
    spans = None if transient is None else settings.transient, backward_transient
    count = settings.count
    # One more column shows whether the last vector has parted from the next.
    settings = replace(settings, method="factors", count=min(count + 1, model.perturbed))
    offsets = _offsets(model, settings, spacing)
    check_progress(progress)
    start_values, parameter_values = starting_point(model, initial, parameters)
    kernel = Kernel(model, settings, workers=threads_for(model, workers))
    orbits = kernel.new_orbits([start_values], [parameter_values])
    end = settings.transient_end + settings.duration + (spans[1] or 0)
    forward = partial(_Pass, kernel, orbits, _drive_period(model, parameter_values))
    before, rows, after = with_progress(
        progress,
        model.name,
        share_of_time(orbits, end),
        lambda stop: forward(stop).run(offsets, *spans),
    )
    _refuse_collapse(factors_of(after.rows[1]).logs[:count], after.rows["time"][1])
    _warn_unconverged(np.minimum(before.parting, after.parting)[:count])
    vectors = backward_pass(factors_of(rows), factors_of(after.rows), count)
    attrs: dict[str, Any] = {"transient": before.span, "backward_transient": after.span}
    attrs |= noted(doubts(after.rows[1:], about_units=True))
    # From the balanced units to those of `scales`, in which lengths and angles are measured.
    scales = np.array(scale_values(model, parameter_values))
    ends = factors_of(rows[[0, -1]])
    logs = ends.logs[:, :count]
    if model.families:  # whose frames are in those units already
        scales = np.repeat(scales, [family.size for family in model.families[: len(scales)]])
    ratios = np.ones(1) if model.families else orbits["scales"][0] / scales
    if ratios.min() < ratios.max():
        logs = logs + log_heights(ends.frame[..., :count], ratios)
        vectors *= ratios / ratios.max()
        vectors /= np.hypot.reduce(vectors, axis=-1, keepdims=True)
    units = {"notes": UNITS_NOTE} if ratios.max() > WORST_IMBALANCE * ratios.min() else {}
    angles = angles_between(vectors), units
    launch = Launch(np.array([start_values]), parameter_values, many=False)
    return _dataset(kernel, launch, rows, vectors * scales, angles, logs, attrs)


class _Transient(NamedTuple):
    span: float
    rows: np.ndarray  # at its two ends
    parting: np.ndarray  # of each column's growth from the next one's


class _Pass:
    """The run forward, which stores the frames and the triangular factors."""

    def __init__(self, kernel: Kernel, orbits: np.ndarray, period: float, stop: np.ndarray) -> None:
        self.kernel, self.orbits, self.period, self.stop = kernel, orbits, period, stop

    def run(
        self, offsets: np.ndarray, lead: float | None, tail: float | None
    ) -> tuple[_Transient, np.ndarray, _Transient]:
        start, duration = self.kernel.settings.start, self.kernel.settings.duration
        pilot = max(duration / 8, min(self.period, duration), (lead or 0) / 2)
        if not self.kernel.model.families:
            self.orbits["scales"] = balance(self.kernel, self.orbits, pilot, self.stop).units
        before = self.transient(start, lead, "transient", self.period)
        times = start + before.span + offsets
        rows = self.advance(times)
        rows["time"] = times  # to the bit
        return before, rows, self.transient(times[-1], tail, "backward_transient")

    def transient(
        self, time: float, given: float | None, keyword: str, period: float = 0
    ) -> _Transient:
        """Go on from `time` for a given span, or for twice as long each try until it is enough.

        Whole periods leave the drive at the phase it starts with, as in `section`.
        """
        kernel, saved = self.kernel, self.orbits.copy()
        duration = kernel.settings.duration
        span = 16.0 if kernel.model.discrete else 2.0 ** min(0, math.floor(math.log2(duration)))
        if period:
            span = period * 2.0 ** math.floor(math.log2(span / period))
        span = span if given is None else given
        while True:
            try:
                rows = self.advance(np.array([time, time + span]))
            except IntegrationError as error:
                if given is not None:
                    raise
                raise IntegrationError(
                    f"{error} This was outside the duration, where the orbit is followed for the "
                    f"vectors to converge: `{keyword}` sets how far.",
                    error.time,
                    error.cause,
                ) from None
            with np.errstate(invalid="ignore"):  # a collapsed column has parted for good
                growth = np.diff(factors_of(rows).logs, axis=0)[0]
                parting = np.nan_to_num(-np.diff(growth), nan=np.inf)
            in_vain = np.ptp(rows["steps"]) > MOST_TRANSIENT_STEPS or span > 1e6 * duration
            if given is not None or in_vain or (span >= period and (parting > AIMED_PARTING).all()):
                return _Transient(span, rows, parting)
            self.orbits[:] = saved
            span *= 2

    def advance(self, times: np.ndarray) -> np.ndarray:
        self.orbits["rows_seen"] = 0
        # Even a transient of no length needs a step for its rows to land in.
        end = times[-1] + (0 if times[-1] > times[0] else self.kernel.settings.duration)
        rows = self.kernel.advance(self.orbits, times, self.stop, end)
        if self.stop[0]:
            raise KeyboardInterrupt  # ends this thread's work; the caller has had its own
        if self.orbits["status"][0]:
            raise self.kernel.failure(self.orbits[0])
        return np.asarray(rows[0])


def _drive_period(model: Model, parameters: tuple[float, ...]) -> float:
    """0 if there is none, as with a frequency of 0."""
    if model.period is None or model.discrete:
        return 0.0
    try:
        return abs(evaluate(model, model.period, parameters))
    except ModelError:
        return 0.0


def _offsets(model: Model, settings: Settings, spacing: Any) -> np.ndarray:
    """The times of output, from 0 to the duration, if there is room for their frames."""
    duration, count = settings.duration, settings.count
    if spacing is None:
        spacing = 1 if model.discrete else 0.1 if 100 < duration < 1e8 else duration / 1000
    spacing = time_span(model.discrete, spacing, "spacing")
    intervals = float(np.ceil(duration / spacing * (1 - 1e-14)))
    doubles = (
        2 * model.state_size
        + count * (2 * model.perturbed + 8 * count)
        + len(couplings(model.skeleton))
        + 8
    )
    require_memory(
        intervals * doubles,
        f"The frames at {intervals + 1:.3g} times",
        "Use a wider spacing, which costs no accuracy, a shorter duration or a smaller count.",
    )
    if model.discrete:
        return np.append(np.arange(0, duration, spacing), duration)
    return np.linspace(0, duration, int(intervals) + 1)


def _refuse_collapse(logs: np.ndarray, time: float) -> None:
    if (rank := int(np.isfinite(logs).sum())) < len(logs):
        raise IntegrationError(
            f"The Jacobian is singular on this orbit, and the tangent map keeps only {rank} of "
            f"{len(logs)} directions, so it cannot be followed backward. "
            + (f"Use count={rank}, or another start." if rank else "Choose another start."),
            time,
            "undefined",
        )


def _warn_unconverged(parting: np.ndarray) -> None:
    if len(close := np.flatnonzero(parting < LEAST_PARTING)):
        warn(
            f"The covariant vectors at index {listing(f'{i} and {i + 1}' for i in close)} have not "
            "converged, as they grew almost alike in a transient. Give a longer transient and "
            "backward_transient. If their exponents are equal, only their span has a meaning."
        )


def _dataset(
    kernel: Kernel,
    launch: Launch,
    rows: np.ndarray,
    vectors: np.ndarray,
    angles: tuple[np.ndarray, dict[str, str]],
    logs: np.ndarray,
    attrs: dict[str, Any],
) -> Dataset:
    model, indices = kernel.model, np.arange(vectors.shape[1])
    ours = partial(free_name, model)
    time, index, other, component = map(ours, ("time", "index", "other", "component"))
    variables = {
        ours("vectors"): ((time, index, component), vectors),
        ours("angles"): ((time, index, other), *angles),
        ours("exponents"): (index, (logs[1] - logs[0]) / kernel.settings.duration),
    }
    coords = {index: indices, other: indices, component: list(model.state_names[: model.perturbed])}
    orbit = along_one_orbit(kernel, launch, rows, attrs)
    return orbit.assign(variables).assign_coords(coords)[[*variables, *map(str, model.state)]]

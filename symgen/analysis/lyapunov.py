"""The Lyapunov exponents of one orbit."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from symgen.analysis.orbits.arguments import positive, time_span
from symgen.analysis.orbits.estimates import estimate
from symgen.analysis.orbits.following import failure, starting_point, watched
from symgen.analysis.orbits.history import stages
from symgen.analysis.orbits.kernel import Kernel, single_kernel
from symgen.analysis.orbits.progress import check_progress
from symgen.analysis.orbits.saved_run import Run
from symgen.analysis.orbits.settings import DEFAULT_TOL, Settings, run_settings
from symgen.analysis.result import Result
from symgen.codegen.runtime import BATCHES
from symgen.equations import Model


def lyapunov(
    model: Model,
    duration: float,
    *,
    initial: Any = None,
    parameters: Any = None,
    start: float = 0,
    transient: float = 0,
    method: str = "auto",
    count: int | None = None,
    integrator: str = "auto",
    tol: float = DEFAULT_TOL,
    step: float | None = None,
    precision: float | None = None,
    progress: bool | str = "auto",
) -> Result:
    """Return the exponents of one orbit: base e, per unit time, largest first, with their errors.

    The orbit leaves `initial` at the time `start`. Growth is measured for `duration`, after
    `transient`; for a map these count iterations.

    initial, parameters: mappings by symbol or name, over the model's defaults. `initial` may be a
        sequence in state order.
    method: "habib-ryne", "polar" or "qr". "auto" takes polar for all the exponents of up to eight
        variables, and otherwise qr.
    count: how many of the largest exponents to find. By default, all.
    integrator: "taylor" or "dop853", which keep each step's error below `tol`; or with a fixed
        `step`, "rk4", "symplectic4", "symplectic6" or "symplectic4+rk3".
    precision: stop once every standard error is below this. `duration` is then the cap.
    progress: whether to show a bar. "auto" shows one on a long run, in a terminal or a notebook.

    The first call for a model compiles its kernel, which is then cached on disk. Raises
    `ModelError` for what cannot be run, and `IntegrationError` if the orbit fails on the way.

    Habib and Ryne, "Symplectic computation of Lyapunov exponents"; for qr, Benettin et al. (1980).
    """
    settings = run_settings(
        model,
        duration,
        start=start,
        transient=transient,
        method=method,
        count=count,
        integrator=integrator,
        tol=tol,
        step=step,
        precision=precision,
    )
    check_progress(progress)
    start_values, parameter_values = starting_point(model, initial, parameters)
    kernel = single_kernel(model, settings)
    return _finish(kernel, Run.begin(kernel, start_values, parameter_values), progress)


def extended(run: Run, duration: Any, precision: Any, progress: Any) -> Result:
    settings = replace(
        run.settings,
        duration=run.settings.duration + time_span(run.model, duration, "duration"),
        precision=None if precision is None else positive(precision, "precision"),
    )
    kernel = single_kernel(run.model, settings)
    orbits = kernel.copy_of(run.track.orbits, run.layout)
    return _finish(kernel, replace(run, track=replace(run.track, orbits=orbits)), progress)


def _finish(kernel: Kernel, run: Run, progress: Any) -> Result:
    run = _follow(kernel, run, progress)
    if kernel.field(run.track.orbits, "status")[0]:
        raise failure(kernel, run.track.orbits[0], _partial(kernel, run))
    return Result(run)


def _follow(kernel: Kernel, run: Run, progress: Any) -> Run:
    """Take `run` on to the kernel's duration, its precision or its failure."""
    model, settings = kernel.model, kernel.settings
    status = kernel.field(run.track.orbits, "status")

    def through_the_stages(stop: np.ndarray) -> Run:
        track = run.track
        for duration in stages(settings, run.done):
            track = track.until(kernel, duration, _history_length(model, settings), stop)
            if status[0] or stop[0] or settings.precision is None:
                break
            if estimate(model, settings, track).may_stop(settings.precision)[0]:
                break
        return replace(run, settings=replace(settings, duration=duration), track=track)

    end = settings.transient_end + settings.duration
    return watched(kernel, run.track.orbits, end, progress, through_the_stages)


def _partial(kernel: Kernel, failed: Run) -> Result | None:
    """The result up to the last output before a failure; if that leaves few, of a shorter run."""
    track, settings = failed.track, replace(failed.settings, precision=None)
    time = float(kernel.field(track.orbits, "time")[0])
    good = track.times < time
    if good.sum() > BATCHES:
        settings = replace(settings, duration=track.times[good][-1] - settings.transient_end)
        track = replace(track, times=track.times[good], rows=track.rows[:, good])
        return Result(replace(failed, settings=settings, track=track))
    duration = 0.99 * (time - settings.transient_end)
    duration = math.floor(duration) if failed.model.discrete else duration
    if duration <= 1e-9 * abs(time):
        return None
    kernel = single_kernel(failed.model, replace(settings, duration=duration))
    run = _follow(kernel, Run.begin(kernel, failed.initial, failed.parameters), progress=False)
    return None if kernel.field(run.track.orbits, "status")[0] else Result(run)


def _history_length(model: Model, settings: Settings) -> int:
    """Each row costs a fold, so large frames get fewer."""
    columns = model.perturbed if settings.method == "polar" else settings.count
    work = model.perturbed * columns**2
    return BATCHES * (32 if work <= 512 else 4 if work <= 10**6 else 1)

"""An orbit's states at given times."""

from __future__ import annotations

from collections.abc import Sized
from typing import TYPE_CHECKING, Any

import numpy as np

from symgen.analysis.ensemble.states import at_times, orbit_settings
from symgen.analysis.orbits.arguments import length, real_numbers
from symgen.analysis.orbits.families import with_families
from symgen.analysis.orbits.launch import check_output_size, launch
from symgen.analysis.orbits.machine import threads_for
from symgen.analysis.orbits.progress import check_progress
from symgen.analysis.orbits.settings import DEFAULT_TOL
from symgen.equations import Model
from symgen.equations.model import require_model
from symgen.errors import ModelError
from symgen.runtime.checks import time_value

if TYPE_CHECKING:
    from xarray import Dataset


@with_families
def trajectory(
    model: Model,
    times: Any,
    *,
    initial: Any = None,
    parameters: Any = None,
    start: float = 0,
    integrator: str = "auto",
    tol: float = DEFAULT_TOL,
    step: float | None = None,
    max_step: float | None = None,
    until: Any = None,
    workers: int | None = None,
    progress: bool | str = "auto",
) -> Dataset:
    """Return the states at `times`: a Dataset with a variable per state name, along `time`.

    The orbit leaves `initial` at the time `start`. `times` must ascend, and may begin there; for a
    map they count iterations. They never alter the steps taken. Angles come out from -pi to pi.

    initial: one start, or many: a list of starts, or a mapping with lists among its values. With
        many, the first dimension is `orbit`.

    The other keywords are those of `lyapunov`. If an orbit fails, the `IntegrationError` has what
    was found as its `partial`.
    """
    require_model(model)
    check_progress(progress)
    start = time_value(model.discrete, start, "start")
    times = _checked_times(model, times, start)
    duration = max(times[-1] - start, 1e-10 * abs(start)) or 1
    settings = orbit_settings(
        model,
        np.ceil(duration) if model.discrete else duration,
        start=start,
        integrator=integrator,
        tol=tol,
        step=step,
        max_step=max_step,
        until=until,
    )
    starts = launch(model, initial, parameters, len(times))
    return at_times(
        model, settings, starts, times, progress, threads_for(model, workers), "time", {}
    )


def _checked_times(model: Model, times: Any, start: float) -> np.ndarray:
    if not isinstance(times, Sized) or getattr(times, "ndim", 1) == 0:
        raise ModelError(
            "The times must be a list or an array, such as numpy.linspace(0, 100, 1001), or "
            "[100] for the last state alone."
        )
    check_output_size(model, length(times))
    times = real_numbers("times", times)
    if not len(times):
        raise ModelError("There are no times. Give at least one.")
    if len(late := np.flatnonzero(np.diff(times) <= 0)):
        before, after = times[late[0] : late[0] + 2].tolist()
        raise ModelError(f"The times must ascend, but {after!r} follows {before!r}. Sort them.")
    if times[0] < start:
        raise ModelError(
            f"The first time, {times[0]:g}, is before the orbit's start at {start:g}. "
            "Give the time of `initial` as `start`."
        )
    if model.discrete and len(between := times[times % 1 != 0]):
        raise ModelError(f"A map's times count iterations, so none can be {between[0]:g}.")
    return times

"""An orbit's states at given times."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sized
from typing import TYPE_CHECKING, Any

import numpy as np

from symgen.analysis.ensemble.engine import Spread
from symgen.analysis.ensemble.states import States, orbit_settings, orbits_asked_for, states_of
from symgen.analysis.orbits.arguments import length, real_numbers
from symgen.analysis.orbits.entry_point import entry_point
from symgen.analysis.orbits.launch import check_output_size
from symgen.analysis.orbits.settings import DEFAULT_TOL
from symgen.equations import Model
from symgen.equations.model import require_model
from symgen.equations.past import with_history
from symgen.errors import ModelError
from symgen.runtime.checks import time_value

if TYPE_CHECKING:
    from xarray import Dataset


@entry_point
def trajectory(
    model: Model,
    times: Any,
    *,
    initial: Any = None,
    parameters: Any = None,
    history: Any = None,
    seed: int = 0,
    start: float = 0,
    integrator: str = "auto",
    tol: float = DEFAULT_TOL,
    step: float | None = None,
    max_step: float | None = None,
    until: Any = None,
    over: Any = None,
    points: Any = None,
    labels: str | Iterable[str] | None = None,
    carry: Any = None,
    client: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    progress: bool | str = "auto",
) -> Dataset:
    """Return the states at `times`: a Dataset with a variable per state name, along `time`.

    The orbit leaves `initial` at the time `start`. `times` ascend, or descend for a backward run,
    and may begin there; for a map they count iterations.
    They never alter the steps taken. Angles come out from -pi to pi.

    initial: one start, or many: a list of starts, or a mapping with lists among its values. With
        many, the first dimension is `orbit`.
    over, points, labels, carry, workers, client, checkpoint: as for `sweep`. The swept dimensions
        then come first, and each orbit has its `status`, with NaN from where it failed.

    The other keywords are those of `lyapunov`. If an orbit fails, the `IntegrationError` has what
    was found as its `partial`.
    """
    model = with_history(require_model(model), history, start)
    spread = Spread(over, points, labels, carry, workers, client, checkpoint, progress)
    start = time_value(model.discrete, start, "start")
    times = _checked_times(model, times)
    places, starts = orbits_asked_for(model, spread, initial, parameters, start, len(times))
    begins = places.values.get(model.time.name, np.array([start]))
    way = -1 if times[-1] < (times[0] if len(times) > 1 else begins.max()) else 1
    if len(late := begins[way * begins > way * times[0]]):
        raise ModelError(
            f"The first time, {times[0]:g}, is {'before' if way > 0 else 'after'} the orbit's "
            f"start at {late[0]:g}. Give the time of `initial` as `start`."
        )
    duration = max(abs(times[-1] - begins).max(), 1e-10 * abs(begins).max()) or 1
    settings = orbit_settings(
        model,
        way * (np.ceil(duration) if model.discrete else duration),
        start=start,
        integrator=integrator,
        tol=tol,
        step=step,
        max_step=max_step,
        until=until,
        seed=seed,
    )
    study = States(model=model, settings=settings, count=len(times), times=times)
    return states_of(study, spread, places, starts, "time")


def _checked_times(model: Model, times: Any) -> np.ndarray:
    if not isinstance(times, Sized) or getattr(times, "ndim", 1) == 0:
        raise ModelError(
            "The times must be a list or an array, such as numpy.linspace(0, 100, 1001), or "
            "[100] for the last state alone."
        )
    check_output_size(model, length(times))
    times = real_numbers("times", times)
    if not len(times):
        raise ModelError("There are no times. Give at least one.")
    if len(late := np.flatnonzero(np.diff(times) * (-1 if times[-1] < times[0] else 1) <= 0)):
        before, after = times[late[0] : late[0] + 2].tolist()
        raise ModelError(
            f"The times must ascend, or else descend, but {after!r} follows {before!r}. Sort them."
        )
    if model.discrete and len(between := times[times % 1 != 0]):
        raise ModelError(f"A map's times count iterations, so none can be {between[0]:g}.")
    return times

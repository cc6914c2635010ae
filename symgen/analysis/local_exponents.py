"""How the exponents vary along an orbit."""

from __future__ import annotations

import math
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from symgen.analysis.orbits.entry_point import entry_point
from symgen.analysis.orbits.kernel import Kernel
from symgen.analysis.orbits.launch import Launch, starting_point
from symgen.analysis.orbits.machine import require_memory, threads_for
from symgen.analysis.orbits.progress import check_progress, share_of_time, with_progress
from symgen.analysis.orbits.settings import DEFAULT_TOL, run_settings
from symgen.analysis.output.provenance import noted
from symgen.analysis.output.states import along_one_orbit, free_name, with_stops
from symgen.equations import Model
from symgen.equations.model import require_model
from symgen.equations.past import with_history
from symgen.errors import ModelError
from symgen.runtime.checks import time_span
from symgen.runtime.statuses import OK, STOPPED
from symgen.runtime.stopping import stop_names
from symgen.runtime.verdicts import doubts

if TYPE_CHECKING:
    from xarray import Dataset


@entry_point
def local_exponents(
    model: Model,
    duration: float,
    window: float,
    *,
    initial: Any = None,
    parameters: Any = None,
    history: Any = None,
    seed: int = 0,
    start: float = 0,
    transient: float = 0,
    count: int | None = None,
    integrator: str = "auto",
    tol: float = DEFAULT_TOL,
    step: float | None = None,
    max_step: float | None = None,
    until: Any = None,
    workers: int | None = None,
    progress: bool | str = "auto",
) -> Dataset:
    """Return the growth rates in each window: a Dataset of `exponents` along `time` and `index`.

    They are those of one orthonormal frame that follows the whole orbit, so their means are the
    exponents of `lyapunov` with method="qr". `time` is each window's end, and the Dataset has the
    state there too. What is left of `duration` after the last whole window is not run.

    transient: in it the frame aligns with the flow. With none, the first windows show it aligning.

    The other keywords, and the errors, are those of `lyapunov`.

    Abarbanel, Brown and Kennel (1991).
    """
    model = with_history(require_model(model), history, start)
    stepping = {"integrator": integrator, "tol": tol, "step": step, "max_step": max_step}
    settings = run_settings(
        model,
        duration,
        start=start,
        transient=transient,
        method="qr",
        count=count,
        until=until,
        seed=seed,
        **stepping,
    )
    window = time_span(model.discrete, window, "window")
    if not (windows := math.floor(settings.duration / window * (1 + 1e-12))):
        raise ModelError(f"The window {window:g} is longer than the duration. Shorten it.")
    doubles = windows * 2.0 * (model.state_size + settings.count + 8)
    require_memory(doubles, f"{windows:.3g} windows", "Make them longer.")
    check_progress(progress)
    state, values = starting_point(model, initial, parameters)
    kernel = Kernel(model, settings, workers=threads_for(model, workers))
    orbits = kernel.new_orbits([state], [values])
    times = settings.transient_end + window * np.arange(windows + 1)
    task = partial(kernel.advance, orbits, times)
    [rows] = with_progress(progress, model.name, share_of_time(orbits, times[-1]), task)
    rows["time"] = times
    rows = rows[: int(orbits["rows_done"][0])] if orbits["status"][0] else rows

    attrs: dict[str, Any] = {
        "transient": settings.transient,
        "window": window,
        "seed": settings.seed,
    }
    attrs |= noted(doubts(rows[-1:], about_units=True))
    result = along_one_orbit(kernel, Launch(np.array([state]), values, False), rows[1:], attrs)
    time, index, exponents = (free_name(model, name) for name in ("time", "index", "exponents"))
    with np.errstate(invalid="ignore"):
        logs = rows["logs"]
        rates = np.where(logs[1:] == -np.inf, -np.inf, np.diff(logs, axis=0) / window)
    result = result.assign({exponents: ((time, index), rates)})
    result = result.assign_coords({index: np.arange(settings.count)})[
        [exponents, *map(str, model.state)]
    ]
    if orbits["status"][0] not in (OK, STOPPED):
        raise kernel.failure(orbits[0], result if len(rates) else None)
    return with_stops(model, result, settings, stop_names(settings, orbits), orbits["time"], False)

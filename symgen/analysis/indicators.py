"""The fast indicators of chaos: SALI, GALI, MEGNO and FLI."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from symgen.analysis.orbits.entry_point import entry_point
from symgen.analysis.orbits.indicator_names import indicator_in, kernel_for
from symgen.analysis.orbits.kernel import Kernel
from symgen.analysis.orbits.launch import Launch, starting_point
from symgen.analysis.orbits.machine import require_memory, threads_for
from symgen.analysis.orbits.progress import check_progress, share_of_time, with_progress
from symgen.analysis.orbits.settings import DEFAULT_TOL, run_settings
from symgen.analysis.output.provenance import noted
from symgen.analysis.output.states import record, with_stops
from symgen.equations import Model
from symgen.equations.inputs import as_list
from symgen.errors import ModelError
from symgen.runtime.checks import whole
from symgen.runtime.statuses import OK, STOPPED
from symgen.runtime.stopping import stop_names
from symgen.runtime.verdicts import doubts

if TYPE_CHECKING:
    from xarray import Dataset


@entry_point
def indicators(
    model: Model,
    duration: float,
    names: str | Sequence[str],
    *,
    initial: Any = None,
    parameters: Any = None,
    start: float = 0,
    transient: float = 0,
    samples: int = 1000,
    integrator: str = "auto",
    tol: float = DEFAULT_TOL,
    step: float | None = None,
    max_step: float | None = None,
    until: Any = None,
    workers: int | None = None,
    progress: bool | str = "auto",
) -> Dataset:
    """Return the histories of fast indicators along one orbit, as an `xarray.Dataset`.

    It has a variable for each name, over `time`, which counts from the end of the `transient`,
    where the deviation vectors start. `plot_indicators` draws it.

    names: any of "sali", "gali2", "gali3", ..., "megno" (the mean MEGNO) and "fli" (base e).
    samples: how many evenly spaced times to report; at most one for each iteration of a map.

    The other keywords, and the errors, are those of `lyapunov`.

    Skokos (2001); Skokos, Bountis and Antonopoulos (2007); Cincotta and Simo (2000); Froeschle,
    Lega and Gonczi (1997).
    """
    settings = run_settings(
        model,
        duration,
        start=start,
        transient=transient,
        integrator=integrator,
        tol=tol,
        step=step,
        max_step=max_step,
        until=until,
    )
    names = _listed(names)
    method, count = kernel_for(model, names)
    times = _sample_times(model, settings.duration, samples, model.state_size + count + len(names))
    check_progress(progress)
    start_values, parameter_values = starting_point(model, initial, parameters)
    kernel = Kernel(
        model, replace(settings, method=method, count=count), workers=threads_for(model, workers)
    )
    orbits = kernel.new_orbits([start_values], [parameter_values])
    end = settings.transient_end + settings.duration
    task = partial(kernel.after_transient, orbits, settings.transient_end + times)
    (rows,) = with_progress(progress, model.name, share_of_time(orbits, end), task)
    launch = Launch(np.array([start_values]), parameter_values, many=False)
    attrs = record(kernel, launch, {"transient": settings.transient})
    done = int(orbits["rows_done"][0]) if orbits["status"][0] else len(times)
    if orbits["status"][0] not in (OK, STOPPED):
        found = _dataset(kernel, names, times[:done], rows[:done], attrs) if done else None
        raise kernel.failure(orbits[0], found)
    attrs |= noted(doubts(rows[:done][-1:], about_units=True))
    found = _dataset(kernel, names, times[:done], rows[:done], attrs)
    return with_stops(model, found, settings, stop_names(settings, orbits), orbits["time"], False)


def _listed(names: Any) -> list[str]:
    if isinstance(names, set | frozenset):
        names = sorted(names, key=str)
    listed = [names] if isinstance(names, str) else as_list(names, "the indicators' names")
    if not listed:
        raise ModelError("Name at least one indicator, as in names=['sali', 'megno'].")
    return listed


def _sample_times(model: Model, duration: float, samples: Any, width: int) -> np.ndarray:
    number = whole(samples, "number of samples")
    number = min(number, int(duration)) if model.discrete else number
    require_memory(float(number) * (width + 8), f"{number:,.0f} samples", "Ask for fewer.")
    times = np.linspace(0, duration, number + 1)[1:]
    return times.round() if model.discrete else times


def _dataset(
    kernel: Kernel, names: Sequence[str], times: np.ndarray, rows: np.ndarray, attrs: dict[str, Any]
) -> Dataset:
    import xarray as xr

    values = {str(name): indicator_in(rows, name) for name in names}
    if "fli" in values:  # a running maximum, but a row within a step may overshoot that of the step
        values["fli"] = np.maximum.accumulate(values["fli"])
    discrete = kernel.model.discrete
    called = {"long_name": "iteration" if discrete else "time"}
    time = "time", times.astype(int if discrete else float), called
    return xr.Dataset({name: ("time", values[name]) for name in values}, {"time": time}, attrs)

"""The fast indicators of chaos: SALI, GALI, MEGNO and FLI."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from symgen.analysis.orbits.arguments import whole
from symgen.analysis.orbits.following import failure, starting_point, watched
from symgen.analysis.orbits.indicator_names import OF_GROWTH, kernel_for, vectors_of
from symgen.analysis.orbits.kernel import Kernel, report_of, single_kernel
from symgen.analysis.orbits.launch import Launch
from symgen.analysis.orbits.machine import require_memory
from symgen.analysis.orbits.progress import check_progress
from symgen.analysis.orbits.settings import DEFAULT_TOL, run_settings
from symgen.analysis.output.states import record
from symgen.codegen.runtime import STATUS_NEW
from symgen.equations import Model
from symgen.equations.inputs import as_list
from symgen.errors import ModelError

if TYPE_CHECKING:
    from xarray import Dataset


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
        model, duration, start=start, transient=transient, integrator=integrator, tol=tol, step=step
    )
    names = _listed(names)
    method, count = kernel_for(model, names)
    times = _sample_times(model, settings.duration, samples, len(model.state) + count + len(names))
    check_progress(progress)
    start_values, parameter_values = starting_point(model, initial, parameters)
    kernel = single_kernel(model, replace(settings, method=method, count=count))
    orbits = kernel.new_orbits([start_values], [parameter_values])
    end = settings.transient_end + settings.duration
    (rows,) = watched(kernel, orbits, end, progress, lambda s: measure(kernel, orbits, times, s))
    launch = Launch(np.array([start_values]), parameter_values, many=False)
    attrs = record(kernel, launch, {"transient": settings.transient})
    if kernel.field(orbits, "status")[0]:
        done = int(kernel.field(orbits, "rows_done")[0])
        partial = _dataset(kernel, names, times[:done], rows[:done], attrs) if done else None
        raise failure(kernel, orbits[0], partial)
    return _dataset(kernel, names, times, rows, attrs)


def measure(kernel: Kernel, orbits: np.ndarray, times: np.ndarray, stop: np.ndarray) -> np.ndarray:
    """Take new `orbits` on, in place, and return their rows at `times` after the transient."""
    kernel.pass_transient(orbits, stop)
    marks = kernel.settings.transient_end + times
    ready = kernel.field(orbits, "status") == STATUS_NEW
    if ready.all():  # in place, where the progress bar looks
        return kernel.advance(orbits, marks, stop)
    rows, survivors = np.zeros((len(orbits), len(marks), kernel.row_size)), orbits[ready]
    rows[ready] = kernel.advance(survivors, marks, stop)
    orbits[ready] = survivors
    return rows


def read(kernel: Kernel, rows: np.ndarray, name: str) -> np.ndarray:
    """One indicator's value in each row."""
    report = report_of(kernel.model, rows)
    if name in kernel.reported:
        values = report[..., kernel.settings.count + kernel.reported.index(name)]
    else:
        values = report[..., vectors_of(kernel.model, name) - 1]
    return values.copy() if name in OF_GROWTH else np.exp(values)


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

    values = {str(name): read(kernel, rows, name) for name in names}
    if "fli" in values:  # a row within a step finds a peak a hair apart from the whole step's
        values["fli"] = np.maximum.accumulate(values["fli"])
    discrete = kernel.model.discrete
    called = {"long_name": "iteration" if discrete else "time"}
    time = "time", times.astype(int if discrete else float), called
    return xr.Dataset({name: ("time", values[name]) for name in values}, {"time": time}, attrs)

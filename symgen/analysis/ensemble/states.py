"""Running orbits with no tangent columns, for their states alone."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from symgen.analysis.orbits.following import failure, followed
from symgen.analysis.orbits.kernel import TIME, Kernel
from symgen.analysis.orbits.launch import Launch
from symgen.analysis.orbits.settings import Settings, run_settings
from symgen.analysis.orbits.status import OK
from symgen.analysis.output.states import make_dataset
from symgen.equations import Model

if TYPE_CHECKING:
    from xarray import Dataset


def orbit_settings(model: Model, duration: float, **options: Any) -> Settings:
    return replace(run_settings(model, duration, **options), method="orbit")


def at_times(
    model: Model,
    settings: Settings,
    launch: Launch,
    times: np.ndarray,
    progress: Any,
    dimension: str,
    attrs: dict[str, Any],
) -> Dataset:
    """The states at `times`, along `dimension`."""
    kernel = Kernel(model, settings, settings.plan(sweep=len(launch.starts) > 1))
    orbits = kernel.new_orbits(launch.starts, [launch.parameters])
    end = times[-1] if times[-1] > settings.start else settings.start + settings.duration
    rows = advance(kernel, orbits, times, end, progress)
    rows[..., TIME] = times  # as they were asked for, to the bit
    return result_of(kernel, launch, orbits, rows, dimension, attrs)


def advance(
    kernel: Kernel, orbits: np.ndarray, marks: np.ndarray, end: float, progress: Any
) -> np.ndarray:
    """Fill a row for each mark, with a progress bar, while answering Ctrl-C."""
    start = kernel.settings.start
    status, time, done = (kernel.field(orbits, name) for name in ("status", "time", "rows_done"))

    def fraction() -> float:
        shares = (time - start) / (end - start) if np.isfinite(end) else done / len(marks)
        return float(np.where(status < OK, shares, 1).mean())

    return followed(
        kernel, fraction, progress, lambda stop: kernel.advance(orbits, marks, stop, end)
    )


def result_of(
    kernel: Kernel,
    launch: Launch,
    orbits: np.ndarray,
    rows: np.ndarray,
    dimension: str,
    attrs: dict[str, Any],
) -> Dataset:
    """The rows as a Dataset. If an orbit failed, raise its error, with all that was found."""
    failed = np.flatnonzero(kernel.field(orbits, "status"))
    if not len(failed):
        return make_dataset(kernel, launch, rows, dimension, attrs)
    wanted = rows.shape[1]
    done = np.full(len(orbits), wanted)
    done[failed] = kernel.field(orbits, "rows_done")[failed]
    times = rows[0, : done.max(), TIME].copy()
    for orbit in failed:
        rows[orbit, done[orbit] :] = np.nan
    rows = rows[:, : done.max()]
    if "where" not in attrs:
        rows[..., TIME] = times
    partial = make_dataset(kernel, launch, rows, dimension, attrs) if done.any() else None
    error = failure(kernel, orbits[failed[0]], partial)
    if launch.many:
        which = f"{len(failed)} of {len(orbits)} starts failed, the first being number {failed[0]}."
        error.args = (f"{which} {error}",)
    elif "where" in attrs and done.any():
        error.args = (f"Only {done[0]:,} of {wanted:,} crossings were found. {error}",)
    raise error

"""Running orbits with no tangent columns, for their states alone."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from symgen.analysis.orbits.kernel import Kernel
from symgen.analysis.orbits.launch import Launch
from symgen.analysis.orbits.progress import with_progress
from symgen.analysis.orbits.settings import plan_for, run_settings
from symgen.analysis.output.provenance import noted
from symgen.analysis.output.states import make_dataset, with_stops
from symgen.equations import Model
from symgen.runtime.settings import Settings
from symgen.runtime.statuses import OK, STOPPED
from symgen.runtime.verdicts import doubts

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
    workers: int,
    dimension: str,
    attrs: dict[str, Any],
) -> Dataset:
    """The states at `times`, along `dimension`."""
    kernel = Kernel(model, settings, plan_for(settings, sweep=len(launch.starts) > 1), workers)
    orbits = kernel.new_orbits(launch.starts, [launch.parameters])
    end = times[-1] if times[-1] > settings.start else settings.start + settings.duration
    rows = advance(kernel, orbits, times, end, progress)
    rows["time"] = times  # as they were asked for, to the bit
    return result_of(kernel, launch, orbits, rows, dimension, attrs)


def advance(
    kernel: Kernel, orbits: np.ndarray, times: np.ndarray, end: float, progress: Any
) -> np.ndarray:
    """Fill a row for each time, with a progress bar, while answering Ctrl-C."""
    start = kernel.settings.start
    status, time, done = orbits["status"], orbits["time"], orbits["rows_done"]

    def fraction() -> float:
        shares = (time - start) / (end - start) if np.isfinite(end) else done / len(times)
        return float(np.where(status < OK, shares, 1).mean())

    task = partial(kernel.advance, orbits, times, end=end)
    return with_progress(progress, kernel.model.name, fraction, task)


def result_of(
    kernel: Kernel,
    launch: Launch,
    orbits: np.ndarray,
    rows: np.ndarray,
    dimension: str,
    attrs: dict[str, Any],
) -> Dataset:
    """The rows as a Dataset. If an orbit failed, raise its error, with all that was found."""
    failed = np.flatnonzero((orbits["status"] != OK) & (orbits["status"] != STOPPED))
    wanted = rows.shape[1]
    done = np.where(orbits["status"] == OK, wanted, orbits["rows_done"]).astype(int)
    if not len(failed):
        attrs |= noted(doubts(rows[np.arange(len(rows)), np.minimum(done, wanted - 1)]))
    times = rows["time"][0, : done.max()].copy()
    for orbit in np.flatnonzero(done < wanted):
        rows[orbit, done[orbit] :] = np.nan
    rows = rows[:, : done.max()]
    if "where" not in attrs:
        rows["time"] = times
    if not len(failed):
        return with_stops(
            make_dataset(kernel, launch, rows, dimension, attrs), kernel, orbits, launch.many
        )
    found = make_dataset(kernel, launch, rows, dimension, attrs) if done.any() else None
    error = kernel.failure(orbits[failed[0]], found)
    if launch.many:
        which = f"{len(failed)} of {len(orbits)} starts failed, the first being number {failed[0]}."
        error.args = (f"{which} {error}",)
    elif "where" in attrs and done.any():
        error.args = (f"Only {done[0]:,} of {wanted:,} crossings were found. {error}",)
    raise error

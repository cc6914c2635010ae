"""The states of orbits, at given times or on a surface. They move no tangent columns."""

from __future__ import annotations

import hashlib
import math
from dataclasses import dataclass, replace
from threading import get_ident
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from symgen.analysis.ensemble.dataset import swept_coordinates
from symgen.analysis.ensemble.engine import Found, Spread, run_study
from symgen.analysis.ensemble.points import Points
from symgen.analysis.ensemble.results import Quantities
from symgen.analysis.ensemble.starts import ListedStarts, Starts, make_starts
from symgen.analysis.ensemble.study import Study, as_notes
from symgen.analysis.orbits.kernel import Stop, failure
from symgen.analysis.orbits.launch import check_output_size, launch
from symgen.analysis.orbits.machine import threads_for
from symgen.analysis.orbits.settings import run_settings
from symgen.analysis.orbits.surface import Surface, across_angles
from symgen.analysis.output.states import free_name, make_dataset, with_stops
from symgen.codegen.plan import Plan
from symgen.equations import Model
from symgen.equations.printing import plain
from symgen.runtime.settings import Settings
from symgen.runtime.statuses import OK, STOPPED
from symgen.runtime.verdicts import doubts

if TYPE_CHECKING:
    from xarray import Dataset


@dataclass(frozen=True, eq=False, kw_only=True)
class States(Study):
    """`count` of them: at `times`, or on a `surface`, or else once in each `interval`."""

    count: int
    times: np.ndarray | None = None
    interval: float | None = None
    surface: Surface | None = None
    patience: int = 0
    has_own_times: bool = False  # whether they differ from orbit to orbit

    def with_period(self, period: float) -> Self:
        return replace(self, interval=period)

    def options(self) -> dict[str, Any]:
        own: dict[str, Any] = dict.fromkeys(("duration", "method", "count"))
        if self.surface is not None:
            own |= {"where": plain(self.surface.function), "direction": self.surface.direction}
            return own | {"patience": self.patience, "points": self.count}
        if self.times is None:
            period = self.interval if self.period is None else plain(self.period)
            return own | {"period": period, "points": self.count}
        return own | {"transient": None, "points": hashlib.sha256(self.times.data).hexdigest()}

    def plan(self) -> Plan:
        if self.surface is None:
            return super().plan()
        if self.surface.reset is not None:
            return replace(super().plan(), reset=self.surface.reset)
        return replace(super().plan(), surface=across_angles(self.model, self.surface.function))

    def output_times(self) -> np.ndarray:
        """In the kernel's time, which in a backward run is the negative of the model's."""
        if self.interval is not None:
            return self.settings.transient_end + self.interval * np.arange(1, self.count + 1)
        return np.zeros(self.count) if self.times is None else self.settings.way * self.times

    def run(self, starts: np.ndarray, parameters: np.ndarray, stop: Stop) -> Quantities:
        kernel, times, start = self.kernel(), self.output_times(), self.settings.start
        orbits = kernel.new_orbits(starts, parameters)
        end = times[-1] if times[-1] > start else start + self.settings.duration
        if self.surface is not None:
            end, orbits["direction"], orbits["patience"] = (
                math.inf,
                self.surface.direction,
                self.patience,
            )

        def under_way() -> float:
            by_time = (orbits["time"] - start) / (end - start)
            shares = by_time if self.surface is None else orbits["rows_done"] / self.count
            return float(np.where(orbits["status"] < OK, shares, 1).sum())

        stop.watchers[get_ident()] = under_way
        rows = kernel.advance(orbits, times, stop.flag, end)
        del stop.watchers[get_ident()]
        is_whole = orbits["status"] == OK
        done = np.where(is_whole, self.count, orbits["rows_done"]).astype(int)
        last = rows[np.arange(len(rows)), np.minimum(done, self.count - 1)]
        if self.surface is None:
            rows["time"] = times  # as they were asked for, to the bit
        missing = np.arange(self.count) >= done[:, None]
        rows["state"][missing] = np.nan
        if self.surface is not None:
            rows["time"][missing] = np.nan
        return {
            "state": rows["state"],
            **({"time": self.settings.way * rows["time"]} if self.has_own_times else {}),
            "found": done,
            "end": np.where(is_whole[:, None], last["state"], orbits["state"]),
            "reached": orbits["time"].copy(),
            **self.ends(orbits),
            **as_notes(doubts(last[is_whole | (orbits["status"] == STOPPED)])),
        }


def orbit_settings(model: Model, duration: float, **options: Any) -> Settings:
    return replace(run_settings(model, duration, **options), method="orbit")


def orbits_asked_for(
    model: Model, spread: Spread, initial: Any, parameters: Any, start: Any, rows: int
) -> tuple[Points, Starts]:
    """Those of a grid or a table, or else the one or many of `initial`."""
    if not spread.is_swept:
        listed = ListedStarts.of(model, launch(model, initial, parameters, rows))
        return listed.points, listed
    places = spread.places(model, start)
    check_output_size(model, rows, len(places))
    return places, make_starts(model, places, parameters, initial)


def states_of(
    study: States, spread: Spread, places: Points, starts: Starts, dimension: str
) -> Dataset:
    """In a sweep each orbit has its status. Otherwise a failure is raised, with what was found."""
    model, is_one = study.model, len(places) == 1 and not spread.is_swept
    has_own_start = study.times is None and model.time.name in places.values
    study = replace(
        study,
        in_lanes=not is_one,
        threads=threads_for(model, spread.workers) if is_one else 1,
        has_own_times=has_own_start or study.surface is not None or study.period is not None,
    )
    automatic = ("integrator",) * (study.settings.integrator == "auto")
    found = run_study(study, spread, places, starts, automatic)
    arrays, attrs = (
        found.arrays,
        found._replace(options=found.options | {"points": None}).attributes(),
    )
    times = arrays.get("time", study.settings.way * study.output_times())
    if isinstance(starts, ListedStarts):
        return _of_listed(study, found, starts.many, times, dimension, attrs)

    ours = [
        free_name(model, name) for name in ("time", dimension, "status", "stopped_by", "forbidden")
    ]
    variables = {f"{x.name}" for x in model.state}
    dims, coords = swept_coordinates(model, places, {*ours, *variables}, variables)
    states = arrays["state"].reshape(*places.shape, study.count, -1)
    times = times.reshape(*places.shape, -1) if study.has_own_times else times
    result = make_dataset(model, states, times, (*dims, ours[1]), coords, attrs)
    words = (name for name in ("status", "stopped_by", "forbidden") if name in arrays)
    return result.assign(
        {free_name(model, n): (dims, arrays[n].reshape(places.shape)) for n in words}
    )


def _of_listed(
    study: States,
    found: Found,
    many: bool,
    times: np.ndarray,
    dimension: str,
    attrs: dict[str, Any],
) -> Dataset:
    model, arrays = study.model, found.arrays
    done = arrays["found"]
    longest, chosen = done.max(), np.s_[:] if many else 0
    times = (times[chosen] if study.has_own_times else times)[..., :longest]
    dims = [free_name(model, name) for name in ("orbit", dimension)][not many :]
    coords = {dims[0]: np.arange(len(done))} if many else {}
    result = make_dataset(model, arrays["state"][chosen, :longest], times, dims, coords, attrs)
    failed = np.flatnonzero(~np.isin(arrays["status"], ["ok", "stopped"]))
    if not len(failed):
        return with_stops(
            model, result, study.settings, arrays.get("stopped_by"), arrays["reached"], many
        )
    cause, time, state = (arrays[name][failed[0]] for name in ("status", "reached", "end"))
    error = failure(model, study.settings, cause, time, state, result if longest else None)
    if many:
        which = f"{len(failed)} of {len(done)} starts failed, the first being number {failed[0]}."
        error.args = (f"{which} {error}",)
    elif study.surface is not None and longest:
        error.args = (f"Only {longest:,} of {study.count:,} crossings were found. {error}",)
    raise error

"""Basins of attraction."""

from __future__ import annotations

import math
import os
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from symgen.analysis.attractors.census import Census
from symgen.analysis.attractors.clouds import Embedding
from symgen.analysis.ensemble.dataset import make_dataset
from symgen.analysis.ensemble.engine import Spread, run_study, varying_period
from symgen.analysis.ensemble.exponents import Exponents
from symgen.analysis.ensemble.points import check_size
from symgen.analysis.ensemble.starts import ListedStarts, make_starts
from symgen.analysis.ensemble.states import States, orbit_settings
from symgen.analysis.ensemble.study import Study
from symgen.analysis.orbits.entry_point import entry_point
from symgen.analysis.orbits.launch import Launch
from symgen.analysis.orbits.settings import DEFAULT_TOL, run_settings
from symgen.analysis.output.provenance import noted
from symgen.equations import Model
from symgen.equations.arrays.model import NotForArrays
from symgen.equations.model import depends_on_time, require_model
from symgen.equations.names import unused_name
from symgen.errors import ModelError
from symgen.runtime.checks import time_span

if TYPE_CHECKING:
    from xarray import Dataset

TAIL = 8  # states from the last tenth of each orbit
CLOUD = 8192  # states of an orbit that is followed further
SETTLING, RECORDING = 10, 80  # durations that it runs before and during those
NUDGE = 1e-7  # of the way to another start, so that an orbit on a saddle leaves it


@entry_point
def basins(
    model: Model,
    duration: float,
    *,
    over: Any = None,
    points: Any = None,
    labels: Any = None,
    initial: Any = None,
    parameters: Any = None,
    start: float = 0,
    integrator: str = "auto",
    tol: float = DEFAULT_TOL,
    step: float | None = None,
    max_step: float | None = None,
    until: Any = None,
    workers: int | None = None,
    client: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: bool | str = "auto",
) -> Dataset:
    """Return the attractor that each start has reached after `duration`, as a Dataset.

    `basin` is its number, or -1 with the reason as `status`: "unsettled" for an orbit that has not
    arrived, "stopped" by `until`, or a failure. Along `attractor` are each one's `share` of the
    starts, its `exponents`, `errors` and `verdict`, and a `state` that lies on it.

    over, points: the starts, as for `sweep`, whose other keywords these are too.
    """
    if require_model(model).families:
        raise NotForArrays("serve `basins`")
    if model.energy is not None and until is None:
        raise ModelError(
            "The model conserves its energy, so it has no attractors. Add damping; or for the "
            "basins of its exits give `until`, and for its chaotic sea use `sweep`."
        )
    if model.period is None and depends_on_time(model):
        raise ModelError(
            "The model depends on time, so orbits can be compared only at one phase. State its "
            "`period`, or make each phase a variable, and list it in `angles`."
        )
    spread = Spread(over, points, labels, None, workers, client, checkpoint, progress)
    places = spread.places(model, start)
    if others := [name for name in places.values if name not in model.state_names]:
        raise ModelError(
            f"{others[0]!r} is no variable, and orbits share their attractors only if they differ "
            "in their starts alone. Call basins once for each of its values."
        )
    check_size(len(places), 2 * TAIL * model.state_size)
    starts = make_starts(model, places, parameters, initial)
    duration = time_span(model.discrete, duration, "duration")
    period = 1.0 if model.discrete else None
    if model.period is not None:
        period = float(varying_period(model, model.period, starts, places)[0])
        if (duration := period * math.floor(duration / period * (1 + 1e-12))) == 0:
            raise ModelError(f"The duration is shorter than the period, {period:g}. Lengthen it.")
    stepping: dict[str, Any] = {"integrator": integrator, "tol": tol, "step": step}
    stepping |= {"max_step": max_step, "until": until}

    def states_at(begin: float, offsets: np.ndarray) -> States:
        settings = orbit_settings(model, offsets[-1], start=begin, **stepping)
        return States(model=model, settings=settings, count=len(offsets), times=begin + offsets)

    def run(study: Study, states: np.ndarray) -> dict[str, np.ndarray]:
        listed = ListedStarts.of(model, Launch(states, tuple(starts.parameters.values()), True))
        quiet = replace(spread, over=None, points=None, labels=None, checkpoint=None)
        return run_study(study, quiet, listed.points, listed).arrays

    automatic = ("integrator",) * (integrator == "auto")
    found = run_study(states_at(start, _tail(duration, period)), spread, places, starts, automatic)
    status, going = found.arrays["status"], np.flatnonzero(found.arrays["status"] == "ok")
    basin, states = np.full(len(places), -1), np.zeros((0, model.state_size))
    notes = []
    if len(going):
        firsts, tails = starts.at(places.in_order())[0][going], found.arrays["state"][going]
        sample = firsts[np.linspace(0, len(firsts) - 1, min(len(firsts), 64)).astype(int)]
        pilots = run(states_at(start, _pilot(duration, model.discrete)), sample)["state"]
        long_run = states_at(start + duration, _long_run(duration, period))

        def follow(ends: np.ndarray) -> np.ndarray:
            towards = firsts[np.random.default_rng(0).integers(len(firsts), size=len(ends))]
            is_own = np.arange(model.state_size) < model.perturbed
            return run(long_run, ends + NUDGE * is_own * (towards - ends))["state"]

        census = Census(tails, Embedding(_sizes(firsts, pilots), model.angles), follow)
        order = sorted(range(len(census.clouds)), key=lambda n: _place(census.clouds[n].points))
        basin[going] = np.append(np.argsort(order), -1)[census.labels()]
        states = np.array([census.clouds[n].state for n in order]).reshape(-1, model.state_size)
        assert long_run.times is not None
        start = float(long_run.times[-1])
        if not census.is_complete:
            notes.append(
                f"The search ended at {len(states)} attractors, and there are more. They may form "
                "a continuum, as where a quantity is conserved."
            )
    is_unsettled = (status == "ok") & (basin < 0)
    if is_unsettled.mean() > 0.1:
        notes.append(
            f"{is_unsettled.mean():.0%} of the orbits have reached no attractor. Lengthen the "
            "duration; and if a variable turns without end, list it in the model's angles."
        )
    own = {"basin": basin, "status": np.where(is_unsettled, "unsettled", status)}
    own |= {
        name: found.arrays[name] for name in ("stopped_by", "forbidden") if name in found.arrays
    }
    options = found.options | {"duration": duration, "points": None} | noted(notes)
    result = make_dataset(model, places, own, found._replace(options=options).attributes())

    size = model.perturbed
    measured: dict[str, Any] = {"exponents": np.zeros((0, size)), "errors": np.zeros((0, size))}
    measured["verdict"] = np.zeros(0, str)
    if len(states):
        settings = run_settings(model, RECORDING * duration, start=start, **stepping)
        measured = run(Exponents(model=model, settings=settings), states)
    return (
        _clear_of_attractors(result)
        .assign(
            share=("attractor", np.bincount(basin + 1, minlength=len(states) + 1)[1:] / len(basin)),
            exponents=(("attractor", "index"), measured["exponents"]),
            errors=(("attractor", "index"), measured["errors"]),
            verdict=("attractor", measured["verdict"]),
            state=(("attractor", "variable"), states),
        )
        .assign_coords(
            attractor=np.arange(len(states)),
            index=np.arange(size),
            variable=list(model.state_names),
        )
    )


def _clear_of_attractors(result: Dataset) -> Dataset:
    """A swept name or a label may be one of ours, as `share` is. Then it yields, as `share_`."""
    ours = {"attractor", "variable", "share", "exponents", "errors", "verdict", "state"}
    taken = {*ours, *result.variables}
    return result.rename({name: unused_name(name, taken) for name in ours if name in result.coords})


def _tail(duration: float, period: float | None) -> np.ndarray:
    if period is None:
        return duration * (1 - 0.1 * np.linspace(1, 0, TAIL) ** 1.3)
    return duration - period * np.arange(np.clip(duration // period // 10, 1, TAIL))[::-1]


def _pilot(duration: float, is_map: bool) -> np.ndarray:
    offsets = duration * np.geomspace(1e-4, 1, 100)
    return np.unique(np.ceil(offsets)) if is_map else offsets


def _long_run(duration: float, period: float | None) -> np.ndarray:
    """Once a period; or else unevenly, so as to keep in step with no cycle."""
    if period is not None:
        return SETTLING * duration + period * np.arange(CLOUD)
    shares = (np.arange(CLOUD) + np.random.default_rng(0).uniform(0.1, 0.9, CLOUD)) / CLOUD
    return duration * (SETTLING + RECORDING * shares)


def _sizes(starts: np.ndarray, pilots: np.ndarray) -> np.ndarray:
    """How far each variable ranges over the starts, or along a typical orbit."""
    sizes = np.maximum(np.ptp(starts, axis=0), np.median(np.ptp(pilots, axis=1), axis=0))
    return np.asarray(np.where(sizes > 0, sizes, np.where(starts[0], abs(starts[0]), 1)))


def _place(points: np.ndarray) -> list[float]:
    return list(points.mean(axis=0).round(2))

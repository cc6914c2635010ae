"""Rows of states as an xarray Dataset."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from symgen.analysis.orbits.kernel import Kernel
from symgen.analysis.orbits.launch import Launch
from symgen.analysis.output.provenance import attributes, by_families, held
from symgen.equations import Model
from symgen.equations.arrays.labelled import family_attributes
from symgen.equations.arrays.model import ArrayModel, Family
from symgen.equations.names import unused_name
from symgen.runtime.settings import Settings

if TYPE_CHECKING:
    from xarray import Dataset


def make_dataset(
    model: Model,
    states: np.ndarray,
    times: np.ndarray,
    dims: Sequence[str],
    coords: dict[str, Any],
    attrs: dict[str, Any],
) -> Dataset:
    """A variable for each name in states[*dims, name]. `times` has the last of `dims`, or all."""
    import xarray as xr

    variables, indices = state_variables(model, states, dims, coords)
    called = {"long_name": "iteration" if model.discrete else "time"}
    time = dims[-times.ndim :], times.astype(int if model.discrete else float), called
    kind = xr.Dataset
    if model.families:
        from symgen.analysis.output.entries import WithEntries as kind
    return kind(variables, {free_name(model, "time"): time, **coords, **indices}, attrs)


def state_variables(
    model: Model, states: np.ndarray, dims: Sequence[str], taken: Iterable[str] = ()
) -> tuple[dict[str, Any], dict[str, Any]]:
    """For a Dataset, and the coordinates of the families' indices."""
    families = model.families or [*map(Family, model.state_names)]
    axes = {axis: free_name(model, axis.name, *dims, *taken) for f in families for axis in f.axes}
    variables, first = {}, 0
    for number, family in enumerate(families):
        values = states[..., first : first + family.size].reshape(states.shape[:-1] + family.shape)
        described = _roles(model, number) | family_attributes(family)
        variables[family.name] = (*dims, *map(axes.get, family.axes)), values.copy(), described
        first += family.size
    sites = {
        n: (n, np.arange(axis.first, axis.last + 1), {"role": "index"}) for axis, n in axes.items()
    }
    return variables, sites


def along_one_orbit(
    kernel: Kernel, launch: Launch, rows: np.ndarray, attrs: dict[str, Any]
) -> Dataset:
    model, times = kernel.model, kernel.settings.way * rows["time"]
    dims = [free_name(model, "time")]
    return make_dataset(model, rows["state"], times, dims, {}, record(kernel, launch, attrs))


def with_stops(
    model: Model, result: Dataset, settings: Settings, names: Any, reached: np.ndarray, many: bool
) -> Dataset:
    """With `until`: which condition ended each orbit and after how long, or "" and NaN."""
    if not settings.until:
        return result
    durations = np.where(names != "", np.maximum(reached - settings.transient_end, 0), np.nan)
    if not many:
        return result.assign_attrs(stopped=str(names[0]), duration=float(durations[0]))
    ours = partial(free_name, model)
    ends = {"stopped_by": names.astype(object), "duration": durations}
    return result.assign_coords({ours(name): (ours("orbit"), x) for name, x in ends.items()})


def free_name(model: Model, name: str, *taken: str) -> str:
    """The user's names stay as they are, so ours yield. So does an index, to what is `taken`."""
    indices = () if taken else (axis.name for family in model.families for axis in family.axes)
    return unused_name(name, {*(x.name for x in model.state), *indices, *taken})


def _roles(model: Model, index: int) -> dict[str, Any]:
    angle = {"units": "rad"} if index in model.angles else {}
    return angle | ({"role": "drive"} if index >= model.perturbed_families else {})


def shared_start(model: Model, starts: np.ndarray) -> dict[str, Any]:
    """The values that every orbit begins with."""
    if isinstance(model, ArrayModel):
        first, columns = by_families(model, starts[0]), model.by_family(starts)
    else:
        first = dict(zip(model.state_names, starts[0].tolist(), strict=True))
        columns = dict(zip(model.state_names, starts.T, strict=True))
    return {name: first[name] for name, each in columns.items() if (each == each[0]).all()}


def record(kernel: Kernel, launch: Launch, attrs: dict[str, Any]) -> dict[str, Any]:
    """How the result was made."""
    model, settings = kernel.model, kernel.settings
    values = held(
        dict(zip(model.parameter_names, launch.parameters, strict=True)),
        shared_start(model, launch.starts),
    )
    options: dict[str, Any] = {
        "integrator": kernel.integrator,
        "tol": settings.tol,
        "step": settings.step,
    }
    options |= {
        "max_step": settings.max_step,
        "until": settings.until,
        "backward": settings.backward,
    }
    return attributes(model, values, {"start": settings.start, **options, **attrs})

"""Rows of states as an xarray Dataset."""

from __future__ import annotations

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
from symgen.runtime.stopping import stop_names

if TYPE_CHECKING:
    from xarray import Dataset


def make_dataset(
    kernel: Kernel, launch: Launch, rows: np.ndarray, dimension: str, attrs: dict[str, Any]
) -> Dataset:
    """A variable for each state name, along `dimension`, after `orbit` if there are many starts."""
    import xarray as xr

    model = kernel.model
    ours = partial(free_name, model)
    dims = (ours("orbit"), ours(dimension)) if launch.many else (ours(dimension),)
    table = rows if launch.many else rows[0]
    families = model.families or [*map(Family, model.state_names)]
    axes = {axis: ours(axis.name, *dims) for family in families for axis in family.axes}
    variables, first = {}, 0
    for number, family in enumerate(families):
        values = table["state"][..., first : first + family.size].reshape(
            table.shape + family.shape
        )
        described = _roles(model, number) | family_attributes(family)
        variables[family.name] = (*dims, *map(axes.get, family.axes)), values.copy(), described
        first += family.size
    times = table["time"] if "where" in attrs else rows["time"][0]
    time_attrs = {"long_name": "iteration" if model.discrete else "time"}
    coords = {
        ours("time"): (
            dims[-times.ndim :],
            times.astype(int if model.discrete else float),
            time_attrs,
        )
    }
    if launch.many:
        coords[dims[0]] = (dims[:1], np.arange(len(rows)), {})
    for axis, name in axes.items():
        coords[name] = ((name,), np.arange(axis.first, axis.last + 1), {"role": "index"})
    kind = xr.Dataset
    if model.families:
        from symgen.analysis.output.entries import WithEntries as kind
    return kind(variables, coords, record(kernel, launch, attrs))


def with_stops(result: Dataset, kernel: Kernel, orbits: np.ndarray, many: bool) -> Dataset:
    """With `until`: which condition ended each orbit and after how long, or "" and NaN."""
    settings = kernel.settings
    if not settings.until:
        return result
    names = stop_names(settings, orbits)
    durations = np.where(
        names != "", np.maximum(orbits["time"] - settings.transient_end, 0), np.nan
    )
    if not many:
        return result.assign_attrs(stopped=str(names[0]), duration=float(durations[0]))
    ours = partial(free_name, kernel.model)
    ends = {"stopped_by": names.astype(object), "duration": durations}
    return result.assign_coords({ours(name): (ours("orbit"), x) for name, x in ends.items()})


def free_name(model: Model, name: str, *taken: str) -> str:
    """The user's names stay as they are, so ours yield. So does an index, to what is `taken`."""
    indices = () if taken else (axis.name for family in model.families for axis in family.axes)
    return unused_name(name, {*(x.name for x in model.state), *indices, *taken})


def _roles(model: Model, index: int) -> dict[str, Any]:
    angle = {"units": "rad"} if index in model.angles else {}
    return angle | ({"role": "drive"} if index >= model.perturbed_families else {})


def record(kernel: Kernel, launch: Launch, attrs: dict[str, Any]) -> dict[str, Any]:
    """How the result was made. Of the start, it has the values that every orbit shares."""
    model, settings = kernel.model, kernel.settings
    if isinstance(model, ArrayModel):
        first, starts = by_families(model, launch.starts[0]), model.by_family(launch.starts)
    else:
        first = dict(zip(model.state_names, launch.starts[0].tolist(), strict=True))
        starts = dict(zip(model.state_names, launch.starts.T, strict=True))
    shared = {name: first[name] for name, each in starts.items() if (each == each[0]).all()}
    values = held(dict(zip(model.parameter_names, launch.parameters, strict=True)), shared)
    options: dict[str, Any] = {
        "integrator": kernel.integrator,
        "tol": settings.tol,
        "step": settings.step,
    }
    options |= {"max_step": settings.max_step, "until": settings.until}
    return attributes(model, values, {"start": settings.start, **options, **attrs})

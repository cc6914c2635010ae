"""Rows of states as an xarray Dataset."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from symgen.analysis.orbits.kernel import Kernel
from symgen.analysis.orbits.launch import Launch
from symgen.analysis.output.provenance import attributes, held
from symgen.equations import Model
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
    variables = {
        name: (dims, table["state"][..., i].copy(), _roles(kernel, i))
        for i, name in enumerate(model.state_names)
    }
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
    return xr.Dataset(variables, coords, record(kernel, launch, attrs))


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


def free_name(model: Model, name: str) -> str:
    """The user's names stay as they are, so ours yield."""
    return unused_name(name, model.state_names)


def _roles(kernel: Kernel, index: int) -> dict[str, str]:
    model = kernel.model
    angle = {"units": "rad"} if index in model.angles else {}
    return angle | ({"role": "drive"} if index >= model.perturbed else {})


def record(kernel: Kernel, launch: Launch, attrs: dict[str, Any]) -> dict[str, Any]:
    """How the result was made. Of the start, it has the values that every orbit shares."""
    model, settings = kernel.model, kernel.settings
    columns = zip(model.state_names, launch.starts.T, strict=True)
    shared = {name: float(column[0]) for name, column in columns if (column == column[0]).all()}
    values = held(dict(zip(model.parameter_names, launch.parameters, strict=True)), shared)
    options: dict[str, Any] = {
        "integrator": kernel.integrator,
        "tol": settings.tol,
        "step": settings.step,
    }
    options |= {"max_step": settings.max_step, "until": settings.until}
    return attributes(model, values, {"start": settings.start, **options, **attrs})

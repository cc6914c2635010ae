"""A sweep's arrays as an xarray Dataset."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from symgen.analysis.ensemble.points import Points
from symgen.analysis.files.labels import TEXTS
from symgen.analysis.files.sweep_files import with_format
from symgen.equations.names import unused_name

if TYPE_CHECKING:
    from xarray import Dataset


def make_dataset(
    points: Points, arrays: Mapping[str, np.ndarray], attrs: dict[str, Any]
) -> Dataset:
    """`arrays` have a row per point; one with columns gains the last dimension `index`."""
    import xarray as xr

    # A swept name may be one of ours, as a refractive `index` is. Then it yields, as `index_`.
    ours = {*arrays, "index", "point", "format_version", *TEXTS * bool(points.labels)}
    coords: dict[str, Any] = {}
    given = points.values | points.labels
    for name, values in given.items():
        key = unused_name(name, ours | coords.keys() | (given.keys() - {name}))
        coords[key] = (key if points.is_grid else "point", values, {"long_name": name})
    dims = tuple(coords) if points.is_grid else ("point",)

    variables = {}
    for name, values in arrays.items():
        shaped = values.reshape(points.shape + values.shape[1:])
        variables[name] = ((*dims, "index")[: shaped.ndim], shaped)
        if values.ndim > 1:
            coords["index"] = np.arange(values.shape[1])
    return with_format(xr.Dataset(variables, coords, attrs))

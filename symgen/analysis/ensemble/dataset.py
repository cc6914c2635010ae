"""A sweep's arrays as an xarray Dataset."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from symgen.analysis.ensemble.points import Points
from symgen.analysis.files.labels import TEXTS
from symgen.analysis.files.sweep_files import with_format
from symgen.equations import Model
from symgen.equations.names import unused_name

if TYPE_CHECKING:
    from xarray import Dataset


def make_dataset(
    model: Model,
    points: Points,
    arrays: Mapping[str, np.ndarray],
    attrs: dict[str, Any],
    own_dims: Mapping[str, tuple[str, ...]] | None = None,
) -> Dataset:
    """`arrays` have a row per point. Their further dimensions are `own_dims`, or else `index`."""
    import xarray as xr

    ours = {*arrays, *(dim for dims in (own_dims or {}).values() for dim in dims)}
    dims, coords = swept_coordinates(model, points, ours | {*TEXTS * bool(points.labels)})
    variables = {}
    for name, values in arrays.items():
        further = (own_dims or {}).get(name, ("index",) * (values.ndim > 1))
        variables[name] = ((*dims, *further), values.reshape(points.shape + values.shape[1:]))
        if further == ("index",):
            coords["index"] = np.arange(values.shape[1])
    return with_format(xr.Dataset(variables, coords, attrs))


def swept_coordinates(
    model: Model, points: Points, ours: Collection[str], variables: Collection[str] = ()
) -> tuple[tuple[str, ...], dict[str, Any]]:
    """The dimensions, and the coordinates.

    A swept name may be one of `ours`, as a refractive `index` is. Then it yields, as `index_`.
    One of the `variables` of the result becomes `initial_x`.
    """
    taken = {*ours, "index", "point", "format_version"}
    coords: dict[str, Any] = {}
    given = points.values | points.labels
    for name, values in given.items():
        wish = f"initial_{name}" if name in variables else name
        key = unused_name(wish, taken | coords.keys() | (given.keys() - {name}))
        is_start = name in points.values and name not in (*model.parameter_names, model.time.name)
        attrs = {"long_name": name} | ({"role": "start"} if is_start else {})
        coords[key] = (key if points.is_grid else "point", values, attrs)
    return tuple(coords) if points.is_grid else ("point",), coords

"""What pictures over swept values share: their axes, their cells, and marks for what went wrong."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from symgen.errors import ModelError
from symgen.plot.style import symbol_label, title

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from xarray import DataArray, Dataset


def swept_axes(result: Dataset) -> list[DataArray]:
    """The one or two coordinates that vary from orbit to orbit."""
    dims = set(result["status"].dims)
    swept = [
        values
        for name, values in result.coords.items()
        if name != "point"
        and set(values.dims) <= dims
        and values.dtype.kind not in "OU"  # a label
        and values.size
        and np.ptp(values.values)
    ]
    check_drawable([name_of(axis) for axis in swept])
    return swept


def check_drawable(varying: Sequence[str]) -> None:
    """Refuse a sweep in which the names that vary do not fit on a page."""
    if len(varying) not in (1, 2):
        raise ModelError(
            f"A picture needs one or two names that vary, and this sweep has {len(varying)}"
            + (f": {', '.join(varying)}. Draw a slice of it, with .isel()." if varying else ".")
        )


def name_of(array: DataArray) -> str:
    return str(array.attrs.get("long_name", array.name))


def flat(array: DataArray, like: DataArray) -> np.ndarray:
    return array.broadcast_like(like).transpose(*like.dims).values.ravel()


def paint(ax: Axes, x: DataArray, y: DataArray, values: DataArray, **colours: Any) -> Any:
    """Cells for a grid, and dots for a table. NaN is left blank."""
    if x.dims == y.dims:
        across, up, shade = (flat(array, values) for array in (x, y, values))
        size = dot_size(across.size)
        return ax.scatter(across, up, size, shade, linewidths=0, rasterized=True, **colours)
    shade = values.squeeze().sortby([x.name, y.name]).transpose(y.name, x.name).values
    cells: dict[str, Any] = {"shading": "nearest", "rasterized": True}
    return ax.pcolormesh(np.sort(x.values), np.sort(y.values), shade, **cells, **colours)


def dot_size(count: int) -> float:
    return float(np.clip(20_000 / count, 0.3, 30))


def finish(ax: Axes, result: Dataset, swept: Sequence[DataArray], is_ours: bool) -> None:
    """A plane of starts keeps its shape, unless the two ranges are too unlike to be of one kind."""
    ax.set_xlabel(symbol_label(name_of(swept[0])))
    ax.set_title(title(result.attrs.get("model", "")), loc="left")
    if len(swept) < 2:
        return
    ax.set_ylabel(symbol_label(name_of(swept[1])))
    shape = np.ptp(swept[1].values) / np.ptp(swept[0].values)
    if all(axis.attrs.get("role") == "start" for axis in swept) and 1 / 4 <= shape <= 4 / 3:
        ax.set_aspect("equal")
        if is_ours:
            figure: Any = ax.figure
            figure.set_layout_engine("compressed")
            figure.set_figheight(min(figure.get_figheight(), 0.8 + 3.6 * shape))

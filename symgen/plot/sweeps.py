"""Pictures of a sweep: a curve along one axis, a chaos map over two."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from symgen.errors import ModelError
from symgen.plot.colours import DOUBTED, FAILED, colour_scale, is_logarithmic
from symgen.plot.style import axes, label, symbol_label
from symgen.runtime.verdicts import DOUBTFUL

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from xarray import DataArray, Dataset

_CROSSES: dict[str, Any] = {"marker": "x", "markersize": 4, "color": FAILED, "linestyle": "none"}
_RINGS: dict[str, Any] = _CROSSES | {"marker": "o", "color": DOUBTED, "fillstyle": "none"}


def plot_sweep(
    result: Dataset, ax: Axes | None = None, *, quantity: str | None = None, index: int = 0
) -> Axes:
    """Draw the result of `sweep`, with failed and doubtful points marked, and return the axes.

    One swept name gives a curve with a band of one standard error. Two give a map, the first
    along the horizontal axis. `quantity` is the variable to draw, by default the result's first,
    and `index` the exponent, 0 for the largest.
    """
    swept = [
        result[name]
        for name in result.coords
        if name not in ("index", "point")
        and result[name].dtype.kind not in "OU"  # a label
        and result[name].size
        and np.ptp(result[name].values)
    ]
    check_drawable([_name(axis) for axis in swept])
    if quantity == "stopped_by" and quantity in result:
        return _plot_exits(result, swept, ax)
    values, errors, title = _choose(result, quantity, index)
    # An orbit that missed its `precision` still has exponents, and one that escaped a duration.
    failed = ~result["status"].isin(["ok", "stopped"]) & values.isnull()
    doubted = failed & False
    if "verdict" in result and values.name == "exponents":
        doubted = result["verdict"].isin(DOUBTFUL)
    with axes(ax) as ax:
        if len(swept) == 1:
            _curve(ax, swept[0], values, errors, failed, doubted)
            ax.set_ylabel(title)
        else:
            _map(ax, swept, values, failed, doubted, title)
            ax.set_ylabel(symbol_label(_name(swept[1])))
        ax.set_xlabel(symbol_label(_name(swept[0])))
        ax.set_title(label(result.attrs.get("model", "")), loc="left")
        marks = []
        if failed.any():
            marks.append((_CROSSES, f"failed: {_words(result['status'], failed)}"))
        if doubted.any():
            marks.append((_RINGS, _words(result["verdict"], doubted)))
        if marks:
            _explain(ax, marks)
    return ax


def _plot_exits(result: Dataset, swept: list[DataArray], ax: Axes | None) -> Axes:
    """A colour for each condition of `until`, and for whatever else became of an orbit."""
    from matplotlib.colors import ListedColormap
    from matplotlib.patches import Patch

    status = result["status"]
    ends = result["stopped_by"].where(status == "stopped", status.where(status != "ok", "none"))
    names, numbers = np.unique(ends.values.astype(str), return_inverse=True)
    codes = ends.copy(data=numbers.reshape(ends.shape))
    palette = ListedColormap(["0.1" if name == "none" else f"C{i}" for i, name in enumerate(names)])
    colours: dict[str, Any] = {"cmap": palette, "vmin": -0.5, "vmax": len(names) - 0.5}
    x, y = swept[0], swept[-1]
    with axes(ax) as ax:
        if x.dims == y.dims:
            height = _flat(y if len(swept) > 1 else result["duration"], codes)
            ax.scatter(_flat(x, codes), height, 6, _flat(codes, codes), linewidths=0, **colours)
        else:
            shade = codes.squeeze().sortby([x.name, y.name]).transpose(y.name, x.name).values
            cells: dict[str, Any] = {"shading": "nearest", "rasterized": True}
            ax.pcolormesh(np.sort(x.values), np.sort(y.values), shade, **cells, **colours)
        ax.set_xlabel(symbol_label(_name(x)))
        ax.set_ylabel(symbol_label(_name(y)) if len(swept) > 1 else "duration")
        ax.set_title(label(result.attrs.get("model", "")), loc="left")
        patches = [Patch(color=palette(i)) for i in range(len(names))]
        ax.legend(patches, [*map(label, names)], loc="upper left", bbox_to_anchor=(1, 1))
    return ax


def check_drawable(varying: Sequence[str]) -> None:
    """Refuse a sweep in which the names that vary do not fit on a page."""
    if len(varying) not in (1, 2):
        raise ModelError(
            f"A picture needs one or two names that vary, and this sweep has {len(varying)}"
            + (f": {', '.join(varying)}. Draw a slice of it, with .isel()." if varying else ".")
        )


def _name(array: DataArray) -> str:
    return str(array.attrs.get("long_name", array.name))


def _choose(
    result: Dataset, quantity: str | None, index: int
) -> tuple[DataArray, DataArray | None, str]:
    """The values to draw, their errors if they have any, and their title."""
    quantities = [str(name) for name in result.data_vars if result[name].dtype.kind not in "OU"]
    quantity = quantities[0] if quantity is None else quantity
    if quantity not in quantities:
        raise ModelError(f"This sweep has no {quantity!r}. Draw one of: {', '.join(quantities)}.")
    if "index" in result.dims:
        if index not in range(-result.sizes["index"], result.sizes["index"]):
            raise ModelError(f"index must be from 0 to {result.sizes['index'] - 1}, not {index!r}.")
        result = result.isel(index=int(index))
    if quantity != "exponents":
        title = quantity if quantity in ("errors", "duration") else quantity.upper()
        return result[quantity], None, label(title)
    return result[quantity], result["errors"], rf"$\lambda_{{{int(result['index']) + 1}}}$"


def _flat(array: DataArray, like: DataArray) -> np.ndarray:
    return array.broadcast_like(like).transpose(*like.dims).values.ravel()


def _curve(
    ax: Axes,
    swept: DataArray,
    values: DataArray,
    errors: DataArray | None,
    failed: DataArray,
    doubted: DataArray,
) -> None:
    order = np.argsort(_flat(swept, values), kind="stable")
    x, y, lost, ringed = (_flat(a, values)[order] for a in (swept, values, failed, doubted))
    y = np.ma.masked_where(lost | ~np.isfinite(y), y)
    # A point between two failures has no line to stand on.
    beside = np.pad(np.ma.getmaskarray(y), 1, constant_values=True)
    (line,) = ax.plot(x, y, marker=".", markevery=list(beside[:-2] & beside[2:]))
    if is_logarithmic(str(values.name)):
        ax.set_yscale("log")
    if errors is not None:
        band = _flat(errors, values)[order]
        ax.fill_between(x, y - band, y + band, color=line.get_color(), alpha=0.3, linewidth=0)
        ax.axhline(0, color="0.6", linewidth=0.6, zorder=0)
    if ringed.any():
        ax.plot(x[ringed], y[ringed], **_RINGS)
    if lost.any():
        foot = np.full(lost.sum(), 0.03)
        ax.plot(x[lost], foot, transform=ax.get_xaxis_transform(), **_CROSSES)
        ax.update_datalim([(x[0], 0), (x[-1], 0)], updatey=False)
        ax.autoscale_view()


def _map(
    ax: Axes,
    swept: list[DataArray],
    values: DataArray,
    failed: DataArray,
    doubted: DataArray,
    title: str,
) -> None:
    from matplotlib.colors import ListedColormap

    x, y = swept
    colours, extend = colour_scale(str(values.name), values.values)
    # matplotlib leaves a hole for minus infinity, and for zero on a logarithmic scale.
    values = values.clip(colours["norm"].vmin, colours["norm"].vmax)
    if x.dims == y.dims:
        across, up, shade, lost = (_flat(array, values) for array in (x, y, values, failed))
        size = float(np.clip(20_000 / across.size, 0.3, 30))
        drawn: Any = ax.scatter(across, up, size, shade, linewidths=0, rasterized=True, **colours)
        ax.plot(across[lost], up[lost], **_CROSSES)
        if (ringed := _flat(doubted, values)).any():
            ax.plot(across[ringed], up[ringed], **_RINGS | {"markersize": 1.3 * size**0.5})
    else:
        shade, lost, ringed = (
            array.squeeze().sortby([x.name, y.name]).transpose(y.name, x.name).values
            for array in (values, failed, doubted)
        )
        across, up = np.sort(x.values), np.sort(y.values)
        cells: dict[str, Any] = {"shading": "nearest", "rasterized": True}
        drawn = ax.pcolormesh(across, up, shade, **cells, **colours)
        for chosen, colour in (lost, FAILED), (ringed, DOUBTED):
            if chosen.any():
                marked = np.ma.masked_array(np.ones(chosen.shape), ~chosen)
                ax.pcolormesh(across, up, marked, cmap=ListedColormap([colour]), **cells)
    bar = ax.figure.colorbar(drawn, ax=ax, label=title, pad=0.02, extend=extend)
    if values.name == "exponents":
        bar.ax.set_yscale("linear")  # else each side of zero takes half the bar
    bar.ax.tick_params(labelfontfamily=ax.xaxis.label.get_fontfamily())


def _words(words: DataArray, chosen: DataArray) -> str:
    return ", ".join(sorted(set(words.values[chosen.values])))


def _explain(ax: Axes, marks: list[tuple[dict[str, Any], str]]) -> None:
    from matplotlib.collections import QuadMesh
    from matplotlib.lines import Line2D

    cells = any(isinstance(drawn, QuadMesh) for drawn in ax.collections)
    square: dict[str, Any] = {"marker": "s", "markersize": 7, "fillstyle": "full"} if cells else {}
    ax.legend(
        [Line2D([], [], **style | square) for style, _ in marks],
        [label(text) for _, text in marks],
        loc="lower right",
        bbox_to_anchor=(1, 1),
        borderaxespad=0,
        handletextpad=0,
    )

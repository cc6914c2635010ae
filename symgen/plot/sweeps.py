"""Pictures of a sweep: a curve along one axis, a chaos map over two."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from symgen.errors import ModelError
from symgen.plot.basins import plot_exits
from symgen.plot.colours import DOUBTED, FAILED, bulk, colour_scale, is_logarithmic
from symgen.plot.grids import dot_size, finish, flat, paint, swept_axes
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
    """Draw a sweep or a stability chart, and return the axes. Failures and doubts are marked.

    One swept name gives a curve with a band of one standard error. Two give a map, the first
    along the horizontal axis. `quantity` is the variable to draw, by default the result's first,
    and `index` the exponent, 0 for the largest.
    """
    if quantity == "stopped_by" and quantity in result:
        return plot_exits(result, ax)
    swept = swept_axes(result)
    values, errors, title = _choose(result, quantity, index)
    # An orbit that missed its `precision` still has exponents, and one that escaped a duration.
    failed = ~result["status"].isin(["ok", "stopped"]) & values.isnull()
    if "forbidden" in result:  # no orbit starts there, so none has failed
        failed &= result["forbidden"] == 0
    doubted = failed & False
    if "verdict" in result and values.name == "exponents":
        doubted = result["verdict"].isin(DOUBTFUL)
    if is_chart := "closes" in result:
        doubted = (result["closes"] == 0) & (result["status"] == "ok")
    is_ours = ax is None
    with axes(ax) as ax:
        if len(swept) == 1:
            _curve(ax, swept[0], values, errors, failed, doubted)
            ax.set_ylabel(title)
        else:
            _map(ax, swept, values, failed, doubted, title, is_chart)
        finish(ax, result, swept, is_ours)
        marks = []
        if failed.any():
            marks.append((_CROSSES, f"failed: {_words(result['status'], failed)}"))
        if doubted.any():
            words = "not closed" if is_chart else _words(result["verdict"], doubted)
            marks.append((_RINGS, words))
        if marks:
            _explain(ax, marks)
    return ax


def _choose(
    result: Dataset, quantity: str | None, index: int
) -> tuple[DataArray, DataArray | None, str]:
    """The values to draw, their errors if they have any, and their title."""
    quantities = [str(name) for name in result.data_vars if result[name].dtype.kind in "fiu"]
    quantities = [name for name in quantities if name != "monodromy"]
    quantity = quantities[0] if quantity is None else quantity
    if quantity not in quantities:
        raise ModelError(f"This sweep has no {quantity!r}. Draw one of: {', '.join(quantities)}.")
    if "index" in result.dims:
        if index not in range(-result.sizes["index"], result.sizes["index"]):
            raise ModelError(f"index must be from 0 to {result.sizes['index'] - 1}, not {index!r}.")
        result = result.isel(index=int(index))
    if quantity != "exponents":
        is_indicator = is_logarithmic(quantity) or quantity in ("megno", "fli")
        return result[quantity], None, quantity.upper() if is_indicator else symbol_label(quantity)
    return result[quantity], result.get("errors"), rf"$\lambda_{{{int(result['index']) + 1}}}$"


def _curve(
    ax: Axes,
    swept: DataArray,
    values: DataArray,
    errors: DataArray | None,
    failed: DataArray,
    doubted: DataArray,
) -> None:
    order = np.argsort(flat(swept, values), kind="stable")
    x, y, lost, ringed = (flat(a, values)[order] for a in (swept, values, failed, doubted))
    y = np.ma.masked_where(lost | ~np.isfinite(y), y)
    # A point between two failures has no line to stand on.
    beside = np.pad(np.ma.getmaskarray(y), 1, constant_values=True)
    (line,) = ax.plot(x, y, marker=".", markevery=list(beside[:-2] & beside[2:]))
    if is_logarithmic(str(values.name)):
        ax.set_yscale("log")
    if errors is not None:
        band = flat(errors, values)[order]
        ax.fill_between(x, y - band, y + band, color=line.get_color(), alpha=0.3, linewidth=0)
    if values.name == "exponents":
        ax.axhline(0, color="0.6", linewidth=0.6, zorder=0)
        low, _ = bulk(y.compressed())
        if y.count() and y.min() < low:  # a superstable point would flatten the rest
            top = max(y.max(), 0)
            ax.set_ylim(low, top + 0.05 * (top - low))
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
    is_chart: bool,
) -> None:
    from matplotlib.colors import ListedColormap

    x, y = swept
    inner = values
    if x.dims != y.dims and min(x.size, y.size) > 20:  # the edges are often walls, and extreme
        inner = values.isel({x.dims[0]: slice(1, -1), y.dims[0]: slice(1, -1)})
    colours = colour_scale("growth" if is_chart else str(values.name), inner.values)
    passed = bool((values < colours["norm"].vmin).any()) + 2 * bool(
        (values > colours["norm"].vmax).any()
    )
    extend: Any = ("neither", "min", "max", "both")[passed]
    # matplotlib leaves a hole for minus infinity, and for zero on a logarithmic scale.
    ends = colours["norm"].vmin / (2 if is_chart else 1), colours["norm"].vmax
    drawn = paint(ax, x, y, values.clip(*ends), **colours)
    if x.dims == y.dims:
        across, up, lost = (flat(array, values) for array in (x, y, failed))
        ax.plot(across[lost], up[lost], **_CROSSES)
        if (ringed := flat(doubted, values)).any():
            size = 1.3 * dot_size(across.size) ** 0.5
            ax.plot(across[ringed], up[ringed], **_RINGS | {"markersize": size})
    else:
        for chosen, colour in (failed, FAILED), (doubted, DOUBTED):
            if chosen.any():
                paint(ax, x, y, chosen.where(chosen), cmap=ListedColormap([colour]))
    bar = ax.figure.colorbar(drawn, ax=ax, label=title, pad=0.02, extend=extend)
    if values.name == "exponents":
        bar.ax.set_yscale("linear")  # else each side of zero takes half the bar
        if not is_chart and not (values < 0).any():
            bar.ax.set_ylim(bottom=0)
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

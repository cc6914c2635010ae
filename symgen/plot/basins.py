"""Pictures of where orbits end: on which attractor, or by which exit."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from symgen.errors import ModelError
from symgen.plot.grids import finish, paint, swept_axes
from symgen.plot.style import COLOURS, axes, label

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from xarray import DataArray, Dataset

MOST_LISTED = 12
_GREYS = {"none": "0.1", "unsettled": "0.1", "escaped": "0.75", "forbidden": "1"}


def plot_basins(result: Dataset, ax: Axes | None = None) -> Axes:
    """Draw the result of `basins`, with a colour for each attractor, and return the axes."""
    if "basin" not in getattr(result, "data_vars", ()):
        raise ModelError("Expected the result of `basins`.")
    shares, basin = result["share"].values, result["basin"]
    names = [
        f"{n}: {share:.0%}" if share >= 0.005 else f"{n}: <1%" for n, share in enumerate(shares)
    ]
    ends = basin.copy(data=np.array([*names, ""], object)[basin.values])
    return _plot_ends(result, ends.where(basin >= 0, _exits(result)), names, ax)


def plot_exits(result: Dataset, ax: Axes | None) -> Axes:
    """A colour for each condition of `until`, and for whatever else became of an orbit."""
    return _plot_ends(result, _exits(result), [], ax)


def _exits(result: Dataset) -> DataArray:
    status = result["status"].astype(object)
    ends = status.where(status != "ok", "none")
    if "stopped_by" in result:
        ends = ends.where(status != "stopped", result["stopped_by"])
    return ends.where(result["forbidden"] == 0, "forbidden") if "forbidden" in result else ends


def _plot_ends(result: Dataset, ends: DataArray, first: list[str], given: Axes | None) -> Axes:
    from matplotlib import colormaps
    from matplotlib.colors import ListedColormap
    from matplotlib.patches import Patch

    swept = swept_axes(result)
    found, numbers = np.unique(ends.values.astype(str), return_inverse=True)
    names = [*first, *(name for name in found.tolist() if name not in first)]
    codes = np.array([names.index(name) for name in found])[numbers].reshape(ends.shape)
    bright = [name for name in names if name not in _GREYS]
    hues = (
        COLOURS[:-1]
        if len(bright) < len(COLOURS)
        else colormaps["turbo"](np.linspace(0.05, 0.95, len(bright)))
    )
    palette = ListedColormap([(_GREYS | dict(zip(bright, hues, strict=False)))[n] for n in names])
    with axes(given) as ax:
        height = swept[1] if swept[1:] else result["duration" if "duration" in result else "basin"]
        paint(
            ax,
            swept[0],
            height,
            ends.copy(data=codes),
            cmap=palette,
            vmin=-0.5,
            vmax=len(names) - 0.5,
        )
        ax.set_ylabel(str(height.name))
        finish(ax, result, swept, given is None)
        listed = [n for n in range(len(names)) if n < MOST_LISTED or n >= len(first)]
        patches = [Patch(facecolor=palette(n), edgecolor="0.3", linewidth=0.5) for n in listed]
        texts = [label(names[n]) for n in listed]
        ax.legend(patches, texts, loc="upper left", bbox_to_anchor=(1, 1), handlelength=1)
    return ax

"""The histories of the fast indicators."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from symgen.errors import ModelError
from symgen.plot.colours import is_logarithmic
from symgen.plot.style import axes, label, panel_below, title

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from xarray import Dataset

FLOOR = 1e-16  # SALI and GALI go on falling, and would flatten every other curve


def plot_indicators(result: Dataset, ax: Axes | None = None) -> Axes:
    """Draw the result of `indicators` against a logarithmic time, and return the axes.

    SALI and GALI go on a logarithmic scale, where a torus gives straight lines. MEGNO and FLI go
    on a linear one, which is a panel below if there are both kinds.
    """
    names = [str(name) for name in getattr(result, "data_vars", ())]
    aligning = [name for name in names if is_logarithmic(name)]
    growing = [name for name in names if name in ("megno", "fli")]
    if not (aligning or growing) or tuple(result.dims) != ("time",):
        raise ModelError("plot_indicators draws what indicators returns. A sweep has plot_sweep.")
    with axes(ax) as ax:
        lower = panel_below(ax) if aligning and growing else ax
        if aligning:
            ax.set_yscale("log", nonpositive="mask")
            values = result[aligning].to_dataarray()
            if values.min() < FLOOR < values.max():
                ax.set_ylim(FLOOR, 10)
            _curves(ax, result, aligning)
        if growing:
            _curves(lower, result, growing)
            if "megno" in growing:
                lower.axhline(2, color="0.6", linewidth=0.6, zorder=0)
        lower.set_xscale("log")
        lower.set_xlabel(label(result["time"].attrs.get("long_name", "time")))
        ax.set_title(title(result.attrs.get("model", "")))
    return ax


def _curves(ax: Axes, result: Dataset, names: list[str]) -> None:
    titles = [f"GALI$_{{{name[4:]}}}$" if name[4:].isdigit() else name.upper() for name in names]
    for name, called in zip(names, titles, strict=True):
        on_top = name == "sali" and "gali2" in names  # the two nearly coincide
        look: dict[str, Any] = {"linestyle": ":", "zorder": 3} if on_top else {}
        ax.plot(result["time"], np.ma.masked_invalid(result[name].values), label=called, **look)
    ax.margins(x=0)
    ax.set_ylabel(", ".join(dict.fromkeys(name.rstrip("0123456789").upper() for name in names)))
    ax.legend(ncols=1 + (len(names) - 1) // 4)

"""A family's values over its sites and time."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from symgen.equations.arrays.model import Family
from symgen.errors import ModelError
from symgen.plot.style import axes, label, symbol_label, title

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from xarray import Dataset

MOST_CELLS = 2000  # along each side; no figure has more pixels


def plot_space_time(orbit: Dataset, family: Family, time: str, ax: Axes | None) -> Axes:
    """Sites go across and time up. A lattice of several dimensions is read row by row."""
    variable = orbit[family.name]
    if variable.ndim != len(family.axes) + 1:
        raise ModelError("A space-time plot shows one orbit. Choose it, as with .isel(orbit=0).")
    values, times = variable.values.reshape(-1, family.size), orbit[time].values
    is_line = len(family.axes) == 1
    sites = orbit[family.axes[0].name].values if is_line else np.arange(family.size)
    rows, columns = (slice(None, None, math.ceil(n / MOST_CELLS)) for n in values.shape)
    look = _colours(values, variable.attrs.get("units") == "rad")
    with axes(ax) as ax:
        mesh = ax.pcolormesh(
            sites[columns], times[rows], values[rows, columns], rasterized=True, **look
        )
        ax.figure.colorbar(mesh, ax=ax, pad=0.02).set_label(symbol_label(family.name))
        ax.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
        names = ", ".join(symbol_label(axis.name) for axis in family.axes)
        ax.set_xlabel(f"site {names}" if is_line else f"site ({names}), row by row")
        ax.set_ylabel(label(orbit[time].attrs.get("long_name", time)))
        ax.set_title(title(orbit.attrs.get("model", "")))
    return ax


def _colours(values: np.ndarray, is_angle: bool) -> dict[str, Any]:
    """Cyclic for an angle, and about zero for what swings about as far each way."""
    if is_angle:
        return {"cmap": "twilight", "vmin": -math.pi, "vmax": math.pi}
    low, high = np.nanmin(values), np.nanmax(values)
    if min(-low, high) > 0.7 * (most := max(-low, high)):
        return {"cmap": "RdBu_r", "vmin": -most, "vmax": most}
    return {"cmap": "viridis"}

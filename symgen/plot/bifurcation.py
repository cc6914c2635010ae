"""The bifurcation diagram."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from symgen.equations.names import known_name
from symgen.errors import ModelError
from symgen.plot.grids import flat, name_of, swept_axes
from symgen.plot.orbits import dots, free_variables, with_entries
from symgen.plot.style import axes, panel_below, symbol_label, title
from symgen.plot.sweeps import plot_sweep

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from xarray import Dataset


def plot_bifurcation(
    points: Dataset,
    variable: Any = None,
    exponents: Dataset | None = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """Draw a `section` that was taken `over` one parameter, and return the axes.

    variable: by default the first that the surface leaves free.
    exponents: a `sweep` over the same parameter, whose largest exponent is drawn beneath.

    A second axis of starts goes into the same picture. So does a second call with `ax`, in the
    next colour.
    """
    if "status" not in getattr(points, "data_vars", ()) or "exponents" in points.data_vars:
        raise ModelError("Expected the result of `section` with `over`, as in over={r: values}.")
    swept = swept_axes(points)
    across, *others = [x for x in swept if x.attrs.get("role") != "start"] or swept[:1]
    if others:
        raise ModelError(
            f"Two parameters vary. Take one value of {name_of(others[0])!r}, with .isel()."
        )
    if exponents is not None and [*map(name_of, swept_axes(exponents))] != [name_of(across)]:
        raise ModelError(f"`exponents` must be a sweep over {name_of(across)!r} alone.")
    states, variable, _ = with_entries(points, variable, None)
    name = (
        free_variables(states)[0]
        if variable is None
        else known_name(variable, [*map(str, states.data_vars)], "variable")
    )
    values = states[name]
    with axes(ax) as ax:
        look: dict[str, Any] = dots(values.size // 4) | ({} if ax.lines else {"color": "black"})
        ax.plot(flat(across, values), values.values.ravel(), **look)
        ax.set_xlim(np.min(across.values), np.max(across.values))
        ax.set_ylabel(symbol_label(name))
        ax.set_title(title(points.attrs.get("model", "")), loc="left")
        if exponents is None:
            ax.set_xlabel(symbol_label(name_of(across)))
        else:
            _beneath(ax, exponents)
    return ax


def _beneath(ax: Axes, exponents: Dataset) -> None:
    if ax.get_subplotspec() is None:
        raise ModelError("The exponents need axes from a grid, as pyplot.subplots makes them.")
    lower = panel_below(ax, height_ratios=(5, 2), hspace=0.03)
    plot_sweep(exponents, lower).set_title("", loc="left")

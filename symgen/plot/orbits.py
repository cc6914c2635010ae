"""Pictures of trajectories and sections."""

from __future__ import annotations

import math
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np

from symgen.equations.arrays.labelled import entry_in, family_in
from symgen.equations.arrays.model import Family
from symgen.equations.arrays.values import key_name
from symgen.equations.names import known_name
from symgen.errors import ModelError
from symgen.plot.space_time import plot_space_time
from symgen.plot.style import COLOURS, axes, label, symbol_label, title

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from xarray import Dataset

MOST_CURVES = len(COLOURS)


def plot_trajectory(
    orbit: Dataset, x: Any = None, y: Any = None, *, ax: Axes | None = None
) -> Axes:
    """Draw the result of `trajectory`, and return the axes.

    With two variables it draws `y` against `x`; with one, that one against time; with none, the
    first seven against time. A map's states are dots. A family, named or else the first, is drawn
    over its sites and time, and one of its entries, such as "x[3]", like any variable.
    """
    time = _time_name(orbit)
    if y is None and (family := _family_to_draw(orbit, x)):
        return plot_space_time(orbit, family, time, ax)
    orbit, x, y = with_entries(orbit, x, y)
    given = [_name(orbit, key) for key in (x, y) if key is not None]
    across, *names = given if len(given) == 2 else [time, *(given or _own(orbit)[:MOST_CURVES])]
    with axes(ax) as ax:
        for index, name in enumerate(names):
            for number, (xs, ys) in enumerate(_orbits(orbit, across, name)):
                look: dict[str, Any] = {
                    "color": COLOURS[(index if len(names) > 1 else number) % len(COLOURS)],
                    "label": None if number else symbol_label(name),
                }
                if orbit.attrs.get("integrator") == "map":
                    ax.plot(xs, ys, **dots(orbit[name].size), **look)
                else:
                    cuts = np.union1d(_wraps(orbit, across, xs), _wraps(orbit, name, ys))
                    xs, ys = (np.insert(values, cuts, np.nan) for values in (xs, ys))
                    ax.plot(xs, ys, linewidth=0.7, **look)
        _finish(ax, orbit, across, names[0] if len(names) == 1 else None)
        if across == time:
            ax.margins(x=0)
        if len(names) > 1:
            ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    return ax


def plot_section(points: Dataset, x: Any = None, y: Any = None, *, ax: Axes | None = None) -> Axes:
    """Draw the result of `section` as dots, a colour for each start, and return the axes.

    `x` and `y` are by default the first two variables that the surface leaves free.
    """
    _time_name(points)
    points, x, y = with_entries(points, x, y)
    across, up = section_axes(points, x, y)
    with axes(ax) as ax:
        for number, (xs, ys) in enumerate(_orbits(points, across, up)):
            ax.plot(xs, ys, color=COLOURS[number % len(COLOURS)], **dots(points[up].size))
        _finish(ax, points, across, up)
    return ax


def section_axes(points: Dataset, x: Any, y: Any) -> tuple[str, str]:
    time = _time_name(points)
    given = [None if key is None else _name(points, key) for key in (x, y)]
    own = _own(points)
    free = free_variables(points)
    if len(own) == 4 and len(free) == 3:  # two degrees of freedom: the other one's plane
        free = own[1::2] if set(own[1::2]) <= set(free) else own[::2]
    spare = iter(
        [name for name in ([time, *free] if len(free) == 1 else free) if name not in given]
    )
    across, up = (name or next(spare, time) for name in given)
    return across, up


def free_variables(points: Dataset) -> list[str]:
    """Those that a section's surface does not determine."""
    own = _own(points)
    return [name for name in own if points[name].attrs.get("role") != "fixed"] or own


def _family_to_draw(orbit: Dataset, key: Any) -> Family | None:
    names = [name for name in map(str, orbit.data_vars) if key is None or name == key_name(key)]
    return next((family for name in names if (family := family_in(orbit, name)).axes), None)


def with_entries(states: Dataset, x: Any, y: Any) -> tuple[Dataset, Any, Any]:
    """In place of the families: the entries asked for, and the first few of each."""
    families = [
        family for name in states.data_vars if (family := family_in(states, str(name))).axes
    ]
    if not families:
        return states, x, y
    x, y = (key if key is None else key_name(key) for key in (x, y))
    first = [family.entry_name(site) for family in families for site in islice(family.sites(), 3)]
    found = {name: entry_in(states, name) for name in (*first, x, y) if name is not None}
    entries = {name: values for name, values in found.items() if values is not None}
    surface = states.attrs.get("where", "")
    for name, values in entries.items():
        if surface.count("[") == 1 and name in surface:  # the surface determines it
            entries[name] = values.assign_attrs(role="fixed")
    return states.drop_vars([family.name for family in families]).assign(entries), x, y


def _time_name(states: Any) -> str:
    for name, coordinate in getattr(states, "coords", {}).items():
        if str(name).rstrip("_") == "time" and hasattr(states, "data_vars") and coordinate.ndim:
            return str(name)
    raise ModelError("Expected the result of `trajectory` or `section`, with its times.")


def _name(states: Dataset, key: Any) -> str:
    return known_name(key, [*map(str, states.data_vars), _time_name(states)], "variable")


def _own(states: Dataset) -> list[str]:
    deepest = max(values.ndim for values in states.data_vars.values())  # a status has fewer
    names = [str(name) for name, values in states.data_vars.items() if values.ndim == deepest]
    return [name for name in names if states[name].attrs.get("role") != "drive"] or names


def _orbits(states: Dataset, across: str, up: str) -> Any:
    """The two variables' values, for each start."""
    both = np.broadcast_arrays(states[across].values, states[up].values)
    xs, ys = (values.reshape(-1, values.shape[-1]) for values in both)
    return zip(xs.astype(float), ys.astype(float), strict=True)


def _is_angle(states: Dataset, name: str) -> bool:
    return states[name].attrs.get("units") == "rad"


def _wraps(states: Dataset, name: str, values: np.ndarray) -> np.ndarray:
    """Where a curve must be cut, as an angle goes from one edge of the picture to the other."""
    return np.flatnonzero((np.abs(np.diff(values)) > math.pi) & _is_angle(states, name)) + 1


def dots(count: int) -> dict[str, Any]:
    """The more dots, the finer. Many would make a vast PDF, so those become one image in it."""
    size = float(np.clip(100 / math.sqrt(count or 1), 0.35, 3.5))
    look = {"linestyle": "", "marker": "o", "markeredgewidth": 0}
    return {**look, "markersize": size, "rasterized": count > 5000}


def _finish(ax: Axes, states: Dataset, across: str, up: str | None) -> None:
    def called(name: str) -> str:
        return label(states[name].attrs.get("long_name", "")) or symbol_label(name)

    ax.set_xlabel(called(across))
    ax.set_ylabel("" if up is None else called(up))
    ax.set_title(title(states.attrs.get("model", "")))

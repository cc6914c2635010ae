"""Saving a trajectory or a section, as NetCDF or CSV by the file's extension."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Any

from symgen.analysis.files import as_csv, as_netcdf
from symgen.analysis.files.atomic import replacing
from symgen.analysis.files.sweep_files import check_savable
from symgen.equations.arrays.labelled import entry_by_entry
from symgen.equations.names import unused_name

if TYPE_CHECKING:
    from xarray import Dataset


def with_starts(states: Dataset, starts: dict[str, Any], labels: dict[str, Any]) -> Dataset:
    """Add each orbit's start, as `initial_x` and so on, and its labels."""
    orbit = next(iter(states.data_vars.values())).dims[0]
    initial = [(f"initial_{name}", values) for name, values in starts.items()]
    for name, values in (*initial, *labels.items()):
        free = unused_name(name, {*states.variables, *states.dims, "format_version"})
        states = states.assign_coords({free: (orbit, values)})
    return states


def save_states(states: Dataset, path: Path) -> None:
    check_savable(path)
    with replacing(path) as partial:
        if path.suffix.lower() == ".csv":
            as_csv.write_columns(table_of(states), partial)
        else:
            as_netcdf.write(states, partial)


def table_of(states: Dataset) -> as_csv.Columns:
    """A row for each point. What belongs to a whole orbit comes last, and so moves no column."""
    stamped = as_csv.stamped(columns_of(states), states.attrs["format_version"])
    states = entry_by_entry(states)
    return [*stamped, *_spread(states, _of_orbits(states))]


def columns_of(states: Dataset) -> as_csv.Columns:
    """The points' own coordinates and then the variables, by name, all of one shape."""
    states = entry_by_entry(states)
    states = states.drop_vars(_of_orbits(states))
    return _spread(states, [*sorted(map(str, states.coords)), *map(str, states.data_vars)])


def _of_orbits(states: Dataset) -> list[str]:
    """The coordinates that have one value for a whole orbit."""
    first, *others = next(iter(states.data_vars.values())).dims
    return [
        str(name)
        for name, values in states.coords.items()
        if others and values.dims == (first,) and name != first
    ]


def _spread(states: Dataset, names: Collection[str]) -> as_csv.Columns:
    full = next(iter(states.data_vars.values()))
    return [(name, states[name].broadcast_like(full).values) for name in names]

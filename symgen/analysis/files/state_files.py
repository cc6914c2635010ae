"""Saving a trajectory or a section, as NetCDF or CSV by the file's extension."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from symgen.analysis.files import as_csv, as_netcdf
from symgen.analysis.files.atomic import replacing
from symgen.analysis.files.sweep_files import check_savable

if TYPE_CHECKING:
    from numpy import ndarray
    from xarray import Dataset


def save_states(states: Dataset, path: Path) -> None:
    """A CSV file has a row for each point: the coordinates, the variables and format_version."""
    check_savable(path)
    with replacing(path) as partial:
        if path.suffix.lower() == ".csv":
            as_csv.write_columns(columns_of(states), states.attrs["format_version"], partial)
        else:
            as_netcdf.write(states, partial)


def columns_of(states: Dataset) -> list[tuple[str, ndarray]]:
    """The coordinates and then the variables, by name, all of one shape."""
    full = next(iter(states.data_vars.values()))
    names = [*sorted(states.coords, key=str), *states.data_vars]
    return [(str(name), states[name].broadcast_like(full).values) for name in names]

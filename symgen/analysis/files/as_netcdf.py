"""A Dataset as a NetCDF-4 file, with its record of how it was made.

HDF5 never sees a path. Its own I/O crashes the process on a full disk, and needs file locks, which
some network mounts lack.
"""

from __future__ import annotations

import io
import re
from pathlib import Path
from typing import TYPE_CHECKING

from symgen.equations.names import unused_name

if TYPE_CHECKING:
    from xarray import Dataset

_LEGAL_NAME = re.compile(r"\w(?:[^/\x00-\x1f\x7f]*[^/\x00-\x20\x7f])?")
_REAL_NAME, _IS_COORDINATE = "symgen_name", "symgen_coordinate"


def write(result: Dataset, path: Path) -> None:
    import h5netcdf
    from xarray.backends import H5NetCDFStore

    result = _storable(result.drop_encoding().copy())
    # Rows of characters compress to nearly nothing; strings of varying length do not compress.
    encoding = {
        name: {"dtype": "S1", "zlib": True}
        for name, values in result.data_vars.items()
        if values.dtype.kind in "OU" and not values.attrs.get(_IS_COORDINATE)
    }
    image = io.BytesIO()
    # Not to_netcdf, which in xarray 2024 writes only NetCDF-3 to memory.
    with h5netcdf.File(image, "w", decode_vlen_strings=True) as file:
        result.dump_to_store(H5NetCDFStore(file, mode="w"), encoding=encoding)
    path.write_bytes(image.getbuffer())


def _storable(result: Dataset) -> Dataset:
    # NetCDF forbids names such as k/m and \theta. Those get a stand-in, and keep theirs beside it.
    for name in [str(name) for name in result.variables if not _LEGAL_NAME.fullmatch(str(name))]:
        stand_in = unused_name(re.sub(r"\W", "_", name) or "_", result.variables)
        result = result.rename({name: stand_in})
        result[stand_in].attrs[_REAL_NAME] = name
    for name in _unlistable(result):
        if name in result.coords or "long_name" in result[name].attrs:
            result[name].attrs[_IS_COORDINATE] = int(name in result.coords)
    return result.reset_coords([name for name in _unlistable(result) if name in result.coords])


def _unlistable(result: Dataset) -> list[str]:
    """NetCDF lists coordinates with spaces between them, so it cannot list one such as A[0, 1]."""
    return [str(n) for n in result.variables if re.search(r"\s", str(n)) and n not in result.dims]


def version(path: Path) -> int:
    import xarray as xr

    with path.open("rb") as file, xr.open_dataset(file, engine="h5netcdf") as stored:
        return int(stored.attrs["format_version"])


def read(path: Path) -> Dataset:
    import h5netcdf
    import xarray as xr

    with path.open("rb") as file, h5netcdf.File(file, "r") as stored:
        order = list(stored.variables)
    with path.open("rb") as file:
        # xarray puts data before coordinates, whose order decides the axes of a picture.
        result = xr.load_dataset(file, engine="h5netcdf")[order]
    for name in _unlistable(result):
        attrs = result[name].attrs
        # Version 0.1 wrote no mark, but gave a long name to the swept names alone.
        if attrs.pop(_IS_COORDINATE, attrs.get("long_name") == name):
            result = result.set_coords(name)
    for key, variable in dict(result.variables).items():
        if _REAL_NAME in variable.attrs:
            result = result.rename({key: variable.attrs.pop(_REAL_NAME)})
    return result

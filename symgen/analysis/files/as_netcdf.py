"""A sweep as a NetCDF-4 file: the whole Dataset, with its record of how it was made."""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING

from symgen.equations.names import unused_name

if TYPE_CHECKING:
    from xarray import Dataset

_LEGAL_NAME = re.compile(r"\w(?:[^/\x00-\x1f\x7f]*[^/\x00-\x20\x7f])?")
_REAL_NAME = "symgen_name"


def write(result: Dataset, path: Path) -> None:
    # NetCDF forbids names such as k/m and \theta. Those get a stand-in, and keep theirs beside it.
    for name in [str(name) for name in result.variables if not _LEGAL_NAME.fullmatch(str(name))]:
        stand_in = unused_name(re.sub(r"\W", "_", name) or "_", result.variables)
        result = result.copy().rename({name: stand_in})
        result[stand_in].attrs[_REAL_NAME] = name
    # Rows of characters compress to nearly nothing; strings of varying length do not compress.
    texts = [name for name, values in result.data_vars.items() if values.dtype.kind in "OU"]
    encoding = {name: {"dtype": "S1", "zlib": True} for name in texts}
    result.drop_encoding().to_netcdf(path, engine="h5netcdf", encoding=encoding)


def version(path: Path) -> int:
    import xarray as xr

    with xr.open_dataset(path, engine="h5netcdf") as stored:
        return int(stored.attrs["format_version"])


def read(path: Path) -> Dataset:
    import xarray as xr

    result = xr.load_dataset(path, engine="h5netcdf")
    for name, variable in dict(result.variables).items():
        if _REAL_NAME in variable.attrs:
            result = result.rename({name: variable.attrs.pop(_REAL_NAME)})
    return result

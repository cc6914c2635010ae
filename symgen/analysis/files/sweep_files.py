"""Saving a sweep's result, as NetCDF or CSV by the file's extension, and loading it again."""

from __future__ import annotations

import csv
import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

from symgen.analysis.files import as_csv, as_netcdf
from symgen.analysis.files.atomic import check_writable, replacing
from symgen.analysis.files.labels import TEXTS, labels_of
from symgen.errors import ModelError, check_format

if TYPE_CHECKING:
    from xarray import Dataset

# A file takes the lowest format that holds it, so that older versions read all that they can.
# The second may have verdicts and labels.
FORMAT, TEXT_FORMAT = 1, 2
_FORMATS = {".nc": as_netcdf, ".nc4": as_netcdf, ".csv": as_csv}


def _format(path: Path) -> ModuleType:
    if path.suffix.lower() not in _FORMATS:
        raise ModelError(f"{path} must end in .nc, for NetCDF, or in .csv.")
    return _FORMATS[path.suffix.lower()]


def with_format(result: Dataset) -> Dataset:
    has_text = any(name in result.data_vars for name in TEXTS) or labels_of(result)
    return result.assign_attrs(format_version=TEXT_FORMAT if has_text else FORMAT)


def check_savable(path: Path) -> None:
    """Fail now, if `save_sweep` would fail once the sweep has been computed."""
    _format(path)
    check_writable(path)


def save_sweep(result: Dataset, path: str | os.PathLike[str]) -> None:
    """Write the result of `sweep` to a .nc or .csv file, which appears whole or not at all."""
    if "status" not in getattr(result, "data_vars", ()):
        raise ModelError("save_sweep takes the result of `sweep`, or a slice that keeps `status`.")
    path = Path(path).expanduser()
    check_savable(path)
    others = {*result.dims} - {*result["status"].dims, "index"}
    if others and _format(path) is as_csv:
        raise ModelError(
            f"A CSV table cannot hold the dimension {min(map(str, others))!r}. Use .nc."
        )
    for name in [str(name) for name, values in result.items() if values.dtype.kind == "c"]:
        parts = {f"{name}_re": result[name].real, f"{name}_im": result[name].imag}
        result = result.drop_vars(name).assign(parts)  # neither kind of file has complex numbers
    with replacing(path) as partial:
        _format(path).write(with_format(result), partial)


def load_sweep(path: str | os.PathLike[str]) -> Dataset:
    """Read a file that `save_sweep` or `symgen sweep` wrote.

    NetCDF gives the Dataset as it was. CSV gives its columns along the one dimension `point`.
    From either, a chart's multipliers come as `multipliers_re` and `multipliers_im`.
    """
    path = Path(path).expanduser()
    storage = _format(path)
    with _reading(path):
        version = storage.version(path)
    check_format(str(path), version, TEXT_FORMAT)
    with _reading(path):
        result: Dataset = storage.read(path)
    return result


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError, KeyError, csv.Error) as error:
        if isinstance(error, FileNotFoundError):
            cause = "there is no such file"
        elif isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):
            cause = str(error.strerror)
        else:
            cause = "it is damaged or of another kind"
        raise ModelError(f"Cannot read a sweep from {path}: {cause}.") from error

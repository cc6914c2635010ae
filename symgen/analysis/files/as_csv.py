"""A sweep as a plain table: one row of names, then a row for each orbit, and nothing else."""

from __future__ import annotations

import csv
import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from xarray import Dataset

_MARKED = "utf-8-sig"
_ROWS_AT_ONCE = 1 << 14
_NUMBERED = re.compile(r"(.+)_(\d+)")


def _as_text(name: str) -> str:
    """A spreadsheet would run =A1 or -x, and make a number of 1e5; an apostrophe stops it."""
    first = name[:1]
    return name if first.isalpha() or first in ("_", "\\") else f"'{name}"


def write(result: Dataset, path: Path) -> None:
    """The columns are the swept names, status, the quantities, and format_version."""
    status = result["status"]
    columns: list[tuple[str, np.ndarray]] = []
    swept = [name for name in result.coords if name not in ("index", "point")]
    for name in (*swept, "status", *(name for name in result.data_vars if name != "status")):
        # Broadcasting makes views, so a grid's coordinates are spelt out a block at a time.
        array = result[name].broadcast_like(status).transpose(*status.dims, ...)
        if "index" in array.dims:
            columns += [(f"{name}_{i}", array.sel(index=i).values) for i in array["index"].values]
        else:
            columns.append((str(name), array.values))
    write_columns(columns, result.attrs["format_version"], path)


def write_columns(columns: Sequence[tuple[str, np.ndarray]], version: int, path: Path) -> None:
    """Named arrays of one shape, and after them format_version."""
    first = columns[0][1]
    columns = [*columns, ("format_version", np.broadcast_to(version, first.shape))]

    # Excel takes a file for UTF-8 only if it is marked. Other readers would rather it were not.
    encoding = "utf-8" if all(name.isascii() for name, _ in columns) else _MARKED
    with path.open("w", encoding=encoding, newline="") as file:
        rows = csv.writer(file)
        rows.writerow(_as_text(name) for name, _ in columns)
        for start in range(0, first.size, _ROWS_AT_ONCE):
            block = (values.flat[start : start + _ROWS_AT_ONCE].tolist() for _, values in columns)
            rows.writerows(zip(*block, strict=True))


def version(path: Path) -> int:
    with path.open(encoding=_MARKED, newline="") as file:
        return int(next(csv.DictReader(file), {})["format_version"] or "")


def read(path: Path) -> Dataset:
    import xarray as xr

    with path.open(encoding=_MARKED, newline="") as file:
        names = [name.removeprefix("'") for name in next(csv.reader(file))]
        fields = [("", object if name == "status" else float) for name in names]
        rows = np.loadtxt(file, fields, delimiter=",", ndmin=1)
    columns = [rows[field] for field in rows.dtype.names or ()]

    status = names.index("status")
    coords: dict[str, Any] = {names[i]: ("point", columns[i]) for i in range(status)}
    variables: dict[str, Any] = {}
    indexed: dict[str, dict[int, np.ndarray]] = {}
    for name, column in zip(names[status:-1], columns[status:-1], strict=True):
        if match := _NUMBERED.fullmatch(name):
            indexed.setdefault(match[1], {})[int(match[2])] = column
        else:
            variables[name] = ("point", column)
    for name, parts in reversed(indexed.items()):
        variables = {name: (("point", "index"), np.column_stack([*parts.values()]))} | variables
        coords["index"] = list(parts)
    return xr.Dataset(variables, coords, {"format_version": version(path)})

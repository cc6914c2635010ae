"""A sweep as a plain table: one row of names, then a row for each orbit, and nothing else."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

import numpy as np

from symgen.analysis.files.labels import TEXTS, labels_of

if TYPE_CHECKING:
    from xarray import Dataset

Columns = list[tuple[str, np.ndarray]]  # named arrays of one shape

_MARKED = "utf-8-sig"
_ROWS_AT_ONCE = 1 << 14
_NUMBERED = re.compile(r"(.+)_(\d+)")
_INDEXED = ("exponents", "errors", "multipliers_re")
_TRUTH_OR_DATE = re.compile(
    r"true|false|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[ ./-]*\d[\d ,./:-]*", re.I
)


def _as_text(text: str) -> str:
    """A spreadsheet would run =A1 or -x, and convert 1e5 or May 5; an apostrophe stops it."""
    first = text[:1]
    is_word = first.isalpha() or first in ("", "_", "\\")
    return text if is_word and not _TRUTH_OR_DATE.fullmatch(text) else f"'{text}"


def write(result: Dataset, path: Path) -> None:
    write_columns(table_of(result), path)


def table_of(result: Dataset) -> Columns:
    """The swept names, status, the quantities, format_version, the verdict and the labels."""
    status, labels = result["status"], labels_of(result)

    def columns(name: Any) -> Columns:
        # Broadcasting makes views, so a grid's coordinates are spelt out a block at a time.
        array = result[name].broadcast_like(status).transpose(*status.dims, ...)
        if "index" in array.dims:
            return [(f"{name}_{i}", array.sel(index=i).values) for i in array["index"].values]
        return [(str(name), array.values)]

    swept = [name for name in result.coords if name not in ("index", "point", *labels)]
    names = (
        *swept,
        "status",
        *(name for name in result.data_vars if name not in ("status", *TEXTS)),
    )
    table = stamped([c for name in names for c in columns(name)], result.attrs["format_version"])
    # Last, so that the columns of format 1 keep their places.
    texts = [*(name for name in TEXTS if name in result.data_vars), *labels]
    return table + [column for name in texts for column in columns(name)]


def stamped(columns: Columns, version: int) -> Columns:
    return [*columns, ("format_version", np.broadcast_to(version, columns[0][1].shape))]


def write_columns(columns: Columns, path: Path) -> None:
    # Excel takes a file for UTF-8 only if it is marked. Other readers would rather it were not.
    is_ascii = all(name.isascii() for name, _ in columns) and all(
        str(text).isascii() for _, values in columns if _is_text(values) for text in values.flat
    )
    with path.open("w", encoding="utf-8" if is_ascii else _MARKED, newline="") as file:
        print_columns(columns, file)


def print_columns(columns: Columns, file: TextIO) -> None:
    rows = csv.writer(file)
    rows.writerow(_as_text(name) for name, _ in columns)
    for start in range(0, columns[0][1].size, _ROWS_AT_ONCE):
        block = (_cells(values.flat[start : start + _ROWS_AT_ONCE]) for _, values in columns)
        rows.writerows(zip(*block, strict=True))


def _is_text(values: np.ndarray) -> bool:
    return values.dtype.kind in "OU"


def _cells(values: np.ndarray) -> list[Any]:
    cells = values.tolist()
    if not _is_text(values):
        return cells
    spelled = {cell: _as_text(str(cell)) for cell in set(cells)}
    return [spelled[cell] for cell in cells]


def version(path: Path) -> int:
    with path.open(encoding=_MARKED, newline="") as file:
        return int(next(csv.DictReader(file), {})["format_version"] or "")


def read(path: Path) -> Dataset:
    import xarray as xr

    with path.open(encoding=_MARKED, newline="") as file:
        names = [name.removeprefix("'") for name in next(csv.reader(file))]
        status, stamp = names.index("status"), names.index("format_version")
        fields = [("", object if i == status or i > stamp else float) for i in range(len(names))]
        remarks = None if names[stamp + 1 :] else "#"  # a label may hold that sign
        rows = np.loadtxt(file, fields, delimiter=",", comments=remarks, quotechar='"', ndmin=1)
    columns = [rows[field] for field in rows.dtype.names or ()]

    coords: dict[str, Any] = {names[i]: ("point", columns[i]) for i in range(status)}
    for name, cells in zip(names[stamp + 1 :], columns[stamp + 1 :], strict=True):
        coords[name] = ("point", np.array([cell.removeprefix("'") for cell in cells], object))
    quantities = dict(zip(names[status:stamp], columns[status:stamp], strict=True))
    variables: dict[str, Any] = {}
    for name, parts in _along_index(quantities).items():
        stacked = np.column_stack([quantities.pop(column) for column in parts.values()])
        variables[name], coords["index"] = (("point", "index"), stacked), list(parts)
    variables |= {name: ("point", column) for name, column in quantities.items()}
    variables |= {name: coords.pop(name) for name in TEXTS if name in names[stamp:]}
    return xr.Dataset(variables, coords, {"format_version": version(path)})


def _along_index(names: Iterable[str]) -> dict[str, dict[int, str]]:
    """The columns that are numbered as the exponents are. A kept state's x_1 is only a name."""
    numbered: dict[str, dict[int, str]] = {}
    for match in filter(None, map(_NUMBERED.fullmatch, names)):
        numbered.setdefault(match[1], {})[int(match[2])] = match[0]
    index = next((list(numbered[name]) for name in _INDEXED if name in numbered), None)
    return {name: parts for name, parts in numbered.items() if list(parts) == index}

"""Reading a table of points from a file, however a person or a spreadsheet saved it."""

import os
import warnings
from array import array
from collections.abc import Iterable, Sequence
from itertools import chain, islice
from pathlib import Path

import numpy as np

from symgen import limits
from symgen.analysis.files.table_header import Header, find_header
from symgen.analysis.files.table_numbers import Numbers
from symgen.analysis.files.table_rows import rows
from symgen.analysis.files.table_text import find_encoding, lines
from symgen.errors import ModelError

_HEAD = 200  # lines among which the header is sought


def read_table(
    path: str | os.PathLike[str], names: Sequence[str], labels: Sequence[str] = ()
) -> dict[str, np.ndarray]:
    """The columns of the table at `path`: numbers under `names`, and text under `labels`."""
    try:
        data = Path(path).expanduser().read_bytes()
    except OSError as error:
        raise ModelError(f"Cannot read the points in {path}: {error.strerror}.") from None
    try:
        encoding = find_encoding(data, [*names, *labels])
        rest = lines(data, encoding)
        head = list(islice(rest, _HEAD))
        header = find_header(head, names, labels)
        body = (line for line in chain(head, rest) if line[0] > header.row)
        columns = _columns(header, rows(header, body, str(path)))
    except ModelError as error:
        raise ModelError(f"In {path}, {error}") from None
    guessed = (text for name in labels for text in columns[name] if not text.isascii())
    if not encoding.startswith("utf") and (example := next(guessed, None)):
        warnings.warn(
            f"{path} does not say its encoding, so its labels were read as {encoding}, as in "
            f"{example[:40]!r}. If that is wrong, save the table as UTF-8.",
            stacklevel=1,
        )
    return columns


def _columns(header: Header, body: Iterable[tuple[int, list[str]]]) -> dict[str, np.ndarray]:
    numbers = Numbers(header.separator)
    texts: dict[str, list[str]] = {name: [] for name in header.labels}
    columns = {name: array("d") for name in header.names if name and name not in texts}
    width, count = len(header.names), 0
    for row, cells in body:
        if len(cells) > width:
            raise ModelError(
                f"row {row} goes on to column {len(cells)}, but the header in row {header.row} "
                f"ends at column {width}. Name every column; if commas mark decimals, part the "
                "cells with semicolons."
                + (" Put a label that holds the separator in quotes." if texts else "")
            )
        cells += [""] * (width - len(cells))
        for column, (name, cell) in enumerate(zip(header.names, cells, strict=True), start=1):
            if name in texts:
                texts[name].append(cell)
            elif name is not None:
                columns[name].append(numbers.read(cell, row, name))
            elif cell and not (column == 1 and cell in (str(count), str(count + 1))):
                # The exception is the row numbers that pandas and R write under no name.
                raise ModelError(
                    f"row {row}, column {column} holds {cell[:40]!r}, but the column has no "
                    "name. Name it, or remove it."
                )
        count += 1
        if count > limits.MAX_SWEEP_POINTS:
            raise ModelError(f"there are over {limits.MAX_SWEEP_POINTS:,} rows. Split the table.")
    if not count:
        raise ModelError(f"nothing follows the header in row {header.row}. Add a row of numbers.")
    numbers.check_unambiguous()
    table = {name: np.frombuffer(values) for name, values in columns.items()}
    return table | {name: np.array(cells, object) for name, cells in texts.items()}

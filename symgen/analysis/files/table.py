"""Reading a table of points from a file, however a person or a spreadsheet saved it."""

import os
from array import array
from collections.abc import Iterable, Sequence
from itertools import chain, islice
from pathlib import Path

import numpy as np

from symgen import limits
from symgen.analysis.files.table_header import Header, Line, find_header
from symgen.analysis.files.table_numbers import Numbers
from symgen.analysis.files.table_text import find_encoding, is_comment, lines, split
from symgen.errors import ModelError

_HEAD = 200  # lines among which the header is sought


def read_table(path: str | os.PathLike[str], names: Sequence[str]) -> dict[str, np.ndarray]:
    """The columns of the table at `path`, each headed by one of `names`."""
    try:
        data = Path(path).expanduser().read_bytes()
    except OSError as error:
        raise ModelError(f"Cannot read the points in {path}: {error.strerror}.") from None
    try:
        rest = lines(data, find_encoding(data, names))
        head = list(islice(rest, _HEAD))
        header = find_header(head, names)
        return _columns(header, (line for line in chain(head, rest) if line[0] > header.row))
    except ModelError as error:
        raise ModelError(f"In {path}, {error}") from None


def _columns(header: Header, body: Iterable[Line]) -> dict[str, np.ndarray]:
    numbers = Numbers(header.separator)
    columns = {name: array("d") for name in header.names if name is not None}
    width, count = len(header.names), 0
    for row, line in body:
        cells = split(line, header.separator)
        if is_comment(line) or cells == header.cells:  # joined files repeat their header
            continue
        if len(cells) > width:
            raise ModelError(
                f"row {row} goes on to column {len(cells)}, but the header in row {header.row} "
                f"ends at column {width}. Name every column; if commas mark decimals, part the "
                "cells with semicolons."
            )
        cells += [""] * (width - len(cells))
        for column, (name, cell) in enumerate(zip(header.names, cells, strict=True), start=1):
            if name is not None:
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
    return {name: np.frombuffer(values) for name, values in columns.items()}

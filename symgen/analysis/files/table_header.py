"""Finding a table's header among the titles and remarks above it, and what its columns name."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from symgen.analysis.files.labels import cure_for
from symgen.analysis.files.table_numbers import is_number
from symgen.analysis.files.table_text import SEPARATORS, is_comment, plain, split
from symgen.errors import ModelError
from symgen.text import listing

Line = tuple[int, str]


@dataclass(frozen=True)
class Header:
    row: int
    cells: list[str]
    names: list[str | None]  # the model's name or the label for each cell, if it has one
    labels: Sequence[str]
    separator: str | None  # of the rows below
    fit: float  # the share of the next row that suits these columns, if it has as many cells

    def plausibility(self) -> tuple[bool, bool, bool, int, float]:
        known = sum(name is not None for name in self.names)
        unknown = sum(map(bool, self.cells)) - known
        fits = self.fit >= 0.5
        return known > 0 and fits, known > 0, fits, known - unknown, self.fit


def find_header(head: Sequence[Line], names: Sequence[str], labels: Sequence[str]) -> Header:
    """The line of `head` that reads best as a header; of equals, the first."""
    if not head:
        raise ModelError("it is empty. It needs a row of names, then a row for each orbit.")
    header = max(_readings(head, _namer([*names, *labels]), labels), key=Header.plausibility)
    # Of joined files, a later header may read better, but the rows begin below the first.
    text = dict(head)[header.row]
    header = replace(header, row=next(row for row, line in head if line == text))
    for row, line in head:
        cells = split(line, header.separator)
        # Taking such a row for a title would drop an orbit without a word.
        if row <= header.row and _fit(cells, header.names, labels) == 1:
            example = " ".join(names[:2])
            raise ModelError(
                f"row {row} holds numbers, but no row above it names the columns. Add one "
                f"(with numpy's savetxt, header={example!r}). The model has: {', '.join(names)}."
            )
    _check_names(header, names)
    return header


def _readings(
    head: Sequence[Line], name_in: Callable[[str], str | None], labels: Sequence[str]
) -> Iterator[Header]:
    for position, (row, line) in enumerate(head):
        below = next((text for _, text in head[position + 1 :] if not is_comment(text)), "")
        commented = line.lstrip().startswith("#")
        for separator in SEPARATORS:
            cells = split(line.lstrip("# ") if commented else line, separator)
            names = [name_in(cell) for cell in cells]
            # savetxt writes its header as it was typed, whatever parts the numbers.
            for parting in (separator, *SEPARATORS) if commented else (separator,):
                fit = _fit(split(below, parting), names, labels)
                yield Header(row, cells, names, labels, parting, fit)


def _fit(cells: list[str], names: list[str | None], labels: Sequence[str]) -> float:
    """The share of numbers among the cells that are no labels. Labels at the end may be empty."""
    if len(cells) > len(names) or any(name not in labels for name in names[len(cells) :]):
        return 0
    numbers = [is_number(c) for c, name in zip(cells, names, strict=False) if name not in labels]
    return sum(numbers) / max(len(numbers), 1)


def _namer(names: Sequence[str]) -> Callable[[str], str | None]:
    """A function from a cell to the name it spells, in any form that can mean no other name."""
    alike: dict[str, list[str]] = {}
    for name in names:
        alike.setdefault(plain(name).casefold(), []).append(name)

    def name_in(cell: str) -> str | None:
        for text in (cell, cell.removeprefix("'")):  # the apostrophe that keeps a cell text
            meant = alike.get(plain(text).casefold(), [])
            exact = [name for name in meant if name == text]
            if len(exact or meant) == 1:
                return (exact or meant)[0]
        return None

    return name_in


def _check_names(header: Header, names: Sequence[str]) -> None:
    for column, (cell, name) in enumerate(zip(header.cells, header.names, strict=True), start=1):
        place = f"row {header.row}, column {column}"
        if cell and name is None:
            raise ModelError(f"{place}: the model has no {cell[:60]!r}. {cure_for(cell, names)}")
        if name is not None and name in header.names[: column - 1]:
            raise ModelError(f"{place}: {name!r} heads two columns. Remove one.")
    if absent := [label for label in header.labels if label not in header.names]:
        raise ModelError(
            f"the header in row {header.row} has no column {absent[0]!r} to take as a label. "
            f"It has: {listing(header.cells)}."
        )
    if not set(header.names).intersection(names):
        raise ModelError(f"no row names a column of numbers. The model has: {', '.join(names)}.")

"""The rows below a table's header, told apart from the remarks among them."""

import re
import warnings
from collections.abc import Iterator

from symgen.analysis.files.table_header import Header, Line
from symgen.analysis.files.table_numbers import is_number
from symgen.analysis.files.table_text import ends_in_quotes, is_comment, split
from symgen.errors import ModelError
from symgen.text import listing

# A spreadsheet's error in small letters, or its sign for a number too wide to show.
_LOST_NUMBER = re.compile(r"#\S+[!?]|#{3,}")


def rows(header: Header, body: Iterator[Line], source: str) -> Iterator[tuple[int, list[str]]]:
    """Each row's number and cells. A remark that could have been a row earns a warning."""
    doubtful = []
    for row, line in body:
        cells = split(line, header.separator)
        if cells == header.cells:  # joined files repeat their header
            continue
        # A label may well begin with #.
        if is_comment(line) and not (header.names[0] in header.labels and _is_row(cells, header)):
            if not _resembles_row(line, header):
                continue
            if not _LOST_NUMBER.fullmatch(cells[0]):
                doubtful.append(str(row))
                continue
        if header.labels and ends_in_quotes(line, header.separator):
            cells = split(_to_closing_quote(row, line, body, header), header.separator)
        yield row, cells
    if doubtful:
        warnings.warn(
            f"In {source}, these rows look like data, but begin with # and were skipped: "
            f"{listing(doubtful)}. Mend or remove them.",
            stacklevel=1,
        )


def _is_row(cells: list[str], header: Header) -> bool:
    """Whether each column of numbers has one."""
    named = zip(header.names, cells + [""] * len(header.names), strict=False)
    return all(is_number(cell) for name, cell in named if name and name not in header.labels)


def _resembles_row(line: str, header: Header) -> bool:
    bare = split(line.lstrip().lstrip("# "), header.separator)
    numbers = sum(map(is_number, bare))
    cells = split(line, header.separator)
    all_errors = len(cells) == len(header.names) and all(re.fullmatch(r"#\S+", c) for c in cells)
    return all_errors or 2 * numbers >= max(len(bare) - len(header.labels), 1)


def _to_closing_quote(row: int, line: str, body: Iterator[Line], header: Header) -> str:
    """A spreadsheet quotes a label of several lines. A stray quote must not swallow rows."""

    def stands_alone(text: str) -> bool:
        return _is_row(split(text.replace('"', ""), header.separator), header)

    parts = [line]
    for _, more in body:
        closes = more.count('"') % 2
        if stands_alone(more) and (stands_alone(line) or not closes):
            break
        parts.append(more)
        if closes:
            return "\n".join(parts)
    raise ModelError(f"row {row} opens a quotation that is not closed. Close it, or remove it.")

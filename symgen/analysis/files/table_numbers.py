"""The numbers of a table, which may mark their decimals with a point or with a comma."""

import math
import re

from symgen.analysis.files.table_text import plain
from symgen.errors import ModelError

_NUMBER = re.compile(r"[+-]?(?:\d+([.,])?\d*|([.,])\d+)(?:[eE][+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,250: a fraction, or over a thousand?
_WORDS = {".": "point", ",": "comma"}


def _ascii(cell: str) -> str:
    if cell.isascii():
        return cell
    # Only full-width forms: normalising all would read 10² as 102.
    return "".join(plain(c) if "！" <= c <= "～" else c for c in cell).replace("−", "-")


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(_ascii(cell)) is not None


class Numbers:
    """Reads the cells of one table, all of which must use the same decimal mark."""

    def __init__(self, separator: str | None) -> None:
        # Spreadsheets part cells with semicolons where the comma marks decimals.
        self._usual_mark = "," if separator == ";" else "."
        self._first: tuple[str, str] | None = None  # the first mark seen, and where
        self._certain = False  # whether some cell's mark cannot be parting thousands

    def read(self, cell: str, row: int, column: str) -> float:
        text = _ascii(cell)
        match = _NUMBER.fullmatch(text)
        if match is None or not math.isfinite(value := float(text.replace(",", "."))):
            found = f"holds {cell[:40]!r}" if cell else "is empty"
            raise ModelError(
                f"row {row}, column {column!r} {found}. It needs a finite number such as -1250.5, "
                "with no unit or thousands separator."
            )
        if mark := match[1] or match[2]:
            if self._first is None:
                self._first = mark, f"{cell!r} in row {row}, column {column!r}"
            elif mark != self._first[0]:
                raise ModelError(
                    f"{cell!r} in row {row}, column {column!r} has a {_WORDS[mark]}, but "
                    f"{self._first[1]} has a {_WORDS[self._first[0]]}. Use one decimal mark "
                    "throughout, and no thousands separator."
                )
            self._certain = self._certain or not _GROUPED.fullmatch(text)
        return value

    def check_unambiguous(self) -> None:
        """Refuse a table whose every mark could as well be a thousands separator."""
        if self._first and not self._certain and self._first[0] != self._usual_mark:
            mark, place = self._first
            raise ModelError(
                f"the {_WORDS[mark]} of {place} may mark decimals or thousands. Add a zero at "
                "the end if it marks decimals; else leave it out."
            )

"""The text of a table: its encoding, and the lines and cells that it splits into."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Iterator, Sequence

from symgen.errors import ModelError

SEPARATORS = ("\t", ";", ",", None)  # None is any run of spaces

_MARKS = {  # UTF-32's marks begin with UTF-16's, so they come first
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_CODE_PAGES = [
    f"cp{page}" for page in (1252, 1250, 1251, *range(1253, 1259), 874, 932, 936, 949, 950)
]
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_EXCLAIMED = re.compile(r"#([^\s,;]+)[!?](?:[\s,;]|$)")
_HEAD = 1 << 14  # bytes that are enough to hold the header


def plain(text: str) -> str:
    """`text` without the differences that no reader sees, as between the micro sign and mu."""
    return unicodedata.normalize("NFKC", text).replace("\ufeff", "").strip()


def find_encoding(data: bytes, names: Sequence[str]) -> str:
    """The encoding of a table whose header holds some of `names`."""
    if data.startswith(_WORKBOOKS):
        raise ModelError("this is a workbook or an archive, not text. Save the sheet as CSV.")
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    head = data[:_HEAD]
    if b"\0" in head:
        # Digits in UTF-16 have a zero byte each, always on the same side.
        fewer, more = sorted((head[0::2].count(0), head[1::2].count(0)))
        if more < len(head) / 8 or fewer > more / 8:
            raise ModelError("this is not a text file. Save the table as CSV.")
        return "utf-16-be" if head[0::2].count(0) == more else "utf-16-le"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return _code_page(head, names)
    return "utf-8"


def _code_page(head: bytes, names: Sequence[str]) -> str:
    """Numbers read alike in every code page, so take the one that spells the model's names."""
    foreign = [plain(name) for name in names if not name.isascii()]
    readings: dict[frozenset[str], str] = {}
    for page in _CODE_PAGES:
        text = plain(head.decode(page, errors="replace"))
        readings.setdefault(frozenset(name for name in foreign if name in text), page)
    best = max(readings, key=len)
    for other, page in readings.items():
        if not other <= best:
            raise ModelError(
                f"the header names {min(best - other)!r} in the code page {readings[best]}, but "
                f"{min(other - best)!r} in {page}. Save the table as UTF-8."
            )
    return readings[best]


def lines(data: bytes, encoding: str) -> Iterator[tuple[int, str]]:
    """The lines that hold anything, numbered as an editor numbers them."""
    text = io.TextIOWrapper(io.BytesIO(data), encoding, errors="replace", newline=None)
    for number, line in enumerate(text, start=1):
        if line.replace('""', "").strip(" \t\n,;\xa0\x1a"):
            yield number, line.rstrip("\n")


def split(line: str, separator: str | None) -> list[str]:
    """The cells of a line, trimmed, without the empty ones at its end."""
    if '"' in line and len(line) < csv.field_size_limit():
        line = line if separator else line.strip()
        cells = next(csv.reader([line], delimiter=separator or " ", skipinitialspace=True))
    else:
        cells = line.split(separator)
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def ends_in_quotes(line: str, separator: str | None) -> bool:
    """Whether the last cell of a line goes on in the next."""
    if line.count('"') % 2 == 0 or len(line) >= csv.field_size_limit() - 1:
        return False
    reader = csv.reader([line, ""], delimiter=separator or " ", skipinitialspace=True)
    next(reader)
    return reader.line_num > 1


def is_comment(line: str) -> bool:
    """Whether a line is a remark; a spreadsheet's #N/A or #¡DIV/0! is a bad value, not a remark."""
    text = line.lstrip()
    if not text.startswith("#"):
        return False
    # An error's name is in capitals or, in a script that has none, ends in ! or ?.
    name, exclaimed = text[1:].lstrip("¡¿"), _EXCLAIMED.match(text)
    in_capitals = name[:1].isupper() and name[:2].isupper()
    return not (in_capitals or (exclaimed and exclaimed[1] == exclaimed[1].upper()))

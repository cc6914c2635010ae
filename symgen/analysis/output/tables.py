"""A result as a small table, for a terminal and for a notebook."""

import textwrap
from typing import NamedTuple

from symgen.text import html_text

MOST_ROWS = 20
COLUMNS = 80
Row = tuple[str, ...]


class Table(NamedTuple):
    title: str
    headings: Row
    rows: list[Row]
    footer: list[str]

    def as_text(self) -> str:
        rows = [self.headings, *self._shortened()]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        table = ["  " + "   ".join(map(str.rjust, row, widths)).rstrip() for row in rows]
        footer = [line for note in self.footer for line in textwrap.wrap(note, COLUMNS)]
        return "\n".join([self.title, "", *table, *([""] if footer else []), *footer])

    def as_html(self) -> str:
        def row(cells: Row, tag: str) -> str:
            return f"<tr>{''.join(f'<{tag}>{cell}</{tag}>' for cell in cells)}</tr>"

        body = "".join(row(cells, "td") for cells in self._shortened())
        table = f"<table><thead>{row(self.headings, 'th')}</thead><tbody>{body}</tbody></table>"
        lines = "<br>".join(map(html_text, self.footer))
        return f"<div><p><b>{html_text(self.title)}</b></p>{table}<p>{lines}</p></div>"

    def _shortened(self) -> list[Row]:
        rows, half = self.rows, MOST_ROWS // 2
        gap = ("...", *[""] * (len(self.headings) - 1))
        return rows if len(rows) <= MOST_ROWS else [*rows[:half], gap, *rows[-half:]]

"""A result as a small table, for a terminal and for a notebook."""

import math
from typing import TYPE_CHECKING

import numpy as np

from symgen.text import html_text, plain_text

if TYPE_CHECKING:
    from symgen.analysis.result import Result

MOST_ROWS, MOST_SPANS = 20, 4
HEADINGS = ("", "exponent", "error")
Row = tuple[str, ...]


def as_text(result: "Result", noise: float) -> str:
    return as_text_table(_title(result), HEADINGS, _rows(result, noise), _footer(result))


def as_html(result: "Result", noise: float) -> str:
    return as_html_table(_title(result), HEADINGS, _rows(result, noise), _footer(result))


def as_text_table(title: str, headings: Row, rows: list[Row], footer: list[str]) -> str:
    rows = [headings, *rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    table = ["  " + "   ".join(map(str.rjust, row, widths)).rstrip() for row in rows]
    return "\n".join([title, "", *table, *([""] if footer else []), *footer])


def as_html_table(title: str, headings: Row, rows: list[Row], footer: list[str]) -> str:
    def row(cells: Row, tag: str) -> str:
        return f"<tr>{''.join(f'<{tag}>{cell}</{tag}>' for cell in cells)}</tr>"

    body = "".join(row(cells, "td") for cells in rows)
    table = f"<table><thead>{row(headings, 'th')}</thead><tbody>{body}</tbody></table>"
    lines = "<br>".join(map(html_text, footer))
    return f"<div><p><b>{html_text(title)}</b></p>{table}<p>{lines}</p></div>"


def shortened(rows: list[Row]) -> list[Row]:
    half, gap = MOST_ROWS // 2, ("...", *[""] * (len(rows[0]) - 1))
    return rows if len(rows) <= MOST_ROWS else [*rows[:half], gap, *rows[-half:]]


def notes(near_zero: np.ndarray, drifting: np.ndarray, missed: float | None) -> list[str]:
    lines = []
    if near_zero.any():
        lines.append(f"{_exponents(near_zero)} cannot be told from zero.")
    if drifting.any():
        verb = "has" if drifting.sum() == 1 else "have"
        lines.append(f"{_exponents(drifting)} {verb} not settled: the run's two halves disagree.")
    if missed is not None:
        lines.append(f"The cap on the duration came before the precision {missed:g}.")
    return lines


def _title(result: "Result") -> str:
    name = plain_text(result.model.name)
    if result.model.discrete:
        return f"{name} over {_counted(result.duration, 'iteration')} ({result.method})"
    how = f"{result.method}, {result.integrator}, {_counted(result.steps, 'step')}"
    return f"{name} over time {result.duration:g} ({how})"


def _counted(number: float, noun: str) -> str:
    return f"{number:,.0f} {noun}{'s' * (number != 1)}"


def _rows(result: "Result", noise: float) -> list[Row]:
    """Down to two digits of the smallest error, but no finer than the integrator resolves."""
    finite = np.isfinite(result.exponents)
    largest = max(abs(result.exponents[finite]).max(initial=0), noise)
    scale = math.floor(math.log10(largest)) if largest else 0
    error = max(result.errors[finite].min(initial=math.inf), 10 * noise, largest * 1e-6)
    digits = max(3, scale + 1 - math.floor(math.log10(min(error, largest) or 1)))
    if largest <= noise:
        form = error_form = f".{max(-scale, 1)}f" if scale > -12 else ".1e"
    elif -5 <= scale <= 6:
        form = error_form = f".{max(digits - scale, 0)}f"
    else:
        form, error_form = f".{digits}e", ".1e"
    rows: list[Row] = [
        (str(index), f"{exponent:z{form}}", f"{error:{error_form}}")
        for index, (exponent, error) in enumerate(
            zip(result.exponents, result.errors, strict=True), 1
        )
    ]
    return shortened(rows)


def _footer(result: "Result") -> list[str]:
    lines = []
    if result.kaplan_yorke is not None:
        lines.append(f"Kaplan-Yorke dimension: {result.kaplan_yorke:.3f}")
    if result.energy_drift is not None:
        lines.append(f"Energy drift: {result.energy_drift:.1e}")
    return lines + result.notes


def _exponents(chosen: np.ndarray) -> str:
    """Such as "Exponent 2" or "Exponents 1, 3 to 6"."""
    edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False)).reshape(-1, 2)
    spans = [
        f"{first + 1} to {last}"
        if last - first > 2
        else ", ".join(map(str, range(first + 1, last + 1)))
        for first, last in edges[:MOST_SPANS]
    ]
    others = int(np.diff(edges[MOST_SPANS:]).sum())
    rest = f" and {others} more" if others else ""
    return f"Exponent{'s' * (int(chosen.sum()) > 1)} {', '.join(spans)}{rest}"

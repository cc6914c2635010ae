"""Markdown that also reads well in a terminal."""

import textwrap
from collections.abc import Iterable, Sequence

WIDTH = 100


def heading(title: str, level: int = 2) -> None:
    _block([f"{'#' * level} {title}"])


def paragraph(text: str) -> None:
    _block(_wrapped(text))


def bullets(items: Iterable[str]) -> None:
    _block([line for item in items for line in _wrapped(f"- {item}", indent="  ")])


def table(header: Sequence[str], rows: Iterable[Sequence[object]], labels: int = 1) -> None:
    """The first `labels` columns are set to the left, and the rest to the right."""
    cells = [[str(cell) for cell in row] for row in (header, *rows)]
    widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * (w - 1) + ("-" if i < labels else ":") for i, w in enumerate(widths)])
    formats = [f"{'<' if i < labels else '>'}{w}" for i, w in enumerate(widths)]
    _block([f"| {' | '.join(map(format, row, formats))} |" for row in cells])


def figure(value: float) -> str:
    """Three digits, or all those before the point."""
    return f"{value:,.0f}" if value >= 99.95 else f"{value:#.3g}"


def _wrapped(text: str, indent: str = "") -> list[str]:
    words = " ".join(text.split())
    return textwrap.wrap(words, WIDTH, subsequent_indent=indent, break_on_hyphens=False)


def _block(lines: list[str]) -> None:
    if lines:
        print(*lines, "", sep="\n", flush=True)

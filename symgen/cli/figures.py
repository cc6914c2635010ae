"""Saving a command's picture, with no window and no half-written file."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

FORMATS = (".png", ".pdf", ".svg", ".eps", ".ps", ".jpg", ".jpeg", ".tif", ".tiff", ".webp")


def save_plot(draw: Callable[[], Any], path: Path, dpi: int | None = None) -> None:
    """Save the figure of the axes that `draw` returns."""
    import matplotlib

    matplotlib.use("agg")
    from matplotlib import pyplot

    from symgen.analysis.files.atomic import replacing
    from symgen.plot.style import style

    figure = draw().figure
    with style(), replacing(path) as partial:
        figure.savefig(partial, format=path.suffix[1:].lower(), dpi=dpi)
    pyplot.close(figure)

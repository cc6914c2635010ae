"""Saving a command's picture, with no window and no half-written file."""

from __future__ import annotations

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from symgen.errors import SymgenError

FORMATS = (".png", ".pdf", ".svg", ".eps", ".ps", ".jpg", ".jpeg", ".tif", ".tiff", ".webp")


def save_plot(draw: Callable[[], Any], path: Path, dpi: int | None = None) -> None:
    """Save the figure of the axes that `draw` returns."""
    _use_no_window()
    from matplotlib import pyplot

    from symgen.analysis.files.atomic import replacing
    from symgen.plot.style import style

    try:
        figure = draw().figure
        with style(), replacing(path) as partial:
            figure.savefig(partial, format=path.suffix[1:].lower(), dpi=dpi)
    except SymgenError:
        raise
    except (ArithmeticError, ValueError, RuntimeError, MemoryError) as error:
        # These are how matplotlib refuses numbers that are too large or too many.
        raise SymgenError(f"Cannot draw {path}: {str(error) or 'out of memory'}.") from error
    pyplot.close(figure)


def _use_no_window() -> None:
    # matplotlib fails on import if this names a backend that only the calling notebook has.
    inherited = os.environ.pop("MPLBACKEND", None)
    try:
        import matplotlib
    finally:
        if inherited is not None:
            os.environ["MPLBACKEND"] = inherited
    matplotlib.use("agg")

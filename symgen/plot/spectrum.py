"""The Lyapunov spectrum against its index."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from symgen.errors import ModelError
from symgen.plot.style import COLOURS, axes, title

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_DOTS = 64


def plot_spectrum(result: Any, *, ax: "Axes | None" = None) -> "Axes":
    """Draw the exponents of `lyapunov`'s result against their index, and return the axes.

    The band or the bars are one standard error, and a dashed line marks the Kaplan-Yorke dimension.
    """
    if not hasattr(result, "kaplan_yorke"):
        raise ModelError("Expected the result of `lyapunov`. For a sweep, use `plot_sweep`.")
    exponents = np.where(np.isfinite(result.exponents), result.exponents, np.nan)
    errors = np.where(np.isfinite(result.errors), result.errors, 0)
    indices = np.arange(1, len(exponents) + 1)
    with axes(ax) as ax:
        ax.axhline(0, color="0.6", linewidth=0.6)
        if len(indices) <= MOST_DOTS:
            ax.errorbar(indices, exponents, errors, fmt="o", markersize=2.5, linewidth=0.8)
        else:
            (line,) = ax.plot(indices, exponents)
            band = exponents - errors, exponents + errors
            ax.fill_between(indices, *band, color=line.get_color(), alpha=0.25, linewidth=0)
        if dimension := result.kaplan_yorke:
            called = rf"$D_\mathrm{{KY}}$ = {dimension:.4g}"
            ax.axvline(dimension, color=COLOURS[1], linestyle="--", linewidth=0.8, label=called)
            ax.legend(loc="lower left")
        ax.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))
        ax.set_xlabel("index")
        ax.set_ylabel("Lyapunov exponent")
        ax.set_title(title(result.model.name, result.verdict))
    return ax

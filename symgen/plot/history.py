"""Running estimates of the exponents against time."""

import math
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.ticker import FixedLocator

from symgen.equations import Model
from symgen.plot.style import axes, title

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_LABELS = 7  # the palette's length
WIDEST_LINEAR = 8  # the ratio of scales past which a linear axis hides the smaller


def plot_history(
    model: Model,
    times: np.ndarray,
    history: np.ndarray,
    errors: np.ndarray,
    verdict: str,
    ax: "Axes | None",
) -> "Axes":
    """A curve for each exponent, over a band of one standard error about its final value."""
    with axes(ax) as ax:
        ax.set_xscale("log")
        _scale_exponents(ax, history, errors)
        for index, (curve, error) in enumerate(zip(history.T, errors, strict=True), 1):
            value = f"{curve[-1]:z.4g}".replace("-", "\N{MINUS SIGN}")
            name = rf"$\lambda_{{{index}}}$ = {value}"
            (line,) = ax.plot(times, curve, label=name, marker="." if len(times) < 16 else "")
            if np.isfinite(curve[-1] + error):
                band = curve[-1] - error, curve[-1] + error
                ax.axhspan(*band, color=line.get_color(), alpha=0.2, linewidth=0)
        ax.margins(x=0)
        ax.grid(axis="y", linewidth=0.4, alpha=0.4)
        ax.set_xlabel("iterations" if model.discrete else "time")
        ax.set_ylabel("Lyapunov exponent")
        ax.set_title(title(model.name, verdict))
        if len(errors) <= MOST_LABELS:
            ax.legend(frameon=True, edgecolor="none", framealpha=0.85)
    return ax


def _scale_exponents(ax: "Axes", history: np.ndarray, errors: np.ndarray) -> None:
    """Where far larger values would flatten the first exponent, turn logarithmic beyond it."""
    first = max(abs(history[-1, 0]), 3 * errors[0])
    widest = abs(history[np.isfinite(history)]).max(initial=0)
    if not 0 < WIDEST_LINEAR * first < widest:
        return
    width = max(first, 1e-4 * widest)
    ax.set_yscale("asinh", linear_width=width)
    powers = range(math.floor(math.log10(width)), math.ceil(math.log10(widest)) + 1)
    leads = (1, 3) if widest < 300 * width else (1,)
    ticks = [lead * 10.0**power for power in powers for lead in leads]
    ticks = [tick for tick in ticks if tick > 0.6 * width]
    ax.yaxis.set_major_locator(FixedLocator([*(-tick for tick in ticks[::-1]), 0, *ticks]))
    ax.yaxis.set_major_formatter(lambda tick, _: f"{tick:g}".replace("-", "\N{MINUS SIGN}"))
    ax.yaxis.set_minor_locator(FixedLocator([]))

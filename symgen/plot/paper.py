"""The figures of Habib and Ryne's paper, each one journal column wide."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from symgen.plot.style import COLOURS, axes

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from xarray import Dataset


def plot_chaotic_sea(points: Dataset) -> Axes:
    with axes() as ax:
        x, x_dot = points["x"].values.ravel(), points["x_dot"].values.ravel()
        ax.plot(x, x_dot, "o", color="black", markersize=0.3, markeredgewidth=0, rasterized=True)
        ax.set(xlabel="$x$", ylabel=r"$\dot{x}$", xlim=(-2.5, 2.5), ylim=(-1.5, 1.5))
        ax.minorticks_on()
    return ax


def plot_convergence(periods: np.ndarray, estimates: np.ndarray, error: float, sign: str) -> Axes:
    """One exponent's running estimate, over a band of one standard error about its last value."""
    last = estimates[-1]
    name = rf"\chi_{sign}"
    with axes() as ax:
        ax.plot(periods, estimates, color=COLOURS[0])
        ax.axhspan(last - error, last + error, color=COLOURS[0], alpha=0.18, linewidth=0)
        ax.set(xlabel="periods of the drive", ylabel=f"Lyapunov exponent ${name}$")
        ax.set_xlim(0, periods[-1])
        # The first estimates are far off, and would leave the rest of the axis empty.
        settled = np.append(estimates[periods > periods[-1] / 50], [last - error, last + error])
        margin = 0.25 * np.ptp(settled)
        ax.set_ylim(settled.min() - margin, settled.max() + 1.5 * margin)
        ax.ticklabel_format(axis="y", useOffset=False)
        ax.xaxis.set_major_formatter("{x:,.10g}")
        ax.minorticks_on()
        value = f"${name} = " + with_error(last, error, r" \pm ") + "$"
        ax.text(0.96, 0.95, value, transform=ax.transAxes, ha="right", va="top")
    return ax


def with_error(value: float, error: float, between: str) -> str:
    """A value and its error, both to the error's second digit."""
    places = max(0, 1 - math.floor(math.log10(error)))
    return f"{value:.{places}f}{between}{error:.{places}f}"

"""Running estimates of the exponents against time."""

from typing import TYPE_CHECKING

import numpy as np

from symgen.equations import Model
from symgen.plot.style import axes, label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_LABELS = 7  # the palette's length


def plot_history(
    model: Model, times: np.ndarray, history: np.ndarray, errors: np.ndarray, ax: "Axes | None"
) -> "Axes":
    """A curve for each exponent, over a band of one standard error about its final value."""
    with axes(ax) as ax:
        for index, (curve, error) in enumerate(zip(history.T, errors, strict=True), 1):
            (line,) = ax.plot(times, curve, label=rf"$\lambda_{{{index}}}$ = {curve[-1]:z.4g}")
            if np.isfinite(curve[-1] + error):
                band = curve[-1] - error, curve[-1] + error
                ax.axhspan(*band, color=line.get_color(), alpha=0.2, linewidth=0)
        ax.set_xlim(0, times[-1])
        ax.set_xlabel("iterations" if model.discrete else "time")
        ax.set_ylabel("Lyapunov exponent")
        ax.set_title(label(model.name))
        if len(errors) <= MOST_LABELS:
            ax.legend()
    return ax

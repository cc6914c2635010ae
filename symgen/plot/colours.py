"""The colour scales of chaos maps."""

from typing import Any

import numpy as np

FAILED = "#8FA396"  # a grey-green, which no scale here passes through
DOUBTED = "#1FA87A"  # and a full green

# Dark at zero, and lighter with the distance from it: ice for order, fire for chaos.
_ICE = ("#E4F3FA", "#8FC3E0", "#4684BC", "#224A85", "#111F45", "#05050F")
_FIRE = ("#05050F", "#5A1240", "#B52537", "#F0661E", "#FBB437", "#FFF6C2")


def is_logarithmic(quantity: str) -> bool:
    """Whether a quantity falls through many decades on a chaotic orbit."""
    return quantity.startswith(("sali", "gali"))


def colour_scale(quantity: str, values: np.ndarray) -> tuple[dict[str, Any], Any]:
    """matplotlib's `cmap` and `norm` for a quantity, and the end of the bar that values pass."""
    from matplotlib.colors import LinearSegmentedColormap, LogNorm, Normalize, TwoSlopeNorm

    finite = values[np.isfinite(values)]
    cmap: Any = "magma"
    norm: Any
    if is_logarithmic(quantity):
        # Below rounding error, the size says nothing more.
        low = float(np.clip(finite.min(initial=1), np.finfo(float).eps, 0.1))
        cmap, norm = "magma_r", LogNorm(low, finite.max(initial=1))
    elif not finite.size:
        norm = Normalize(0, 1)
    elif quantity != "exponents":
        norm = Normalize(finite.min(), finite.max())
    else:
        # A few far-negative exponents, as at a superstable orbit, would wash out the rest.
        low, high = float(np.percentile(finite, 1, method="lower")), float(finite.max())
        # Neither half may be so narrow that it paints the noise about zero in full colour.
        least = max(-low, high) / 4 or 1.0
        cmap = LinearSegmentedColormap.from_list("exponents", _ICE + _FIRE[1:])
        norm = TwoSlopeNorm(0.0, min(low, -least), max(high, least))
    return {"cmap": cmap, "norm": norm}, "min" if (values < norm.vmin).any() else "neither"

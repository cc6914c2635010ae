"""The colour scales of chaos maps."""

from typing import Any

import numpy as np

FAILED = "#8FA396"  # a grey-green, which no scale here passes through
DOUBTED = "#1FA87A"  # and a full green

NEUTRAL = 1e-9  # a chart with no greater exponent shows only rounding

# Dark at zero, and lighter with the distance from it: ice for order, fire for chaos.
_ICE = ("#E4F3FA", "#8FC3E0", "#4684BC", "#224A85", "#111F45", "#05050F")
_FIRE = ("#05050F", "#5A1240", "#B52537", "#F0661E", "#FBB437", "#FFF6C2")


def is_logarithmic(quantity: str) -> bool:
    """Whether a quantity falls through many decades on a chaotic orbit."""
    return quantity.startswith(("sali", "gali"))


def bulk(values: np.ndarray) -> tuple[float, float]:
    """The range of the values, without the few that lie far outside that of the rest."""
    if not values.size:
        return 0, 1
    low, high = np.percentile(values, 2, method="lower"), np.percentile(values, 98, method="higher")
    reach = (high - low) / 4 or np.inf
    return float(max(values.min(), low - reach)), float(min(values.max(), high + reach))


def colour_scale(quantity: str, values: np.ndarray) -> dict[str, Any]:
    """matplotlib's `cmap` and `norm` for a quantity."""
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
    elif quantity == "growth":  # of a stability chart, where the thin tips matter most
        top = float(finite.max())
        cmap = LinearSegmentedColormap.from_list("growth", _FIRE[-2:0:-1]).with_extremes(under="w")
        norm = Normalize(1e-4 * top, top) if top > NEUTRAL else Normalize(1e-4, 1)
    elif quantity != "exponents":
        norm = Normalize(*bulk(finite))
    else:
        # A few far-negative exponents, as at a superstable orbit, would wash out the rest.
        low, high = float(np.percentile(finite, 1, method="lower")), float(finite.max())
        high = min(high, max(bulk(finite)[1], high / 4))
        # Neither half may be so narrow that it paints the noise about zero in full colour.
        least = max(-low, high) / 4 or 1.0
        cmap = LinearSegmentedColormap.from_list("exponents", _ICE + _FIRE[1:])
        norm = TwoSlopeNorm(0.0, min(low, -least), max(high, least))
    return {"cmap": cmap, "norm": norm}

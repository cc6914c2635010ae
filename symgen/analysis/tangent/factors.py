"""The tangent map in factors, as the rows of templates/methods/factors.pyx.j2 hold it."""

from typing import Any, NamedTuple

import numpy as np


class Factors(NamedTuple):
    """The tangent map takes an earlier frame to `frame` times an upper triangular matrix.

    From the start of this row's leg, that matrix is `leg`. From the start of the previous row's
    leg it is `product`, with each row still to be multiplied by the exponential of its scale.
    """

    logs: np.ndarray  # of the growth of each column since the orbit began
    frame: np.ndarray
    leg: np.ndarray
    scales: np.ndarray
    product: np.ndarray


def factors_of(rows: Any) -> Factors:
    """Views of one row, or of several along leading axes."""
    frame, leg = rows["frame"].swapaxes(-1, -2), rows["leg"].swapaxes(-1, -2)
    return Factors(rows["logs"], frame, leg, rows["row_logs"], rows["product"])


def log_heights(frames: np.ndarray, units: np.ndarray) -> np.ndarray:
    """Of each column above the span of those before it, once the rows are multiplied by `units`."""
    order = np.argsort(-units)  # with the large rows first, Householder's method keeps the small
    triangles = np.linalg.qr((frames * units[:, None])[:, order]).R
    return np.asarray(np.log(abs(triangles.diagonal(axis1=1, axis2=2))))

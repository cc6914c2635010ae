"""The tangent map in factors, as the rows of templates/methods/factors.pyx.j2 hold it."""

from typing import NamedTuple

import numpy as np

from symgen.analysis.orbits.kernel import Kernel, report_of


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


def factors_of(kernel: Kernel, rows: np.ndarray) -> Factors:
    """Views of one row, or of several along leading axes."""
    size, count = kernel.model.perturbed, kernel.settings.count
    columns = report_of(kernel.model, rows).reshape(*rows.shape[:-1], count, -1)
    frame, leg, product = np.split(columns[..., 2:], [size, size + count], axis=-1)
    frame, leg = frame.swapaxes(-1, -2), leg.swapaxes(-1, -2)
    return Factors(columns[..., 0], frame, leg, columns[..., 1], product)

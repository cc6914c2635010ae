"""From stored frames and factors to covariant vectors, and the angles between them."""

import numpy as np

from symgen.analysis.tangent.factors import Factors


def backward_pass(along: Factors, after: Factors, count: int) -> np.ndarray:
    """Return vectors[time, index, component].

    Their coordinates in the frames are upper triangular, and converge under the inverse factors.
    """
    kept = np.s_[..., :count, :count]
    back, weights = _inverses(after.leg[kept], after.scales[:, :count], after.product[kept])
    coordinates = np.empty((len(along.frame), count, count))
    coordinates[-1] = current = _unit_columns(back[0] @ np.diag(np.diag(weights[0])))
    back, weights = _inverses(along.leg[kept], along.scales[:, :count], along.product[kept])
    for row in reversed(range(len(back))):
        coordinates[row] = current = _unit_columns(back[row] @ (weights[row] * current))
    return np.asarray(coordinates.swapaxes(1, 2) @ along.frame[..., :count].swapaxes(1, 2))


def _inverses(
    leg: np.ndarray, scales: np.ndarray, product: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The way back from each row to the one before: multiply by weights, then by a matrix.

    The weights undo the product's scales, as far as a column's direction depends on them.
    """
    least = np.minimum.accumulate(scales[1:], axis=1)
    weights = np.exp(np.minimum(least[:, None, :] - scales[1:, :, None], 0))
    return leg[:-1] @ np.linalg.inv(product[1:]), weights


def _unit_columns(matrix: np.ndarray) -> np.ndarray:
    return np.asarray(matrix / np.hypot.reduce(matrix, axis=0))


def angles_between(vectors: np.ndarray) -> np.ndarray:
    """From the chord between unit vectors, which stays accurate where a cosine would be 1."""
    angles = np.empty(vectors.shape[:2] + vectors.shape[1:2])
    signs = np.where(vectors @ vectors.swapaxes(1, 2) < 0, -1, 1).astype(np.int8)
    for index in range(vectors.shape[1]):
        chords = vectors * signs[:, index, :, None]
        chords -= vectors[:, index, None]
        angles[:, index] = 2 * np.arcsin(np.sqrt(np.einsum("tij,tij->ti", chords, chords)) / 2)
    return np.minimum(angles, np.pi / 2, out=angles)

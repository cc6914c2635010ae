"""Matrices whose rows differ in scale by more than a double can span: diag(exp(scales)) rows."""

import itertools
import math

import numpy as np

STRIDE = 3.0  # the range of scales within one factor of a product
WIDEST_GAP = 120.0  # rows further apart than this no longer affect each other's digits
CLUSTER = 7.0  # eigenvalues this close in their logarithms are found together
WORST_SHORTFALL = math.log(1e8)


def with_scale(values: np.ndarray, scales: np.ndarray) -> np.ndarray:
    """values * exp(scales), where a zero stays zero even if the exponential overflows."""
    with np.errstate(over="ignore", invalid="ignore"):
        half = np.exp(scales / 2)
        return np.where(values == 0, 0.0, values * half * half)


def from_polar(logs: np.ndarray, directions: np.ndarray) -> np.ndarray:
    """Complex numbers, part by part, as a complex product with an infinity would be NaN."""
    numbers = np.empty(logs.shape, complex)
    numbers.real = with_scale(directions.real, logs)
    numbers.imag = with_scale(directions.imag, logs)
    return numbers


def shortfall(scales: np.ndarray, logs: np.ndarray) -> float:
    """How far the eigenvalues' `logs` fall below the scales, at worst. Cancellation does that."""
    finite = np.isfinite(logs)
    return float((-np.sort(-scales)[finite] - logs[finite]).max(initial=0))


def formed(left: np.ndarray, scales: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """left diag(exp(scales)) rows. Each column is scaled by itself, so none spoils another."""
    sizes = np.where(rows == 0, -np.inf, scales[:, None])
    largest = np.nan_to_num(sizes.max(axis=0), neginf=0)
    return with_scale(left @ (rows * np.exp(sizes - largest)), largest)


def eigenvalues(scales: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The logarithm of each eigenvalue's modulus, largest first, and its direction in the plane.

    The scales are spread over many well-conditioned factors, whose product is never formed.
    """
    logs, directions = np.full(len(scales), -np.inf), np.ones(len(scales), complex)
    order = np.argsort(-scales, kind="stable")[: np.isfinite(scales).sum()]
    if not len(order):
        return logs, directions
    narrowed = -np.cumsum([0, *np.minimum(-np.diff(scales[order]), WIDEST_GAP)])
    parts = max(1, math.ceil(-narrowed[-1] / STRIDE))
    found = _periodic_qr(rows[np.ix_(order, order)], np.exp(narrowed / parts), parts)
    ranked = np.lexsort((-found[1].imag, -found[0]))
    logs[: len(order)] = found[0][ranked] + (scales[order] - narrowed)
    directions[: len(order)] = found[1][ranked]
    return logs, directions


def _periodic_qr(
    first: np.ndarray, diagonal: np.ndarray, parts: int
) -> tuple[np.ndarray, np.ndarray]:
    """The eigenvalues of diag(diagonal)**parts first.

    A frame goes round the factors until it comes back to itself, but for turns within clusters.
    """
    frame, negligible = np.eye(len(first)), 1e-15
    while True:
        moved, triangle = np.linalg.qr(first @ frame)
        triangles = [triangle]
        for _ in range(parts):
            moved, triangle = np.linalg.qr(diagonal[:, None] * moved)
            triangles.append(triangle)
        turn, frame = frame.T @ moved, moved
        cuts = [k for k in range(1, len(turn)) if abs(turn[k:, :k]).max() < negligible]
        blocks = itertools.starmap(slice, itertools.pairwise([0, *cuts, len(turn)]))
        clusters = [_of_product([m[block, block] for m in (*triangles, turn)]) for block in blocks]
        if all(logs.max() <= logs.min() + CLUSTER for logs, _ in clusters):
            logs, directions = map(np.concatenate, zip(*clusters, strict=True))
            return logs, directions
        negligible *= 1.03  # in the end above the rounding of any frame


def _of_product(factors: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    product, scale = np.eye(len(factors[0])), 0.0
    for factor in factors:
        product = factor @ product
        size = abs(product).max() or 1.0
        product, scale = product / size, scale + math.log(size)
    values = np.linalg.eigvals(product)
    moduli = abs(values)
    divisors = np.where(moduli, moduli, 1)
    with np.errstate(divide="ignore"):
        return np.log(moduli) + scale, values.real / divisors + 1j * (values.imag / divisors)

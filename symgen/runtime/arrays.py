"""Array parameters, dense or sparse: checked, and put in the forms that a kernel reads."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from symgen.errors import ModelError
from symgen.text import brief

SLACK = 8  # doubles on each side of an array, into which a vector's idle lanes may reach
SPARSEST_DENSE = 0.1  # a matrix with a smaller share of non-zeros is multiplied as a sparse one


class Sparse(NamedTuple):
    """The non-zeros of a matrix, row by row."""

    shape: tuple[int, int]
    places: np.ndarray  # row * columns + column, ascending
    entries: np.ndarray


Values = np.ndarray | Sparse


class Use(NamedTuple):
    """How a kernel reads an array.

    "entries": at any index. "matrix": in a product. "links": by its non-zeros. "on links": at the
    non-zeros of `pattern`. "diagonal": as A[i, i].
    """

    name: str
    form: str
    transposed: bool = False
    pattern: tuple[str, bool] = ("", False)


def checked_array(value: Any, shape: tuple[int, ...], what: str) -> Values:
    """A private copy, as finite floats. One number stands for all, and a column for a vector."""
    if hasattr(value, "tocoo") and len(shape) != 2:
        value = value.toarray()
    if is_sparse := hasattr(value, "tocoo"):
        value = value.tocsr().tocoo()  # which adds up repeated entries as SciPy does
    array = _real_array(value.data if is_sparse else value, what)
    found = tuple(value.shape) if is_sparse else array.shape
    if found not in (shape, (), (*shape, 1) if len(shape) == 1 else shape):
        raise ModelError(f"Expected an array of shape {shape} as {what}, not one of shape {found}.")
    if not is_sparse:
        return array.reshape(shape) if found else np.full(shape, array)
    places, which = np.unique(
        value.row.astype(np.int64) * shape[1] + value.col, return_inverse=True
    )
    entries = np.bincount(which, array, len(places)).astype(float)
    return Sparse((shape[0], shape[1]), places[entries != 0], entries[entries != 0])


def _real_array(value: Any, what: str) -> np.ndarray:
    try:
        array = np.asarray(value)
        if array.dtype.kind not in "biufO" or np.ma.is_masked(value):
            raise TypeError
        if array.dtype.kind == "O" and any(isinstance(x, str | bytes) for x in array.flat):
            raise TypeError
        array = np.array(array, dtype=float, order="C")
    except (TypeError, ValueError, OverflowError):
        raise ModelError(
            f"Expected an array of real numbers as {what}, not {brief(value)}."
        ) from None
    if not np.isfinite(array).all():
        raise ModelError(f"Some of {what} is {array[~np.isfinite(array)][0]}. Give finite numbers.")
    return array


def dense(values: Values) -> np.ndarray:
    if not isinstance(values, Sparse):
        return values
    matrix = np.zeros(values.shape)
    matrix.flat[values.places] = values.entries
    return matrix


def sparse(values: Values) -> Sparse:
    if isinstance(values, Sparse):
        return values
    places = np.flatnonzero(values)
    return Sparse((values.shape[0], values.shape[1]), places, values.ravel()[places])


def entries_at(values: Values, *indices: Any) -> Any:
    if not isinstance(values, Sparse):
        return values[indices]
    if not len(values.places):
        return np.zeros(np.broadcast_shapes(*map(np.shape, indices)))
    wanted = indices[0] * values.shape[1] + indices[1]
    found = np.minimum(np.searchsorted(values.places, wanted), len(values.places) - 1)
    return np.where(values.places[found] == wanted, values.entries[found], 0)


def buffers_for(use: Use, arrays: Mapping[str, Values]) -> list[np.ndarray | None]:
    """In the order of the pointers that templates/arrays/kernel/shape.pyx.j2 declares."""
    values = _oriented(arrays[use.name], use.transposed)
    if use.form == "entries":
        return [_with_slack(dense(values))]
    if use.form == "diagonal":
        return [_with_slack(entries_at(values, *[np.arange(values.shape[0])] * 2))]
    if use.form == "on links":
        links = sparse(_oriented(arrays[use.pattern[0]], use.pattern[1]))
        return [_with_slack(entries_at(values, *np.divmod(links.places, links.shape[1])))]
    is_full = (
        isinstance(values, np.ndarray) and np.count_nonzero(values) > SPARSEST_DENSE * values.size
    )
    if use.form == "matrix" and is_full:
        return [np.ascontiguousarray(values), None, None]
    (height, width), places, entries = sparse(values)
    starts = np.searchsorted(places, np.arange(height + 1) * width).astype(np.intp)
    rows, columns = np.divmod(places, width)
    if use.form == "matrix":
        return [_with_slack(entries), starts, columns.astype(np.intc)]
    return [_with_slack(entries), starts, _with_slack(rows), _with_slack(columns)]


def _oriented(values: Values, transposed: bool) -> Values:
    if not (transposed and isinstance(values, Sparse)):
        return values.T if transposed and isinstance(values, np.ndarray) else values
    (height, width), (rows, columns) = values.shape, np.divmod(values.places, values.shape[1])
    order = np.argsort(places := columns * height + rows)
    return Sparse((width, height), places[order], values.entries[order])


def _with_slack(values: np.ndarray) -> np.ndarray:
    padded = np.zeros(values.size + 2 * SLACK)
    padded[SLACK:-SLACK] = values.ravel()
    return padded[SLACK:]

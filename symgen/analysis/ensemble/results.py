"""The arrays that a sweep fills in, chunk by chunk and in any order."""

from collections.abc import Mapping

import numpy as np

from symgen.analysis.ensemble.points import Points

# What a chunk returns: named arrays with a row per orbit. Some, such as "status", are text.
# "notes", if it is there, holds sentences on the whole chunk.
Quantities = Mapping[str, np.ndarray]


class Results:
    def __init__(self, points: Points) -> None:
        self._points = points
        self.arrays: dict[str, np.ndarray] = {}
        self.notes: set[str] = set()
        self._done = np.zeros(len(points), dtype=bool)

    def add(self, span: range, quantities: Quantities) -> None:
        numbers = self._points.numbers(span)
        for name, values in quantities.items():
            if name == "notes":
                self.notes.update(values.tolist())
                continue
            if values.dtype.kind == "U":
                # A million statuses then share a handful of strings.
                words, choice = np.unique(values, return_inverse=True)
                values = words.astype(object)[choice].reshape(values.shape)
            if name not in self.arrays:
                self.arrays[name] = np.zeros((self._done.size, *values.shape[1:]), values.dtype)
            self.arrays[name][numbers] = values
        self._done[span.start : span.stop] = True

    def missing(self) -> list[range]:
        """The spans that have no result yet."""
        edges = np.flatnonzero(np.diff(self._done, prepend=True, append=True))
        return [range(start, stop) for start, stop in edges.reshape(-1, 2).tolist()]

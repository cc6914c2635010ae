"""The kernel of a model of families, which is told its sizes, numbers and arrays at each call."""

import threading
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from symgen.errors import ModelError
from symgen.runtime.arrays import Use, Values, buffers_for
from symgen.runtime.records import Runner
from symgen.runtime.settings import Settings

LARGEST_RECORD = 2**28 - 2**20  # doubles; numpy's records end at 2 GB
WORK_OF_A_THREAD = 25_000  # doubles in a step, below which one more thread only waits


class Sizes(NamedTuple):
    """All that a kernel leaves open, but for the arrays' values."""

    perturbed: int
    state_size: int
    integers: tuple[int, ...]  # the lengths of the axes, and then the offsets of indices
    numbers: tuple[float, ...]
    uses: tuple[Use, ...]
    terms: int  # roughly, in the equations of all sites


class ArrayRunner(Runner):
    def __init__(
        self,
        module: Any,
        settings: Settings,
        sizes: Sizes,
        arrays: Mapping[str, Values],
        workers: int = 1,
    ) -> None:
        self._buffers = [each for use in sizes.uses for each in buffers_for(use, arrays)]
        addresses = [0 if each is None else each.ctypes.data for each in self._buffers]
        shape = np.array([*sizes.integers, *addresses], np.intp)
        self._given = shape, np.array([*sizes.numbers, 0.0])
        columns = module.column_count(settings.count, shape)
        if (columns + 4) * sizes.state_size > LARGEST_RECORD:
            raise ModelError(frame_too_large(settings.count, sizes.perturbed))
        lengths = {"SIZE": sizes.perturbed, "STATE_SIZE": sizes.state_size, "columns": columns}
        Runner.__init__(self, module, settings, COLUMN=2 + sizes.perturbed, **lengths)
        links = sum(each.size for each in self._buffers if each is not None) // 8
        work = (sizes.terms + links) * (1 + settings.count * (settings.method != "orbit"))
        self._workers = max(1, min(workers, work // WORK_OF_A_THREAD))

    def integrate(self, *arguments: Any) -> None:
        board = np.zeros(16 * (2 + self._workers), np.int64)  # a `Team` of templates/c/team.h
        board[1] = self._workers
        helpers = [
            threading.Thread(target=self.module.assist, args=(board, n), name="symgen", daemon=True)
            for n in range(1, self._workers)
        ]
        try:
            for helper in helpers:
                helper.start()
            self.module.integrate(*arguments, *self._given, board, self._workers)
        finally:
            board[0] = 1  # which dismisses them
        for helper in helpers:
            helper.join()


def frame_too_large(count: int, size: int, cure: str = "Ask for fewer, with `count`.") -> str:
    return f"A frame of {count:,} deviations of {size:,} variables would not fit in memory. {cure}"

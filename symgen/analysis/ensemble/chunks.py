"""Cutting a sweep into chunks and keeping the workers fed with them."""

import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any, Protocol

import numpy as np

from symgen.analysis.ensemble.points import Points
from symgen.analysis.ensemble.results import Quantities

# Runs the orbits at the given values of the swept names, until done or told to stop.
Task = Callable[[dict[str, np.ndarray], Any], Quantities]
Timed = tuple[Quantities, float]

GRAIN = 8  # chunks are multiples of this, so that they fill the kernel's lanes
LARGEST = 1 << 14  # bounds the memory of the chunks under way
SECONDS = 0.5  # a chunk's aim: far above its overhead, and little to lose
LEAST_SECONDS = 0.003  # below which that overhead costs more than an even finish gains


class Workers(Protocol):
    """Threads or a cluster."""

    def count(self) -> int:
        """How many chunks can run at once."""

    def under_way(self) -> float:
        """How many orbits' worth of the running chunks is known to be done."""

    def submit(self, columns: dict[str, np.ndarray]) -> Future[Timed]: ...

    def collect(self, future: Future[Timed]) -> Timed: ...


def timed(task: Task, columns: dict[str, np.ndarray], stop: Any) -> Timed:
    began = time.perf_counter()
    return task(columns, stop), time.perf_counter() - began


def run_chunks(
    workers: Workers,
    points: Points,
    missing: Sequence[range],
    update: Callable[[float], None],
    grain: int = GRAIN,
) -> Iterator[tuple[range, Quantities]]:
    """Run the spans in `missing`, yield each chunk as it finishes, and `update` the share done.

    An orbit may cost microseconds or hours, so each chunk's size follows from how long the last
    one took. No result depends on which orbits share a chunk.
    """
    waiting, left = deque(missing), sum(map(len, missing))
    running: dict[Future[Timed], range] = {}
    size, least, total, finished = 4.0 * grain, 0.0, left, 0
    shown = 0.0
    while waiting or running:
        count = max(workers.count(), 1)
        # Once their cost is known, twice as many as can run, so that no worker waits.
        while waiting and len(running) < (2 if finished else 1) * count:
            span = _take(waiting, _share(size, least, left, count, grain))
            left -= len(span)
            running[workers.submit(points[span])] = span
        # Without a timeout, Windows would not answer Ctrl-C here.
        done = wait(running, timeout=0.2, return_when=FIRST_COMPLETED).done
        for future in done:
            span = running.pop(future)
            quantities, seconds = workers.collect(future)
            # Growing by steps, as a few orbits that escape at once say little of the rest.
            rate = len(span) / max(seconds, 1e-9)
            size = max(min(rate * SECONDS, 8 * size, LARGEST), grain)
            least = rate * LEAST_SECONDS
            finished += len(span)
            yield span, quantities
        if not done or finished > shown:
            shown = max(shown, finished + (0 if done else workers.under_way()))
            update(shown / total)


def _share(size: float, least: float, left: int, count: int, grain: int) -> int:
    """The next chunk's size: smaller towards the end, so that the workers finish together."""
    return grain * max(1, int(min(size, max(least, left / (2 * count - 1)))) // grain)


def _take(waiting: deque[range], size: int) -> range:
    first = waiting.popleft()
    if len(first) > size:
        waiting.appendleft(first[size:])
    return first[:size]

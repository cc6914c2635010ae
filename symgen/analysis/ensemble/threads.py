"""Running chunks on this machine's cores. The kernel releases the GIL, so threads suffice."""

from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from symgen.analysis.ensemble.chunks import Task, Timed, timed
from symgen.analysis.orbits.kernel import Stop


@dataclass(frozen=True)
class Threads:
    pool: ThreadPoolExecutor
    size: int
    task: Task
    stop: Stop

    def count(self) -> int:
        return self.size

    def under_way(self) -> float:
        return sum(orbits_run() for orbits_run in list(self.stop.watchers.values()))

    def submit(self, columns: dict[str, np.ndarray]) -> Future[Timed]:
        return self.pool.submit(timed, self.task, columns, self.stop)

    def collect(self, future: Future[Timed]) -> Timed:
        return future.result()


@contextmanager
def threads(task: Task, count: int) -> Iterator[Threads]:
    """Threads that run `task`, and that stop in mid-orbit when the block is left."""
    stop = Stop()
    pool = ThreadPoolExecutor(count, thread_name_prefix="symgen")
    try:
        yield Threads(pool, count, task, stop)
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)

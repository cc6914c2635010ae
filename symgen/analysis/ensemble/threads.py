"""Running chunks on this machine's cores. The kernel releases the GIL, so threads suffice."""

import math
import os
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path

import numpy as np

from symgen.analysis.ensemble.chunks import Task, Timed, timed
from symgen.analysis.orbits.kernel import Stop
from symgen.errors import ModelError


def usable_cores() -> int:
    """The cores that this process may use, which under SLURM or in a container is not all."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with suppress(OSError, ValueError):  # no such file, or "max" for no quota
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        return min(cores or 1, math.ceil(int(quota) / int(period)))
    return cores or 1


def thread_count(workers: object) -> int:
    if workers is None:
        return usable_cores()
    if isinstance(workers, bool) or not isinstance(workers, Integral) or int(workers) < 1:
        raise ModelError(
            f"workers must be a whole number from 1 up, not {workers!r}. "
            "Leave it out to use every core."
        )
    return int(workers)


@dataclass(frozen=True)
class Threads:
    pool: ThreadPoolExecutor
    size: int
    task: Task
    stop: Stop

    def count(self) -> int:
        return self.size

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

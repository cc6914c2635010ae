"""A compiled kernel as numpy sees it: orbits and rows of output are arrays with named fields."""

import threading
from collections.abc import Callable
from functools import lru_cache
from typing import Any, TypeVar

import numpy as np

from symgen.runtime.settings import Settings
from symgen.runtime.statuses import ADVICE, OK, RUNNING

T = TypeVar("T")


def new_flag() -> np.ndarray:
    """Setting its one entry makes the kernels that watch it return within a step."""
    return np.zeros(1, np.intc)


@lru_cache(maxsize=256)
def record_type(layout: str, **lengths: int) -> tuple[np.dtype, dict[str, float]]:
    """And its defaults, from entries such as "steps", "frame:count,3" or "status=-1"."""
    types, defaults = [], {}
    for entry in layout.split():
        head, _, default = entry.partition("=")
        name, _, shape = head.partition(":")
        types.append((name, float, tuple(int(lengths.get(n, n)) for n in shape.split(",") if n)))
        if default:
            defaults[name] = float(default)
    return np.dtype(types), defaults


class Runner:
    """Advances the orbits of one compiled `module`."""

    def __init__(self, module: Any, settings: Settings, **lengths: int) -> None:
        self.settings, self.module = settings, module
        lengths = lengths or {"columns": module.column_count(settings.count)}
        self.orbit_type, self._defaults = record_type(module.ORBIT, **lengths)
        self.row_type = record_type(module.ROW, count=settings.count, **lengths)[0]

    def integrate(self, *arguments: Any) -> None:
        self.module.integrate(*arguments)

    def new_orbits(self, starts: Any, parameters: Any, time: float | None = None) -> np.ndarray:
        """A record for each row of `starts` and `parameters`."""
        orbits = np.zeros(len(starts), self.orbit_type)
        for name, value in self._defaults.items():
            orbits[name] = value
        orbits["time"] = self.settings.start if time is None else time
        orbits["state"] = starts
        if np.size(parameters):
            orbits["parameters"] = parameters
        return orbits

    def advance(
        self, orbits: np.ndarray, times: Any, stop: np.ndarray, end: float | None = None
    ) -> np.ndarray:
        """Take new or finished `orbits` on, in place, and return their rows[orbit, time].

        An orbit that fails gets its status, and its `rows_done` says which rows hold.
        """
        settings, times = self.settings, np.array(times, dtype=float)
        orbits["status"][orbits["status"] == OK] = RUNNING
        orbits["rows_done"] = 0
        rows = np.zeros((len(orbits), len(times)), self.row_type)
        step = settings.step or settings.max_step or 0
        options = settings.count, settings.tol or 0, step, settings.transient_end
        self.integrate(orbits, times, rows, stop, *options, times[-1] if end is None else end)
        return rows


def why_stopped(settings: Settings, cause: str, time: float, state: str = "") -> str:
    """For an orbit whose status is not ok. `state` may say where it was."""
    when = f"iteration {time:.0f}" if settings.discrete else f"time {settings.way * time:z.9g}"
    return f"The run stopped at {when}{state and ', with '}{state}: {ADVICE[cause]}."


def run_interruptibly(task: Callable[[np.ndarray], T], tick: Callable[[], None]) -> T:
    """Return `task(stop)` from a thread, so that this one can call `tick` and answer Ctrl-C."""
    stop, done = new_flag(), threading.Event()
    results, failures = [], []

    def work() -> None:
        try:
            results.append(task(stop))
        except BaseException as failure:
            failures.append(failure)
        done.set()

    try:
        # A daemon, since one fold of a very large frame could hold up the interpreter's exit.
        threading.Thread(target=work, name="symgen", daemon=True).start()
        while not done.wait(0.1):
            tick()
    finally:
        stop[0] = 1
    if failures:
        raise failures[0]
    return results[0]

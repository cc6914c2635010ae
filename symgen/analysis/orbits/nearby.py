"""Where the several orbits of one estimate start, and how threads share them."""

from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import Any

import numpy as np

from symgen.equations import Model
from symgen.runtime.records import Runner, new_flag

NUDGE = 1e-8  # of the way that each variable goes in the first few steps
PILOT_STEPS = 32


def nearby_orbits(
    model: Model, runner: Runner, initial: Any, parameters: tuple[float, ...], count: int
) -> np.ndarray:
    """New records. The first is that of `initial`; with noise, the others differ in that alone."""
    starts, table = np.tile(initial, (count, 1)).astype(float), np.tile(parameters, (count, 1))
    if model.noises:
        return runner.new_orbits(starts, np.column_stack([table, np.arange(count)]))
    if count > 1:
        shares = np.random.default_rng(0).random(starts[1:].shape)
        way = _first_move(runner, starts[0], parameters)
        if not way.any():  # at rest, so that nothing says which way, or how far
            way, shares = np.where(starts[0], starts[0], 1), 2 * shares - 1
        starts[1:] += NUDGE * shares * way
    return runner.new_orbits(starts, table)


def _first_move(runner: Runner, start: np.ndarray, parameters: tuple[float, ...]) -> np.ndarray:
    """A nudge along it has the model's units, crosses no wall, and leaves alone what is constant.

    It does not depend on the duration, so that `extend` repeats an unbroken run.
    """
    settings = runner.settings
    span = PILOT_STEPS * settings.step if settings.step else 2.0**-50 + 1e-9 * abs(settings.start)
    while True:
        orbit = runner.new_orbits([start], [parameters])
        [[row]] = runner.advance(orbit, [settings.start + span], new_flag())
        if orbit["status"][0]:
            return np.nan_to_num(orbit["state"][0] - start)
        if row["steps"] >= PILOT_STEPS or span > settings.transient + settings.duration:
            return np.asarray(row["state"] - start)
        span *= 4


class ThreadedRunner(Runner):
    """Gives each thread some whole groups of `grain` orbits, which fill a kernel's lanes."""

    def __init__(self, runner: Runner, workers: int, grain: int) -> None:
        self.settings, self.module = runner.settings, runner.module
        self.orbit_type, self.row_type = runner.orbit_type, runner.row_type
        self._runner, self._workers, self._grain = runner, workers, grain

    def new_orbits(self, starts: Any, parameters: Any, time: float | None = None) -> np.ndarray:
        return self._runner.new_orbits(starts, parameters, time)

    def integrate(self, *arguments: Any) -> None:
        orbits, times, rows, *others = arguments
        groups = -(-len(orbits) // self._grain)
        threads = min(self._workers, groups)
        edges = [self._grain * -(-groups * n // threads) for n in range(threads + 1)]
        first, *rest = ((orbits[a:b], times, rows[a:b], *others) for a, b in pairwise(edges))
        with ThreadPoolExecutor(threads, thread_name_prefix="symgen") as pool:
            running = [pool.submit(self._runner.integrate, *share) for share in rest]
            self._runner.integrate(*first)
        for share in running:
            share.result()

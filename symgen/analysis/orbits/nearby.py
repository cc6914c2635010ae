"""Where the several orbits of one estimate start, and how threads share them."""

from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import Any

import numpy as np

from symgen.equations import Model
from symgen.runtime.records import Runner, new_flag

NUDGE = 1e-8  # of each variable, or of its first move if it starts at 0
SMALLEST_UNIT = 1e-32  # stands in where a variable is 0, and nothing moves
PILOT_SHARES = np.array([1, 2, 3, 4]) / 4
PILOT_STEPS = 32


def nearby_starts(
    model: Model, runner: Runner, initial: Any, parameters: tuple[float, ...], count: int
) -> tuple[np.ndarray, np.ndarray]:
    """And their parameters. The first is `initial`; with noise, only the streams differ."""
    starts, table = np.tile(initial, (count, 1)).astype(float), np.tile(parameters, (count, 1))
    if model.noises:
        return starts, np.column_stack([table, np.arange(count)])
    if count > 1:
        start, shares = starts[0], np.random.default_rng(0).random(starts[1:].shape)
        way = _first_move(runner, start, parameters)
        if not way.any():  # at rest: to both sides, but not below 0
            way, shares = way + SMALLEST_UNIT, np.where(start, 2 * shares - 1, shares)
        starts[1:] += NUDGE * shares * np.where(start, abs(start) * np.sign(way), way)
    return starts, table


def _first_move(runner: Runner, start: np.ndarray, parameters: tuple[float, ...]) -> np.ndarray:
    """A nudge along it has the model's units, crosses no wall, and leaves alone what is constant.

    It does not depend on the duration, so that `extend` repeats an unbroken run.
    """
    settings, move = runner.settings, np.zeros(len(start))
    span = (
        len(PILOT_SHARES) * settings.step if settings.step else 1e-30 + 1e-9 * abs(settings.start)
    )
    while span < 1e30:
        orbit = runner.new_orbits([start], [parameters])
        [rows] = runner.advance(orbit, settings.start + span * PILOT_SHARES, new_flag())
        reached = rows[: int(orbit["rows_done"][0])] if orbit["status"][0] else rows
        for row in reached[::-1]:
            move = np.where(row["state"] != start, row["state"] - start, move)
        if orbit["status"][0] or settings.step or rows["steps"][-1] >= PILOT_STEPS:
            break
        span *= 8
    return move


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

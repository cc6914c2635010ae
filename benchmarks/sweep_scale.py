"""How a sweep's time and memory grow with its points, and its speed with its threads.

    python benchmarks/sweep_scale.py

Each row comes from a fresh process with the kernel already built, and is the best of several runs.
Run it on an idle machine. It exits with 1 if a target is missed.
"""

import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import numpy as np

import symgen
from symgen.models.pendulum import model

PENDULUM = {"parameters": {"gamma": 0.5, "omega": 2 / 3}, "initial": {"x": 0.2}}
PERIOD = 3 * np.pi


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float


def run(points: int, periods: float, workers: int, repeats: int) -> Cost:
    def sweep(size: int) -> tuple[float, float]:
        began, cpu_began = time.perf_counter(), time.process_time()
        over = {"a": np.linspace(0.9, 1.5, size)}
        result = symgen.sweep(
            model, periods * PERIOD, over=over, workers=workers, progress=False, **PENDULUM
        )
        times = time.perf_counter() - began, time.process_time() - cpu_began
        assert (result["status"] == "ok").all()
        return times

    sweep(1)
    seconds, cpu_seconds = np.min([sweep(points) for _ in range(repeats)], axis=0)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return Cost(seconds, cpu_seconds, peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024))


def measure(points: int, periods: float, workers: int, repeats: int = 3) -> Cost:
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, context) as pool:
        cost = pool.submit(run, points, periods, workers, repeats).result()
    print(
        f"{points:>9,} {periods:>8} {workers:>8} "
        f"{cost.seconds:>8.3f} {cost.cpu_seconds:>8.3f} {cost.megabytes:>8.0f}"
    )
    return cost


def main() -> int:
    print(f"{'orbits':>9} {'periods':>8} {'threads':>8} {'wall s':>8} {'CPU s':>8} {'peak MB':>8}")
    tenth, million = (measure(points, 1, 1) for points in (100_000, 1_000_000))
    growth = million.cpu_seconds / tenth.cpu_seconds
    targets = {
        f"a million orbits take {million.megabytes:.0f} MB (under 500)": million.megabytes < 500,
        f"ten times the orbits take {growth:.1f} times the CPU time (8 to 12)": 8 <= growth <= 12,
    }
    for points in (256, 2560):
        one, two = (measure(points, 200, workers, repeats=25_600 // points) for workers in (1, 2))
        gain = one.seconds / two.seconds
        targets[f"two threads run {points} orbits {gain:.2f} times as fast (1.8)"] = gain >= 1.8
    print()
    for claim, is_met in targets.items():
        print("met:   " if is_met else "MISSED:", claim)
    return int(not all(targets.values()))


if __name__ == "__main__":
    sys.exit(main())

"""How a sweep's time and memory grow with its points, and its speed with its threads."""

import time
from functools import partial

import numpy as np

import symgen
from benchmarks import report
from benchmarks.models import stated
from benchmarks.options import Options
from benchmarks.timing import best_seconds, in_fresh_process, peak_megabytes
from benchmarks.workloads import AMPLITUDES, PENDULUM_PERIOD, WORKLOADS

PENDULUM = WORKLOADS["pendulum"]


def sweep(points: int, duration: float, workers: int) -> None:
    model, keywords = stated(PENDULUM)
    over = {"a": np.linspace(AMPLITUDES[0], AMPLITUDES[-1], points)}
    result = symgen.sweep(model, duration, over=over, workers=workers, progress=False, **keywords)
    if (result["status"] != "ok").any():
        raise RuntimeError("Some orbits failed, so the time would be of less work.")


def short_orbits(points: int, repeats: int) -> tuple[float, float]:
    sweep(1, PENDULUM_PERIOD, 1)
    (seconds,) = best_seconds([partial(sweep, points, PENDULUM_PERIOD, 1)], repeats)
    return seconds, peak_megabytes()


def run(options: Options) -> None:
    report.heading("Sweeps")
    sweep(1, PENDULUM_PERIOD, 1)
    options.judge(_points(options) | _threads(options))


def _points(options: Options) -> dict[str, bool]:
    report.paragraph("The pendulum for one period, on one thread. Each row is a fresh process.")
    sizes = (10**3, 10**4) if options.quick else (10**5, 10**6)
    costs = {n: in_fresh_process(short_orbits, n, min(3, options.repeats)) for n in sizes}
    rows = [[f"{n:,}", *map(report.figure, cost)] for n, cost in costs.items()]
    report.table(["orbits", "CPU s", "peak MB"], rows, labels=0)
    (tenth, _), (whole, peak) = costs.values()
    growth = whole / tenth
    return {
        f"a million orbits take {peak:.0f} MB (under 500)": peak < 500,
        f"ten times the orbits take {growth:.1f} times the CPU time (8 to 12)": 8 <= growth <= 12,
    }


def _threads(options: Options) -> dict[str, bool]:
    repeats, duration = (1, PENDULUM.horizon) if options.quick else (10, PENDULUM.duration)
    report.paragraph(
        f"""The pendulum workload, and ten times its orbits, at the default tolerance: wall time,
        the best of {repeats}, in turns."""
    )
    rows, targets = [], {}
    for points in (len(AMPLITUDES), 10 * len(AMPLITUDES)):
        calls = [partial(sweep, points, duration, workers) for workers in (1, 2)]
        one, two = best_seconds(calls, repeats, time.perf_counter)
        gain = one / two
        rows.append([f"{points:,}", *map(report.figure, (one * 1e3, two * 1e3, gain))])
        targets[f"two threads run {points} orbits {gain:.2f} times as fast (1.8)"] = gain >= 1.8
    report.table(["orbits", "one thread, ms", "two threads, ms", "gain"], rows, labels=0)
    return targets

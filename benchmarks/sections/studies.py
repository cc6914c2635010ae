"""The everyday studies in one call, beside a Python loop over single calls."""

import time
from functools import partial

import numpy as np
import sympy as sp

import symgen
from benchmarks import report
from benchmarks.options import Options
from benchmarks.timing import best_seconds, empty_cache, in_fresh_process
from symgen.models import duffing, logistic, rossler

t, x, y, a, q = sp.symbols("t x y a q")
LOOPED = 200  # calls, from which the whole loop's time is scaled
LIMIT = 60


def basin_map(side: int) -> tuple[int, float]:
    """How many attractors, and the share of the starts that reached one."""
    starts = dict.fromkeys(duffing.model.state_names, np.linspace(-2, 2, side))
    found = symgen.basins(duffing.model, 400, over=starts, parameters={"a": 0.2}, progress=False)
    return found.sizes["attractor"], float(found.share.sum())


def run(options: Options) -> None:
    report.heading("Studies")
    share = 10 if options.quick else 1
    mathieu = symgen.first_order(
        {x: y, y: (2 * q * sp.cos(2 * t) - a) * x}, initial=[0, 0], period=sp.pi
    )
    diagram = partial(symgen.section, count=200, progress=False)
    cases = {
        "logistic diagram": (
            partial(diagram, logistic.model, transient=1000),
            {"r": np.linspace(2.8, 4, 1000 // share)},
            5,
        ),
        "Rossler diagram": (
            partial(diagram, rossler.model, where="y", transient=500),
            {"c": np.linspace(2, 6, 1000 // share)},
            5,
        ),
        "Mathieu chart": (
            partial(symgen.floquet, mathieu, progress=False),
            {"a": np.linspace(-2, 10, 200 // share), "q": np.linspace(0, 5, 200 // share)},
            100,
        ),
    }
    report.paragraph(f"Wall seconds. The loop's are scaled from {LOOPED} of its calls.")
    rows, targets = [], {}
    for name, (study, grid, aim) in cases.items():
        points = np.stack(np.meshgrid(*grid.values()), -1).reshape(-1, len(grid))
        sample = np.random.default_rng(0).permutation(points)[: LOOPED // share]
        calls = [partial(_loop, study, list(grid), sample), partial(study, over=grid)]
        calls.append(partial(study, over=grid, workers=1))
        best_seconds(calls[:2], 1)  # to build
        loop, whole, alone = best_seconds(calls, options.repeats, time.perf_counter)
        loop *= len(points) / len(sample)
        figures = map(report.figure, (loop, whole, loop / whole, loop / alone))
        rows.append([name, f"{len(points):,}", *figures])
        targets[f"The {name} is {loop / whole:.0f} times as fast ({aim} or more)"] = (
            loop >= aim * whole
        )
    report.table(["", "orbits", "loop", "one call", "ratio", "on one thread"], rows)

    with empty_cache():
        began = time.perf_counter()
        attractors, arrived = in_fresh_process(basin_map, side := 500 // share)
        wait = time.perf_counter() - began
    report.paragraph(
        f"{side} by {side} starts of the driven Duffing oscillator, to t = 400, from a fresh "
        f"process and an empty cache: {wait:.1f} s, {attractors} attractors, {arrived:.2%} arrived."
    )
    options.judge(targets | {f"The basin map takes {wait:.1f} s (under {LIMIT})": wait < LIMIT})


def _loop(study, names: list[str], points: np.ndarray) -> None:
    for point in points:
        study(parameters=dict(zip(names, point, strict=True)))

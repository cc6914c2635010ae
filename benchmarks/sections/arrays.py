"""Lattices and networks: the first result, the growth with size, and the gain from threads."""

import time
from functools import partial

import numpy as np
import sympy as sp

import symgen
from benchmarks import report
from benchmarks.options import Options
from benchmarks.timing import best_seconds, empty_cache, in_fresh_process, peak_megabytes
from symgen.models import kuramoto, lorenz96

LIMIT = 10
lyapunov = partial(symgen.lyapunov, progress=False)


def network(size: int) -> symgen.Model:
    x, J, i, j = sp.IndexedBase("x"), sp.IndexedBase("J"), sp.Idx("i", size), sp.Idx("j", size)
    weights = np.random.default_rng(0).normal(size=(size, size)) * 2 / np.sqrt(size)
    rates = {x[i]: -x[i] + sp.Sum(J[i, j] * sp.tanh(x[j]), j)}
    return symgen.first_order(rates, parameters={J: weights}, initial={x: sp.sin(i**2)})


def first_result(state, size: int, duration: float) -> float:
    return lyapunov(state(size), duration, count=4).exponents[0]


def cost(sites: int, options: dict) -> tuple[float, float]:
    """CPU seconds, and the megabytes over those of a short ring."""
    lyapunov(lorenz96.ring(50), 1, count=8, **options)
    before, model = peak_megabytes(), lorenz96.ring(sites)
    [best] = best_seconds(
        [partial(lyapunov, model, 1, count=8, workers=1, **options)], 1 + 2 * (sites < 10**6)
    )
    return best, peak_megabytes() - before


def run(options: Options) -> None:
    report.heading("Lattices and networks")
    share = 100 if options.quick else 1
    _first_results(options, share)
    _growth(options, share)
    _threads(options, share)


def _first_results(options: Options, share: int) -> None:
    report.paragraph("Wall seconds for four exponents, from a fresh process and an empty cache.")
    cases = {
        "Lorenz-96": (lorenz96.ring, 100_000 // share, 5),
        "dense network": (network, 1000 // share, 20),
        "Kuramoto": (kuramoto.population, 10_000 // share, 100),
    }
    rows, targets = [], {}
    for name, case in cases.items():
        with empty_cache():
            began = time.perf_counter()
            top = in_fresh_process(first_result, *case)
            wait = time.perf_counter() - began
        rows.append([name, f"{case[1]:,}", case[2], *map(report.figure, (wait, top))])
        targets[f"{name} in {wait:.1f} s (under {LIMIT})"] = wait < LIMIT
    report.table(["", "size", "duration", "seconds", "exponent"], rows)
    options.judge(targets)


def _growth(options: Options, share: int) -> None:
    report.paragraph("Eight exponents of Lorenz-96 to t = 1, on one thread.")
    rows = []
    for name, stepping in {"rk4": {"step": 0.01}, "dop853": {}}.items():
        before = None
        for sites in (10**4 // share, 10**5 // share, 10**6 // share):
            found = in_fresh_process(cost, sites, stepping)
            factors = (
                report.figure(b / max(a, 1e-9)) for a, b in zip(before or (), found, strict=False)
            )
            rows.append([name, f"{sites:,}", *map(report.figure, found), " and ".join(factors)])
            before = found
    report.table(["integrator", "sites", "CPU seconds", "MB", "over the row above"], rows)


def _threads(options: Options, share: int) -> None:
    report.paragraph("Wall milliseconds for 500 steps of RK4.")
    rows = []
    for name, call in large_systems(share).items():
        calls = [partial(call, workers=1), call]
        one, every = best_seconds(calls, 1 + options.repeats, time.perf_counter)
        rows.append([name, *map(report.figure, (1e3 * one, 1e3 * every, one / every))])
    report.table(["", "one thread", "every core", "gain"], rows)


def large_systems(share: int) -> dict[str, partial]:
    ring, long, dense = (max(size // share, 20) for size in (400, 4000, 1000))
    cases = {
        f"ring of {ring}, all exponents": (lorenz96.ring(ring), ring),
        f"ring of {long:,}, 8 exponents": (lorenz96.ring(long), 8),
        f"network of {dense:,}, 16 exponents": (network(dense), 16),
    }
    return {
        name: partial(lyapunov, model, 5, count=count, step=0.01)
        for name, (model, count) in cases.items()
    }

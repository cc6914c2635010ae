"""The speed baseline: six workloads on heyoka, the fastest peer, written as an expert would.

The variational equations are written out, not left to `var_ode_sys`; planar systems carry one
vector and the trace; larger ones spread their tangent columns over SIMD lanes; QR goes straight
to LAPACK, as seldom as accuracy allows. Needs `pip install heyoka scipy`.

The workloads and this driver are adapted from a script that came with symgen's specification. They
are not the work of heyoka's authors.

    python -m benchmarks.heyoka_baseline
"""

import math
import time

import heyoka as hy
import numpy as np
from scipy.linalg.lapack import dgeqrf, dorgqr

from benchmarks.workloads import (
    AMPLITUDES,
    GYRE_X,
    GYRE_Y,
    WORKLOADS,
    Run,
    Workload,
    chain,
    double_gyre,
    stops,
    stretches,
)


def tangent_rates(name: str, y: list, rates: list, vector: list) -> list:
    if name == "fput":
        pairs = zip(stretches(y), stretches(vector), strict=True)
        return chain(vector, [(1.0 + 3.0 * (d * d)) * e for d, e in pairs])
    if name == "core_halo":
        xx, rr = y[0] * y[0], y[2] * y[2]
        s = (xx + rr) ** -1
        return [vector[1], (0.96 * ((rr - xx) * (s * s)) - 1.0) * vector[0]]
    rows = [
        [(hy.diff(f, x), w) for x, w in zip(y, vector, strict=False)] for f in rates[: len(vector)]
    ]
    return [hy.sum([a * w for a, w in row if a != hy.expression(0.0)]) for row in rows]


def equations(work: Workload, size: int, vectors: int) -> list:
    y = [hy.expression(f"y{i}") for i in range(len(work.initial))]
    rates = work.rates(y, hy.time, hy.par[0], hy)
    columns = [[hy.expression(f"w{i}_{j}") for i in range(size)] for j in range(vectors)]
    moved = [tangent_rates(work.name, y, rates, column) for column in columns]
    tangent = [(columns[j][i], moved[j][i]) for i in range(size) for j in range(vectors)]
    trace = [(hy.expression("trace"), hy.diff(rates[1], y[1]))] if work.trace is None else []
    return [*zip(y, rates, strict=True), *tangent, *trace]


def planar(work: Workload, tol: float) -> Run:
    system = equations(work, 2, 1)
    solver = hy.taylor_adaptive(system, np.ones(len(system)), tol=tol, fast_math=True)
    state, n, damped = solver.state, len(work.initial), work.trace is None

    def run(duration: float) -> np.ndarray:
        solver.time, state[:] = 0.0, 0
        state[: n + 1] = [*work.initial, 1]
        growth, trace = 0.0, 0.0 if damped else work.trace * duration
        for stop in stops(duration, work.interval):
            solver.propagate_until(stop)
            a, b = state[n : n + 2].tolist()
            norm = math.hypot(a, b)
            state[n], state[n + 1] = a / norm, b / norm
            growth += math.log(norm)
            if damped:
                trace, state[-1] = trace + state[-1], 0
        return np.array([growth, trace - growth]) / duration

    return run


def ensemble(work: Workload, tol: float, lanes: int = 8) -> Run:
    solver = hy.taylor_adaptive_batch(
        equations(work, 2, 1), np.ones((4, lanes)), tol=tol, fast_math=True
    )
    state, amplitude = solver.state, solver.pars[0]

    def run(duration: float) -> np.ndarray:
        y = np.outer([*work.initial, 1, 0], np.ones_like(AMPLITUDES))
        growth, now = np.zeros_like(AMPLITUDES), 0.0
        batches = [(y[:, i : i + lanes], AMPLITUDES[i : i + lanes]) for i in range(0, 256, lanes)]
        for stop in stops(duration, work.interval):
            for batch, values in batches:
                state[:], amplitude[:] = batch, values
                solver.set_time(now)
                solver.propagate_until(stop)
                batch[:] = state
            now = stop
            y[0] -= 2 * np.pi * np.round(y[0] / (2 * np.pi))
            norm = np.hypot(y[2], y[3])
            y[2:] /= norm
            growth += np.log(norm)
        return np.c_[growth / duration, work.trace - growth / duration]

    return run


def spectrum(work: Workload, tol: float, lanes: int = 4, shortcut: bool = False) -> Run:
    """With the `shortcut`, the trailing exponents come from pairs or the trace, as symgen's do."""
    n = len(work.initial)
    count = work.leading if shortcut else n
    system = equations(work, n, math.ceil(count / lanes))
    solver = hy.taylor_adaptive_batch(
        system, np.ones((len(system), lanes)), tol=tol, fast_math=True, compact_mode=n > 8
    )
    orbit, tangent = solver.state[:n], solver.state[n:].reshape(n, -1)
    frame = tangent[:, :count]

    def run(duration: float) -> np.ndarray:
        solver.set_time(0.0)
        orbit[:], tangent[:] = np.c_[work.initial], 0
        frame[:] = np.eye(n, count)
        diagonals = []
        for stop in stops(duration, work.interval):
            solver.propagate_until(stop)
            orbit[:] = orbit[:, :1]
            packed, reflectors, _, _ = dgeqrf(frame)
            frame[:] = dorgqr(packed, reflectors)[0]
            diagonals.append(packed.diagonal())
        found = np.log(np.abs(diagonals)).sum(0) / duration
        trailing = -found[::-1] if 2 * count == n else [work.trace - found.sum()] * (n - count)
        return np.r_[found, trailing]

    return run


def gyre_field(tol: float, lanes: int = 8) -> Run:
    """The largest finite-time exponent at each start of a grid."""
    x, y, *m = hy.make_vars("x", "y", "a", "b", "c", "d")
    rates = double_gyre([x, y], hy.time, None, hy)
    slopes = [[hy.diff(f, v) for v in (x, y)] for f in rates]
    tangent = [slopes[i][0] * m[j] + slopes[i][1] * m[2 + j] for i in range(2) for j in range(2)]
    system = list(zip([x, y, *m], rates + tangent, strict=True))
    solver = hy.taylor_adaptive_batch(system, np.ones((6, lanes)), tol=tol, fast_math=True)
    starts = np.zeros((6, GYRE_X.size * GYRE_Y.size))
    starts[:2] = [grid.ravel() for grid in np.meshgrid(GYRE_X, GYRE_Y, indexing="ij")]
    starts[[2, 5]] = 1

    def run(duration: float) -> np.ndarray:
        ends, state = np.empty_like(starts), solver.state
        for i in range(0, starts.shape[1], lanes):
            state[:] = starts[:, i : i + lanes]
            solver.set_time(0.0)
            solver.propagate_until(duration)
            ends[:, i : i + lanes] = state
        return np.arccosh(np.maximum((ends[2:] ** 2).sum(0) / 2, 1)) / (2 * duration)

    return run


def build(work: Workload, tol: float | None = None) -> Run:
    """Compile one workload; the result maps a duration to its exponents."""
    hy.set_nthreads(1)
    builder = ensemble if work.ensemble else planar if work.planar else spectrum
    return builder(work, tol or work.tol)


def cpu_seconds(run: Run, duration: float, repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        run(duration)
        times.append(time.process_time() - start)
    return min(times)


if __name__ == "__main__":
    for label, workload in WORKLOADS.items():
        runner = build(workload)
        error = np.abs(runner(workload.horizon) - build(workload, 1e-16)(workload.horizon)).max()
        seconds = cpu_seconds(runner, workload.duration)
        top = runner(workload.duration).max()
        cost = f"{label:13} {seconds * 1e3:6.0f} ms"
        print(f"{cost}   error {error:.0e}   largest exponent {top:.4f}")

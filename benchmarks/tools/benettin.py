"""Benettin's method around any ODE solver, with the economies of the heyoka baseline."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.linalg.lapack import dgeqrf, dorgqr

from benchmarks.workloads import Workload, stops

Advance = Callable[[np.ndarray, float, float], np.ndarray]  # a state, from one time to another


def size(work: Workload) -> int:
    """The orbit, then its tangent columns, then the integral of the trace if that varies."""
    n = len(work.initial)
    return n + 2 + (work.trace is None) if work.planar else n + n * n


def variational(work: Workload, y: list, t: Any, amplitude: Any, lib: Any) -> tuple[list, list]:
    """The rates of `y`, in sympy or symengine, and the entries of the Jacobian that they name."""
    n = len(work.initial)
    m, columns = (2, 1) if work.planar else (n, n)
    rates = work.rates(y[:n], t, amplitude, lib)
    jacobian = [[rate.diff(x) for x in y[:m]] for rate in rates[:m]]
    entries = dict.fromkeys(a for row in jacobian for a in row if not a.is_Number)
    names = {a: lib.Symbol(f"a{i}") for i, a in enumerate(entries)}
    for column in (y[n + j * m : n + (j + 1) * m] for j in range(columns)):
        for row in jacobian:
            rates.append(sum(names.get(a, a) * w for a, w in zip(row, column, strict=True)))
    if work.trace is None:
        rates.append(sum(names.get(row[i], row[i]) for i, row in enumerate(jacobian)))
    return rates, [(name, a) for a, name in names.items()]


def exponents(work: Workload, advance: Advance, duration: float, orbits: int = 0) -> np.ndarray:
    """With `orbits`, a planar system's state has that many columns, all advanced at once."""
    return _planar(work, advance, duration, orbits) if work.planar else _qr(work, advance, duration)


def _planar(work: Workload, advance: Advance, duration: float, orbits: int) -> np.ndarray:
    n, lib = len(work.initial), np if orbits else math
    y = np.array([*work.initial, 1, 0, 0][: size(work)], dtype=float)
    y = np.outer(y, np.ones(orbits)) if orbits else y
    now, growth, trace = 0.0, 0.0, (work.trace or 0.0) * duration
    for stop in stops(duration, work.interval):
        y, now = advance(y, now, stop), stop
        norm = lib.hypot(y[n], y[n + 1])
        y[n : n + 2] /= norm
        growth += lib.log(norm)
        if work.trace is None:
            trace, y[-1] = trace + y[-1], 0
        if work.ensemble:
            y[0] %= 2 * np.pi
    return np.array([growth, trace - growth]).T / duration


def _qr(work: Workload, advance: Advance, duration: float) -> np.ndarray:
    n = len(work.initial)
    y, now, diagonals = np.r_[work.initial, np.eye(n).ravel()], 0.0, []
    for stop in stops(duration, work.interval):
        y, now = advance(y, now, stop), stop
        frame = y[n:].reshape(n, n).T
        packed, reflectors, _, _ = dgeqrf(frame)
        frame[:] = dorgqr(packed, reflectors)[0]
        diagonals.append(packed.diagonal())
    return np.log(np.abs(diagonals)).sum(0) / duration

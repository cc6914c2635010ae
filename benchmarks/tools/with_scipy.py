"""Variational equations from `lambdify`, with shared subexpressions, on Python floats. The dop853
of `scipy.integrate.ode`, which has less overhead than `solve_ivp`. The pendulum's orbits are one
system of numpy arrays, and the chain's columns move by one matrix product."""

from collections.abc import Callable

import numpy as np
import sympy as sp
from scipy.integrate import ode

from benchmarks.contest import Contender
from benchmarks.tools import benettin, every
from benchmarks.workloads import AMPLITUDES, Run, Workload

Slope = Callable[[float, np.ndarray], np.ndarray | list]


def contender(work: Workload) -> Contender:
    slope = _by_matrix(work) if len(work.initial) > 4 else _written_out(work)

    def build(tol: float) -> Run:
        solver = ode(slope).set_integrator("dop853", rtol=tol, atol=tol, nsteps=10**6)

        def advance(state: np.ndarray, now: float, stop: float) -> np.ndarray:
            return solver.set_initial_value(state.ravel(), now).integrate(stop).reshape(state.shape)

        orbits = len(AMPLITUDES) if work.ensemble else 0
        return lambda duration: benettin.exponents(work, advance, duration, orbits)

    return Contender(work, {f"dop853, {every(work)}": build}, floor=1e-15, slow=True)


def _written_out(work: Workload) -> Slope:
    y, (t, amplitude) = sp.symbols(f"y:{benettin.size(work)}"), sp.symbols("t amplitude")
    rates, entries = benettin.variational(work, list(y), t, amplitude, sp)
    rates = [rate.xreplace(dict(entries)) for rate in rates]
    function = sp.lambdify([t, amplitude, y], rates, "numpy" if work.ensemble else "math", cse=True)
    if work.ensemble:
        return lambda t, state: np.concatenate(function(t, AMPLITUDES, state.reshape(len(y), -1)))
    return lambda t, state: function(t, 0.0, state.tolist())


def _by_matrix(work: Workload) -> Slope:
    n = len(work.initial)
    y, t = sp.symbols(f"y:{n}"), sp.Symbol("t")
    rates = work.rates(y, t, 0.0, sp)
    entries = sp.Matrix(rates).jacobian(y).todok()
    function = sp.lambdify([t, y], [*rates, *entries.values()], "math", cse=True)
    transposed, (rows, columns) = np.zeros((n, n)), np.transpose(list(entries))

    def slope(t: float, state: np.ndarray) -> np.ndarray:
        values = np.array(function(t, state[:n].tolist()))
        transposed[columns, rows] = values[n:]
        return np.concatenate([values[:n], (state[n:].reshape(n, n) @ transposed).ravel()])

    return slope

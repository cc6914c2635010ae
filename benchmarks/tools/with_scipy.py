"""Variational equations from `lambdify`, with shared subexpressions, on Python floats. The dop853
of `scipy.integrate.ode`, which has less overhead than `solve_ivp`. The pendulum's orbits are one
system of numpy arrays."""

import numpy as np
import sympy as sp
from scipy.integrate import ode

from benchmarks.contest import Contender
from benchmarks.tools import benettin, every
from benchmarks.workloads import AMPLITUDES, Run, Workload


def contender(work: Workload) -> Contender:
    y, (t, amplitude) = sp.symbols(f"y:{benettin.size(work)}"), sp.symbols("t amplitude")
    rates, entries = benettin.variational(work, list(y), t, amplitude, sp)

    def shared(expressions: list) -> tuple[list, list]:
        common, reduced = sp.cse([*(a for _, a in entries), *expressions], order="none")
        named = zip((name for name, _ in entries), reduced, strict=False)
        return [*common, *named], reduced[len(entries) :]

    module = "numpy" if work.ensemble else "math"
    function = sp.lambdify([t, amplitude, y], rates, module, cse=shared)

    def slope(time: float, state: np.ndarray) -> np.ndarray | list:
        if work.ensemble:
            return np.concatenate(function(time, AMPLITUDES, state.reshape(len(y), -1)))
        return function(time, 0.0, state.tolist())

    def build(tol: float) -> Run:
        solver = ode(slope).set_integrator("dop853", rtol=tol, atol=tol, nsteps=10**6)

        def advance(state: np.ndarray, now: float, stop: float) -> np.ndarray:
            return solver.set_initial_value(state.ravel(), now).integrate(stop).reshape(state.shape)

        orbits = len(AMPLITUDES) if work.ensemble else 0
        return lambda duration: benettin.exponents(work, advance, duration, orbits)

    return Contender(work, {f"dop853, {every(work)}": build}, floor=1e-15, slow=True)

"""`lyapunov_spectrum` on the JIT backend, whose whole loop runs in Rust, with no transient. The
best of dop853 at three intervals, and tsit5. In the plane it finds the largest exponent only."""

from functools import partial

import numpy as np
import symengine
import tsdynamics as ts

from benchmarks.contest import Contender
from benchmarks.tools import every, intervals
from benchmarks.workloads import AMPLITUDES, Run, Workload


def contender(work: Workload) -> Contender:
    n = len(work.initial)

    class System(ts.ContinuousSystem):
        variables = tuple(f"y{i}" for i in range(n))
        params = {"amplitude": 0.0}  # noqa: RUF012

        @staticmethod
        def _equations(y, t, amplitude):
            return work.rates([y(i) for i in range(n)], t, amplitude, symengine)

    amplitudes = AMPLITUDES if work.ensemble else [0.0]
    systems = [System(params={"amplitude": float(value)}) for value in amplitudes]

    def build(work: Workload, solver: str, tol: float) -> Run:
        spectrum = partial(
            ts.analysis.lyapunov_spectrum,
            k=1 if work.planar else n,
            ic=work.initial,
            transient=0,
            dt=work.interval,
            backend="jit",
            solver=solver,
            rtol=tol,
            atol=tol,
        )
        return lambda duration: np.array([spectrum(s, final_time=duration) for s in systems])

    settings = {
        f"{solver}, {every(w)}": partial(build, w, solver)
        for solver, factors in (("dop853", (0.5, 1, 2)), ("tsit5", (1,)))
        for w in intervals(work, factors)
    }
    return Contender(work, settings, 1e-15, slow=True, failures=(ts.errors.ConvergenceError,))

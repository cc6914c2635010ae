"""Compiled variational equations (`-O3 -ffast-math -march=native`), with the Jacobian's entries as
helpers, through the low-overhead `ode` backend. In the plane one vector and the trace, else
LAPACK's QR, in place of `jitcode_lyap`. The best of dop853 at three intervals and, for a single
orbit, dopri5."""

from contextlib import chdir
from functools import partial
from tempfile import TemporaryDirectory

import jitcode
import numpy as np
import symengine

from benchmarks.contest import Contender
from benchmarks.tools import benettin, every, intervals
from benchmarks.workloads import AMPLITUDES, Run, Workload


def contender(work: Workload) -> Contender:
    y, amplitude = [jitcode.y(i) for i in range(benettin.size(work))], symengine.Symbol("amplitude")
    rates, helpers = benettin.variational(work, y, jitcode.t, amplitude, symengine)
    controls = [amplitude] if work.ensemble else []
    ode = jitcode.jitcode(rates, helpers=helpers, control_pars=controls, verbose=False)
    # It builds with setuptools, which would read this project's pyproject.toml.
    with TemporaryDirectory() as folder, chdir(folder):
        ode.compile_C()

    def advance(state: np.ndarray, now: float, stop: float) -> np.ndarray:
        ode.set_initial_value(state, now)
        return ode.integrate(stop)

    def build(work: Workload, integrator: str, tol: float) -> Run:
        def orbit(duration: float, *values: float) -> np.ndarray:
            if values:
                ode.set_parameters(*values)
            return benettin.exponents(work, advance, duration)

        def run(duration: float) -> np.ndarray:
            if work.ensemble:
                ode.set_parameters(0.0)  # An integrator cannot be chosen before this.
            ode.set_integrator(integrator, rtol=tol, atol=tol)
            if work.ensemble:
                return np.array([orbit(duration, value) for value in AMPLITUDES])
            return orbit(duration)

        return run

    settings = {
        f"{integrator}, {every(w)}": partial(build, w, integrator)
        for integrator, factors in (("dop853", (0.5, 1, 2)), ("dopri5", (1,)))
        for w in intervals(work, factors)
        if integrator == "dop853" or not work.ensemble  # there dopri5 is slow to calibrate
    }
    return Contender(work, settings, 1e-15, slow=True, failures=(jitcode.UnsuccessfulIntegration,))

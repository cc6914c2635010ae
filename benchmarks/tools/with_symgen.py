"""`lyapunov`, or `sweep(workers=1)` for the pendulum, with the default method and integrator. The
time is that of the whole call, with its checks, history and error bars."""

from functools import partial

import numpy as np

import symgen
from benchmarks.contest import Contender
from benchmarks.models import stated
from benchmarks.workloads import AMPLITUDES, Run, Workload


def contender(work: Workload, **choices: str) -> Contender:
    model, keywords = stated(work)
    keywords |= {"progress": False, **choices}

    def run(duration: float, tol: float) -> np.ndarray:
        if work.ensemble:
            over = {"a": AMPLITUDES}
            swept = symgen.sweep(model, duration, over=over, workers=1, tol=tol, **keywords)
            return swept["exponents"].to_numpy()
        return symgen.lyapunov(model, duration, tol=tol, **keywords).exponents

    def build(tol: float) -> Run:
        return partial(run, tol=tol)

    setting = ", ".join(choices.values()) or "defaults"
    return Contender(work, {setting: build}, floor=1e-16, failures=(symgen.IntegrationError,))

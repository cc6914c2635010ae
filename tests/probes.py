"""Evaluate many expressions, and their derivatives, with one generated kernel."""

import numpy as np
import sympy as sp

import symgen
from symgen.analysis.orbits.kernel import Kernel, Stop
from symgen.analysis.orbits.settings import plan_for, run_settings
from symgen.equations.kinks import derivative


class Probe:
    """A map whose parameter picks an expression, so that one which fails spoils no other."""

    def __init__(self, expressions, variable):
        self.expressions = list(dict.fromkeys(expressions))
        which, idle, out = sp.symbols("which idle out", real=True)
        outputs = [
            output for each in self.expressions for output in (each, derivative(each, variable))
        ]
        total = sp.Add(
            *(sp.Piecewise((f, sp.Eq(which, i)), (0, True)) for i, f in enumerate(outputs))
        )
        drive = symgen.iterated_map({variable: variable, out: total})
        self.model = symgen.iterated_map({idle: idle}, drive=drive)

    def __call__(self, expression, points, lanes=False):
        """The values and the slopes; NaN where the run fails."""
        first = 2 * self.expressions.index(expression)
        starts = [[0, point, 0] for point in points] * 2
        which = [[first + order] for order in (0, 1) for _ in points]
        return final_states(self.model, 1, starts, which, lanes)[:, -1].reshape(2, -1)


def final_states(model, duration, starts, parameters, lanes, **options):
    settings = run_settings(model, duration, count=1, **options)
    kernel = Kernel(model, settings, plan_for(settings, sweep=lanes))
    orbits = kernel.new_orbits(starts, parameters)
    rows = kernel.advance(orbits, np.array([float(duration)]), Stop().flag)[:, 0]
    rows[orbits["status"] != 0] = np.nan
    return rows["state"]

"""Delays, stiffness and noise, each beside its rival, on one thread."""

from functools import partial
from importlib.util import find_spec

import numpy as np
import sympy as sp

import symgen
from benchmarks import beyond_baselines as theirs
from benchmarks import report
from benchmarks.options import Options
from benchmarks.timing import best_seconds
from symgen.models import mackey_glass, oregonator

ERROR = 1e-6
lyapunov = partial(symgen.lyapunov, progress=False)
x, v, s, xi = sp.symbols("x v s xi")


def run(options: Options) -> None:
    report.heading("Delays, stiffness and noise")
    races = [*_stiffness(options)]
    for rival, race in ("jitcdde", _delay), ("numba", _noise):
        if find_spec(rival) is None:
            report.paragraph(f"{rival} is not installed, so that comparison is left out.")
        else:
            races += race(options)
    rows, targets = [], {}
    for name, rival, aim, calls in races:
        own, other = best_seconds(calls, options.repeats)
        rows.append([name, rival, *map(report.figure, (1e3 * own, 1e3 * other, other / own))])
        targets[f"{name}: {other / own:.1f} times {rival} ({aim} or more)"] = other >= aim * own
    report.paragraph("CPU milliseconds.")
    report.table(["", "rival", "symgen", "rival's", "ratio"], rows, labels=2)
    options.judge(targets)


def _loosest(final_state, exact) -> float:
    """The tolerance, in half decades, that meets ERROR together with the next one."""
    met = False
    for tol in 10 ** -np.arange(3, 12.1, 0.5):
        before, met = met, abs(final_state(tol) / exact - 1).max() < ERROR
        if before and met:
            return tol * 10**0.5
    return tol


def _delay(options: Options):
    ours = partial(lyapunov, mackey_glass.model, count=4)
    rival, duration = theirs.jitcdde_mackey_glass(4), 1700 if options.quick else 17_000
    exact = np.array([1.0068379928710356])  # at t = 340: see tests/data/README.md
    own = _loosest(lambda tol: ours(340, tol=tol).state, exact)
    other = _loosest(lambda tol: rival(tol, 340)[0], exact)
    calls = [partial(ours, duration, tol=own), partial(rival, other, duration)]
    found = f"{calls[0]().exponents.round(4)} and {calls[1]()[1].round(4)}"
    report.paragraph(f"Mackey-Glass at tol {own:.0e} and {other:.0e} gives {found}.")
    yield "Mackey-Glass, four exponents", "jitcdde", 10, calls


def _stiffness(options: Options):
    """The reference is Taylor's method, which resolves the fastest rate."""
    relaxing = symgen.first_order({x: v, v: 1000 * (1 - x**2) * v - x}, initial=[2, 0])
    cases = {"van der Pol, mu = 1000": (relaxing, 5000), "Oregonator": (oregonator.model, 1000)}
    for name, (model, duration) in cases.items():
        ours = partial(lyapunov, model, duration / 10 if options.quick else duration)
        exact = ours(integrator="taylor", tol=1e-13)
        values = dict(zip(model.parameters, model.parameter_defaults, strict=True))
        rates = sp.Matrix(model.rates).subs(values)
        functions = (
            sp.lambdify((model.time, model.state), each, "math")
            for each in (list(rates), rates.jacobian(model.state).tolist())
        )
        scipy = partial(theirs.scipy_radau, *functions, [*exact.initial.values()], exact.duration)
        calls = {}
        for integrator in "radau", "taylor", "dop853":
            own = partial(ours, integrator=integrator)
            tol = _loosest(
                lambda tol, own=own: _checked(own, tol), _checked(lambda tol, r=exact: r, 0)
            )
            calls[integrator] = partial(own, tol=tol)
        explicit = min(("taylor", "dop853"), key=lambda n: best_seconds([calls[n]], 1)[0])
        yield name, explicit, 10, [calls["radau"], calls[explicit]]
        yield (
            name,
            "SciPy's Radau",
            20,
            [calls["radau"], partial(scipy, _loosest(scipy, exact.state))],
        )


def _checked(call, tol: float) -> np.ndarray:
    """The final state, and the last exponent."""
    try:
        result = call(tol=tol)
    except symgen.IntegrationError:
        return np.array([np.nan])
    return np.append(result.state, result.exponents[-1])


def _noise(options: Options):
    strengths, step, steps = np.linspace(0.1, 1, 256), 0.02, 2000 if options.quick else 20_000
    keywords = {"step": step, "count": 1, "workers": 1, "progress": False}
    for name, force in {"pendulums": -sp.sin(x), "double wells": x - x**3}.items():
        model = symgen.first_order({x: v, v: force - v / 4 + s * xi}, noise=[xi], initial=[1, 0])
        rival = theirs.numba_noisy_oscillator(force.has(sp.sin))
        calls = [
            partial(symgen.sweep, model, steps * step, over={s: strengths}, **keywords),
            partial(rival, strengths, steps, step, np.random.default_rng(0)),
        ]
        means = f"{float(calls[0]().exponents.mean()):.4f} and {calls[1]().mean():.4f}"
        report.paragraph(f"The mean exponents of the {name} are {means}.")
        yield f"256 noisy {name}", "numba", 3, calls

"""The other methods' kernels against polar's, for as long as an orbit can be repeated.

That is long enough for folds and changes of chart, which a short reference never reaches.
"""

import math
from collections.abc import Sequence

import numpy as np
import sympy as sp

from symgen.analysis.checking.runs import End, Run, worst
from symgen.errors import IntegrationError
from symgen.symbolic.report import Check, Report

TOPIC = "The kernels against each other"
TOLERANCE = 1e-5  # chaos magnifies each integrator's own error
REPEATABLE = TOLERANCE / 10
LENGTHS = (1, 8, 32, 64, 128, 256, 512, 1024, 2048)  # in durations of the short run
MOST_STEPS = 4000

Ladder = list[tuple[Run, End]]


def polar_ladder(run: Run) -> Ladder:
    """Ever longer runs with their ends, until the orbit fails, grows costly or shows a nudge."""
    ladder: Ladder = []
    for length in LENGTHS:
        longer = run.lasting(run.duration * length)
        try:
            end = longer.end("polar")
            if not _is_repeatable(longer, end, "polar"):
                break
        except IntegrationError:
            break
        # An orbit that runs away may also quicken, so the next run's cost is foreseen.
        growth = end.steps / max(ladder[-1][1].steps, 1) if ladder else 1
        ladder.append((longer, end))
        if growth * end.steps > MOST_STEPS:
            break
    return ladder


def check_against_polar(ladders: Sequence[Ladder], method: str) -> Report:
    compared = [pair for ladder in ladders if (pair := _longest_comparison(ladder, method))]
    if not compared:
        return Report((), (f"{method} is not checked against polar, as no run can be repeated.",))
    durations, errors = zip(*compared, strict=True)
    what = "sum of exponents" if method == "qr" else "exponents"
    statement = f"{method} gives polar's orbit and {what}, for durations up to {max(durations):.3g}"
    check = Check(TOPIC, statement, sp.Float(max(errors)), tolerance=TOLERANCE)
    if list(durations) == [ladder[-1][0].duration for ladder in ladders if ladder]:
        return Report((check,))
    return Report(
        (check,), (f"{method} is unresolved on the longest runs, and checked on shorter.",)
    )


def _longest_comparison(ladder: Ladder, method: str) -> tuple[float, float] | None:
    """The longest duration for which the method keeps its digits, and its error then."""
    for run, expected in reversed(ladder):
        try:
            found = run.end(method)
            error = _error(run, found, expected, by_volumes=method == "qr")
            if error <= TOLERANCE or _is_repeatable(run, found, method, within=error / 10):
                return run.duration, error
        except IntegrationError as failure:
            if not run.is_unresolved(method, failure):
                return run.duration, math.inf
    return None


def _is_repeatable(run: Run, end: End, method: str, within: float = REPEATABLE) -> bool:
    return _error(run, run.nudged().end(method), end) <= within


def _error(run: Run, found: End, expected: End, by_volumes: bool = False) -> float:
    """Against 1 + the size, as the integrators measure it."""
    state = run.distance(found.state, expected.state) / (1 + abs(expected.state))
    # A map's derivative may be singular. Then one method finds no growth, and another rounding.
    kept = np.isfinite(expected.logs)
    excess, sizes = found.logs[kept] - expected.logs[kept], abs(expected.logs[kept])
    if not by_volumes:
        return worst(state, abs(excess) / (1 + sizes))
    volumes = np.append(excess.cumsum(), abs(excess.sum()) if kept.all() else 0)
    return worst(state, volumes / (1 + sizes.sum()))

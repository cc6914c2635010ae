"""Exponents and what is known of their errors, from the logarithms in a track."""

import math
from typing import NamedTuple

import numpy as np

from symgen.analysis.orbits.history import Track
from symgen.analysis.orbits.kernel import STEPS, report_of
from symgen.analysis.orbits.settings import Settings
from symgen.codegen.runtime import BATCHES, batch_rates, growth_rates, standard_errors
from symgen.equations import Model

# The halves of a settled run differ by this many standard errors about once in a hundred runs.
DRIFT = 5.0
# Batches of fewer steps than a sixteenth of this are too short to trust for stopping early.
FEWEST_STEPS = 2000


class Estimates(NamedTuple):
    """Arrays with a row per orbit and the largest exponent first."""

    exponents: np.ndarray
    errors: np.ndarray
    history: np.ndarray  # [orbit, mark, index]
    noise: np.ndarray  # the size of the integrator's own error
    near_zero: np.ndarray
    drifting: np.ndarray
    enough_steps: np.ndarray

    def within(self, precision: float) -> np.ndarray:
        return np.all(self.errors < precision, axis=-1)

    def may_stop(self, precision: float) -> np.ndarray:
        return self.within(precision) & self.enough_steps & ~np.any(self.drifting, axis=-1)


def estimate(model: Model, settings: Settings, track: Track) -> Estimates:
    times = track.times
    logs = report_of(model, track.rows)[..., : settings.count]
    order = np.argsort(-growth_rates(times[[0, -1]], logs[:, [0, -1]]), axis=-1, kind="stable")
    logs = np.take_along_axis(logs, order, axis=-1)
    history = growth_rates(times, logs)
    exponents, errors = history[:, -1], standard_errors(times, logs)

    # Batches cannot see the integrator's own error, which is about its tolerance a step.
    steps = track.rows[:, -1, STEPS] - track.rows[:, 0, STEPS]
    noise = (10 * (settings.tol or 1e-13) * steps / (times[-1] - times[0]))[:, None]
    # Shear grows as a power of time, which looks steady after a transient. An exact rate is none.
    shear = np.where(errors > 1e-6 * abs(exponents), _shear_rate(settings, times), 0)
    near_zero = (
        abs(exponents) <= np.maximum(3 * np.where(errors < np.inf, errors, 0), shear) + noise
    )
    lengths, rates = batch_rates(times, logs)
    with np.errstate(invalid="ignore"):
        early, late = rates[:, : BATCHES // 2], rates[:, BATCHES // 2 :]
        drift = abs(early.sum(1) - late.sum(1)) / (BATCHES // 2)
    drifting = (drift > DRIFT * errors + noise) & (len(lengths) == BATCHES)
    return Estimates(exponents, errors, history, noise, near_zero, drifting, steps >= FEWEST_STEPS)


def _shear_rate(settings: Settings, times: np.ndarray) -> float:
    """What a regular orbit's linear growth can give, where the first batch would not show it."""
    duration = float(times[-1] - times[0])
    if settings.transient < duration / BATCHES:
        return 0.0
    return 1.5 * math.log1p(duration / settings.transient) / duration


def kaplan_yorke(exponents: np.ndarray, near_zero: np.ndarray, size: int) -> float | None:
    """The dimension at which the exponents' running sum turns negative; None if they end too soon.

    The formula jumps where an exponent is zero, as on a limit cycle or a torus. So an exponent
    that cannot be told from zero never ends the sum, and nor does rounding.
    """
    total = 0.0
    for index, exponent in enumerate(exponents.tolist()):
        if total < -exponent * (1 - 1e-12) and exponent < 0 and not near_zero[index]:
            return float(index + max(total, 0) / -exponent)
        total += exponent
    return float(size) if len(exponents) == size else None

"""Exponents and what is known of their errors, from the logarithms in a history."""

import math
from typing import Any, NamedTuple

import numpy as np

from symgen.runtime.history import History
from symgen.runtime.settings import Settings

BATCHES = 16  # more and shorter ones overstate the error, as growth has an oscillating part
# The halves of a settled run differ by this many standard errors about once in a hundred runs.
DRIFT = 5.0
# Batches of fewer steps than a sixteenth of this are too short to trust for stopping early.
FEWEST_STEPS = 2000


class Estimates(NamedTuple):
    """Arrays with a row per orbit and the largest exponent first."""

    exponents: np.ndarray
    errors: np.ndarray
    running: np.ndarray  # [orbit, time, index]
    noise: np.ndarray  # the size of the integrator's own error
    near_zero: np.ndarray
    drifting: np.ndarray
    enough_steps: np.ndarray

    def within(self, precision: float) -> np.ndarray:
        return np.all(self.errors < precision, axis=-1)

    def may_stop(self, precision: float) -> np.ndarray:
        return self.within(precision) & self.enough_steps & ~np.any(self.drifting, axis=-1)


def estimate(settings: Settings, history: History) -> Estimates:
    times, rows = history.times, history.rows
    logs = rows["logs"]
    order = np.argsort(-growth_rates(times[[0, -1]], logs[:, [0, -1]]), axis=-1, kind="stable")
    logs = np.take_along_axis(logs, order, axis=-1)
    running = growth_rates(times, logs)
    exponents, errors = running[:, -1], standard_errors(times, logs)

    # Batches cannot see the integrator's own error, which is about its tolerance a step.
    steps = rows["steps"][:, -1] - rows["steps"][:, 0]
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
    return Estimates(exponents, errors, running, noise, near_zero, drifting, steps >= FEWEST_STEPS)


def members_of(settings: Settings, history: History, found: Estimates) -> dict[str, Any]:
    """What every result of one orbit has, from symgen or from a generated module."""
    last = history.rows[0, -1]
    return {
        "exponents": found.exponents[0].copy(),
        "errors": found.errors[0],
        "times": history.times[1:] - history.times[0],
        "history": found.running[0],
        "state": last["state"].copy(),
        "duration": float(settings.duration),
        "steps": int(last["steps"]),
    }


def growth_rates(times: np.ndarray, logs: np.ndarray) -> np.ndarray:
    """The growth of logs[..., time, index] since the first time, over the time since then."""
    with np.errstate(invalid="ignore"):
        rates = (logs[..., 1:, :] - logs[..., :1, :]) / (times[1:, None] - times[0])
    return np.where(logs[..., 1:, :] == -np.inf, -np.inf, rates)


def batch_rates(times: np.ndarray, logs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The lengths of up to BATCHES nearly equal batches, and the growth rate within each."""
    edges = np.linspace(times[0], times[-1], BATCHES + 1)
    places = sorted(set(np.interp(edges, times, np.arange(len(times))).round().astype(int)))
    lengths = np.diff(times[places])
    with np.errstate(invalid="ignore"):
        return lengths, np.diff(logs[..., places, :], axis=-2) / lengths[:, None]


def standard_errors(times: np.ndarray, logs: np.ndarray) -> np.ndarray:
    """From the scatter between batches. One batch has none, and minus infinity is exact."""
    lengths, rates = batch_rates(times, logs)
    weights = lengths[:, None] / lengths.sum()
    with np.errstate(invalid="ignore"):
        deviations = rates - (weights * rates).sum(-2, keepdims=True)
        scatter = np.hypot.reduce(np.sqrt(weights) * deviations, axis=-2)
    errors = scatter / np.sqrt(len(lengths) - 1) if len(lengths) > 1 else np.inf
    return np.where(logs[..., -1, :] == -np.inf, 0.0, errors)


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

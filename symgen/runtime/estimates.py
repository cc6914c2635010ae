"""Exponents, their errors, and whether they can be told from zero, from a history's logarithms.

Growth is counted in e-folds, and time in shares of the duration, so that units do not matter.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from symgen.runtime.history import History
from symgen.runtime.settings import Settings

# Where the batches end, as shares of the duration. More and shorter ones overstate the error, as
# growth has an oscillating part. Equal ones would hide that part where they match its period.
EDGES = (
    np.array([0, 32, 62, 99, 125, 163, 190, 229, 252, 291, 317, 355, 380, 419, 446, 482, 512]) / 512
)
BATCHES = len(EDGES) - 1
# A regular orbit's deviations grow as a power of their age: as a rule the first.
SHEAR_POWER = 1.5
# The two parts of a settled run differ by this many errors about three times in a thousand.
CHANGE = 5.0
LEAST_CHANGE = 3.0  # e-folds
# Batches of fewer steps than a sixteenth of this are too short to trust for stopping early.
FEWEST_STEPS = 2000


@dataclass(frozen=True)
class Estimates:
    """Arrays with a row per orbit and the largest exponent first."""

    exponents: np.ndarray
    errors: np.ndarray
    order: np.ndarray  # of the kernel's logarithms
    rows: np.ndarray  # at the ends of the batches, [orbit, edge]
    growth: np.ndarray  # after the first batch, which holds what the start and the units add
    noise: np.ndarray  # how much of that the integrator's own error could be
    significant: np.ndarray  # whether it is more than chance and shear
    unsettled: np.ndarray
    steps: np.ndarray

    @property
    def near_zero(self) -> np.ndarray:
        return np.asarray(~self.significant | (abs(self.growth) <= self.noise[:, None]))

    @property
    def unresolved(self) -> np.ndarray:
        """The exponents that an implicit integrator gave up."""
        return np.asarray(np.isnan(self.exponents) & ~np.isnan(self.exponents[:, :1]))

    def within(self, precision: float) -> np.ndarray:
        return np.all((self.errors < precision) | self.unresolved, axis=-1)

    def may_stop(self, precision: float) -> np.ndarray:
        settled = ~np.any(self.unsettled, axis=-1)
        return np.asarray(self.within(precision) & (self.steps >= FEWEST_STEPS) & settled)


def history_shares(size: int, settings: Settings, orbits: int = 1) -> np.ndarray:
    """When orbits of `size` variables get rows. Each costs a fold, so large ones get fewer."""
    work = size * (size if settings.method == "polar" else settings.count) ** 2
    if work > 10**6 or size * orbits > 500:
        return EDGES
    return np.linspace(0, 1, 513 if work <= 512 else 129)


def estimate(settings: Settings, history: History) -> Estimates:
    duration = history.times[-1] - history.times[0]
    if not duration:
        return _unmeasured(history.rows)
    shares = (history.times - history.times[0]) / duration
    places = sorted(set(np.interp(EDGES, shares, np.arange(len(shares))).round().astype(int)))
    rows = history.rows if len(places) == len(shares) else history.rows.take(places, axis=1)
    logs, edges = rows["logs"].swapaxes(0, 1), shares[places]  # [edge, orbit, index]
    lost = logs[-1] == -np.inf  # to a singular Jacobian, which is exact
    logs = np.where(lost, 0, logs) if lost.any() else np.ascontiguousarray(logs)
    total = np.where(lost, -np.inf, logs[-1] - logs[0])
    order = np.argsort(-total, axis=-1, kind="stable")
    if (order != np.arange(order.shape[1])).any():
        total, lost = (np.take_along_axis(array, order, -1) for array in (total, lost))
        logs = np.take_along_axis(logs, order[None], -1)
    gains, widths = np.diff(logs, axis=0), np.diff(edges)
    errors = np.where(lost, 0, standard_error(gains, widths))

    first = int(len(widths) > 2)
    gains, widths = gains[first:], widths[first:]
    growth = np.where(lost, -np.inf, logs[-1] - logs[first])
    age = settings.transient + duration * edges[first]
    ageing = math.log1p(duration * widths.sum() / age) if age else math.log1p(len(widths))
    noise = _noise(settings, rows[:, first], rows[:, -1])
    error = standard_error(gains, widths) if len(widths) > 1 else np.zeros(growth.shape)
    significant = lost | np.isnan(total) | _is_significant(gains, error, growth, ageing)
    # Shear is no scatter, so the batches do not show how much of a slight growth it may be.
    shear = np.minimum(abs(total), abs(logs[first] - logs[0]) + SHEAR_POWER * ageing)
    errors = np.where(significant, errors, np.maximum(errors, shear / 1.9))
    least = LEAST_CHANGE + SHEAR_POWER * ageing + noise[:, None]
    unsettled = _has_changed(logs[first:], widths, error, least)
    unsettled |= significant & ~lost & (growth * total < 0) & (abs(growth) > LEAST_CHANGE)
    steps = rows["steps"][:, -1] - rows["steps"][:, 0]
    return Estimates(
        total / duration,
        errors / duration,
        order,
        rows,
        growth,
        noise,
        significant,
        unsettled,
        steps,
    )


def _unmeasured(rows: np.ndarray) -> Estimates:
    """For orbits that `until` stopped before their measurement began."""
    unknown, none = np.full(rows["logs"][:, 0].shape, np.nan), np.zeros(len(rows))
    order, never = np.argsort(unknown, kind="stable"), unknown < 0
    return Estimates(unknown, unknown, order, rows, unknown, none, ~never, never, none)


def members_of(settings: Settings, history: History, found: Estimates) -> dict[str, Any]:
    """What every result of one orbit has, from symgen or from a generated module."""
    times, rows = history.times[1:] - history.times[0], history.rows[0]
    logs = rows["logs"][:, found.order[0]]
    with np.errstate(invalid="ignore"):
        running = np.where(logs[1:] == -np.inf, -np.inf, (logs[1:] - logs[0]) / times[:, None])
    return {
        "exponents": found.exponents[0].copy(),
        "errors": found.errors[0],
        "times": times,
        "history": running,
        "state": rows["state"][-1].copy(),
        "duration": float(settings.duration),
        "steps": total_of(history, "steps"),
        "events": total_of(history, "events"),
    }


def total_of(history: History, name: str) -> int:
    """A count at the end, over all the orbits; 0 if their kernel keeps none."""
    last = history.rows[:, -1]
    return int(last[name].sum()) if name in (last.dtype.names or ()) else 0


def gained(first: np.ndarray, last: np.ndarray, name: str) -> np.ndarray:
    """What a field gained between two rows of each orbit; 0 if their kernel has no such field."""
    if name not in (last.dtype.names or ()):
        return np.zeros(last.shape)
    return np.asarray(last[name] - first[name])


def _noise(settings: Settings, first: np.ndarray, last: np.ndarray) -> np.ndarray:
    """Batches cannot see the integrator's own error, which is about its tolerance a step."""
    steps = gained(first, last, "steps")
    return np.asarray(10 * (settings.tol or 1e-13) * steps + gained(first, last, "step_error"))


def standard_error(gains: np.ndarray, widths: np.ndarray) -> np.ndarray:
    """Of the sum of `gains`, from the scatter between batches. One batch has none."""
    if len(widths) < 2:
        return np.full(gains.shape[1:], np.inf)
    weights = (widths / widths.sum())[:, None, None]
    deviations = gains - weights * gains.sum(axis=0)
    deviations *= deviations
    deviations *= 1 / weights
    return np.asarray(np.sqrt(deviations.sum(axis=0) / (len(widths) - 1)))


def _is_significant(
    gains: np.ndarray, error: np.ndarray, growth: np.ndarray, ageing: float
) -> np.ndarray:
    """`ageing` is the logarithm of the factor by which the deviations' age grew meanwhile."""
    size, shear = abs(growth), SHEAR_POWER * ageing
    # Shear slows with age, so it is never exact. Nor does it shrink every deviation steadily.
    steady = error < np.where(growth[:, :1] < 0, max(0.02 * ageing, 1e-6), 1e-6) * size
    # A relaxation oscillator's batches differ too much for their scatter to tell.
    one_sign = (gains.min(axis=0) * gains.max(axis=0) > 0) & (len(gains) > BATCHES // 2)
    return np.asarray(steady | (size > shear + 3 * error) | (one_sign & (size > 3 * (shear + 3))))


def _has_changed(
    logs: np.ndarray, widths: np.ndarray, error: np.ndarray, least: np.ndarray
) -> np.ndarray:
    """Whether the batches split into an earlier and a later rate, judged by the scatter within."""
    if len(widths) < BATCHES // 2:
        return np.zeros(error.shape, bool)
    scatter, freedom = error * error * (len(widths) - 1), len(widths) - 2
    clear = CHANGE * np.sqrt(scatter / (freedom + CHANGE**2))
    before = (widths.cumsum()[:-1] / widths.sum())[:, None, None]
    excess = abs(logs[1:-1] - logs[0] - before * (logs[-1] - logs[0]))
    bound = np.maximum(np.sqrt(before * (1 - before)) * clear, least)
    return np.asarray((excess > bound).any(axis=0))


def kaplan_yorke(exponents: np.ndarray, near_zero: np.ndarray, size: float) -> float | None:
    """The dimension at which the exponents' running sum turns negative; None if they end too soon.

    The formula jumps where an exponent is zero, as on a limit cycle or a torus. So an exponent
    that cannot be told from zero never ends the sum, and nor does rounding. Without chaos, it is 0.
    """
    if near_zero[0]:
        exponents = np.where(near_zero, 0, exponents)
    exponents = exponents[~np.isnan(exponents)]
    total = 0.0
    for index, exponent in enumerate(exponents.tolist()):
        if total < -exponent * (1 - 1e-12) and exponent < 0 and not near_zero[index]:
            return float(index + max(total, 0) / -exponent)
        total += exponent
    return float(size) if len(exponents) == size else None


def kolmogorov_sinai(exponents: np.ndarray, near_zero: np.ndarray, size: float) -> float | None:
    """None if the exponents end too soon. In chaos the slight ones count, as they may be many."""
    if near_zero[0]:
        return 0.0
    is_whole = not exponents[-1] > 0 or len(exponents) == size
    return float(exponents[exponents > 0].sum()) if is_whole else None

"""One estimate from nearby orbits: their mean, its error, and whether they agree."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from symgen.runtime.estimates import BATCHES, LEAST_CHANGE, Estimates, estimate
from symgen.runtime.history import History
from symgen.runtime.settings import Settings
from symgen.runtime.verdicts import FINDINGS, Finding, Traits, findings

OUTLIER = 7  # typical errors of one orbit, from the median of all
PARTING = 20  # e-folds, which undo the nudge
OFFSET_NOTE = (
    "Most of the error is an offset that the orbits share, from the time before they parted. "
    "Add a transient."
)


class Pooled(NamedTuple):
    history: History  # as of one orbit: the first one's states, and the mean of all else
    found: Estimates
    each: Estimates  # with a row for each orbit
    disagree: np.ndarray  # for each exponent
    is_offset: bool  # whether that is most of the largest exponent's error


def pooled(settings: Settings, history: History) -> Pooled:
    each = estimate(settings, history)
    if len(history.orbits) == 1:
        return Pooled(history, each, each, np.zeros(settings.count, bool), False)
    rows = history.rows[:1].copy()
    for name in {*(rows.dtype.names or ())} - {"time", "state"}:
        rows[name] = history.rows[name].mean(axis=0)
    mean = History(history.orbits[:1], history.times, rows)
    found, duration = estimate(settings, mean), history.times[-1] - history.times[0]
    with np.errstate(invalid="ignore"):  # from exponents of minus infinity
        logs = each.rows["logs"][..., found.order[0]]
        shares = (each.rows["time"][0] - history.times[0]) / duration
        scatter = _error_of_mean(logs[:, -1] - logs[:, 0]) / duration
        offset = _shared_offset(logs, shares) / duration
        disagree = _disagreement(each, duration)
    errors = _joint_error(found.errors, scatter, len(logs))
    errors = np.where(offset > 0, np.fmax(errors, np.hypot(scatter, offset)), errors)
    is_offset = offset[0] > 2 * scatter[0] and found.exponents[0, 0] * settings.transient < PARTING
    return Pooled(mean, replace(found, errors=errors), each, disagree, bool(is_offset))


def _error_of_mean(values: np.ndarray) -> np.ndarray:
    return np.asarray(values.std(axis=0, ddof=1) / np.sqrt(len(values)))


def _joint_error(batches: np.ndarray, scatter: np.ndarray, count: int) -> np.ndarray:
    """From the batches of the mean and the scatter of the orbits, by their degrees of freedom.

    If one is clearly larger it has seen more: what the orbits share, or what outlasts a batch.
    """
    squares = np.average([batches**2, scatter**2], axis=0, weights=[BATCHES - 1, count - 1])
    larger = np.fmax(batches, scatter)
    return np.where(larger < 1.6 * np.minimum(batches, scatter), np.sqrt(squares), larger)


def _shared_offset(logs: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """The most that the orbits' early growth departs from their later rate, beyond chance.

    It holds their way to the attractor, the aligning of their frames, and their common stretch.
    """
    early = np.flatnonzero((shares > 0) & (shares <= 0.5))
    weights = (shares[early] / (1 - shares[early]))[:, None]
    excess = logs[:, early] - logs[:, :1] - weights * (logs[:, -1:] - logs[:, early])
    size = abs(excess.mean(axis=0))
    return np.asarray(np.where(size > 3.5 * _error_of_mean(excess), size, 0).max(axis=0, initial=0))


def _disagreement(each: Estimates, duration: float) -> np.ndarray:
    """Whether some orbit, or all of them, lie further apart than their own errors allow."""
    # A faster decay is rounding, whether or not that comes out as minus infinity.
    values = np.maximum(each.exponents, -20 * each.steps.max() / duration)
    apart = abs(values - np.median(values, axis=0)).max(axis=0)
    has_outlier = apart > OUTLIER * np.median(each.errors, axis=0)
    allowed = 1.5 + 3 / np.sqrt(len(values) - 1)
    is_wide = values.var(axis=0, ddof=1) > allowed**2 * (each.errors**2).mean(axis=0)
    return np.asarray(
        (has_outlier | is_wide) & (apart * duration > LEAST_CHANGE + each.noise.max())
    )


def reading_of_all(
    settings: Settings, traits: Traits, pool: Pooled, verdict: str, notes: list[str]
) -> tuple[str, list[str]]:
    """The verdict and the notes of the mean, with what only the single orbits show."""
    count = len(pool.each.exponents)
    if count == 1:
        return verdict, notes
    kinds, numbers = np.unique(findings(settings, traits, pool.each), return_counts=True)
    doubted: list[tuple[Finding, int]] = [
        (FINDINGS[kind], number)
        for kind, number in zip(kinds, numbers, strict=True)
        if FINDINGS[kind].note and FINDINGS[kind].note not in notes
    ]
    own = [f"For {number:,} of the {count:,} orbits: {doubt.note}" for doubt, number in doubted]
    if verdict not in ("unstable", "unresolved"):
        verdict = next((doubt.verdict for doubt, number in doubted if number > count / 10), verdict)
    if pool.disagree.any():
        index = int(pool.disagree.argmax())
        values = pool.each.exponents[:, index]
        verdict = verdict if verdict == "unresolved" else "unsettled"
        own.insert(
            0,
            f"The orbits disagree: exponent {index + 1} runs from {values.min():.4g} to "
            f"{values.max():.4g}, far beyond their errors, so its mean may describe none of them. "
            "They reach different attractors, or some stick near regular motion. Look at "
            "`by_orbit`, or add a transient.",
        )
    elif pool.is_offset and verdict == "chaotic":
        own.append(OFFSET_NOTE)
    return verdict, own + notes

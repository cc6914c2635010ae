"""One estimate from nearby orbits: their mean, its error, and whether they agree."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from symgen.runtime.estimates import LEAST_CHANGE, Estimates, estimate, standard_error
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
        scatter = _scatter(logs, shares) / duration
        offset = _shared_offset(logs, shares, scatter * duration) / duration
        disagree = _disagreement(each, duration)
    errors = np.hypot(scatter, offset)
    # The mean's own batches allow for shear, and for orbits that have hardly parted.
    is_as_one = ~found.significant | ~(found.errors < 3 * errors)
    errors = np.where(is_as_one, np.fmax(found.errors, errors), errors)
    is_offset = offset[0] > 2 * scatter[0] and found.exponents[0, 0] * settings.transient < PARTING
    return Pooled(mean, replace(found, errors=errors), each, disagree, bool(is_offset))


def _scatter(logs: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """The error of the mean growth, from logs[orbit, edge, index]."""
    count = len(logs)
    between = (logs[:, -1] - logs[:, 0]).var(axis=0, ddof=1) / count
    # A few orbits say little of their scatter, so the batches of their differences count too.
    gains = np.diff(logs - logs.mean(axis=0), axis=1).swapaxes(0, 1)
    within = (standard_error(gains, np.diff(shares)) ** 2).mean(axis=0) / (count - 1)
    return np.asarray(np.sqrt(np.maximum(between, (between * count + within * 8) / (count + 8))))


def _shared_offset(logs: np.ndarray, shares: np.ndarray, scatter: np.ndarray) -> np.ndarray:
    """How far the orbits' early growth departs from their later rate.

    It holds their way to the attractor, the aligning of their frames, and their common stretch.
    The first batch always counts, and a longer span if it departs beyond chance.
    """
    early = np.flatnonzero((shares > 0) & (shares <= 0.5))
    weights = (shares[early] / (1 - shares[early]))[:, None]
    excess = logs[:, early] - logs[:, :1] - weights * (logs[:, -1:] - logs[:, early])
    squares, chance = excess.mean(axis=0) ** 2, weights * scatter**2
    counts = (squares > 3.5**2 * chance) | (early == 1)[:, None]
    return np.asarray(np.sqrt(np.where(counts, squares - chance, 0).max(axis=0, initial=0)))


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

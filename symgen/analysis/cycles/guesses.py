"""Where to begin Newton's method: periods from near returns, and starts away from events."""

from collections.abc import Iterator

import numpy as np

from symgen.analysis.cycles.shooting import Shooter
from symgen.analysis.tangent.closure import modulo_turns

SAMPLES = 4000
LONGEST_CYCLE = 64  # periods of a drive, or iterations, that are searched for a return
NEAR = 0.02  # of the orbit's extent

Guess = tuple[np.ndarray, float]


def multiple(shooter: Shooter, state: np.ndarray, period: float) -> float:
    """The first multiple of a drive's period after which the orbit is back; else the period."""
    states = shooter.follow(state, period * np.arange(LONGEST_CYCLE + 1))
    gaps = _distances(shooter, states, np.nanmax(abs(states), axis=0))[1:]
    return period * (1 + int(np.argmax(gaps <= min(max(10 * gaps.min(), 1e-6), NEAR))))


def around(shooter: Shooter, state: np.ndarray, period: float) -> Iterator[Guess]:
    """For an autonomous flow: as given, then the nearest return of a point between events."""
    if not shooter.model.events:
        yield state, period
    calm = _calm_point(shooter, state, period)
    offsets = np.linspace(0, 1.5 * period, SAMPLES)
    gaps = _distances(shooter, shooter.follow(calm, offsets))
    yield calm, offsets[SAMPLES // 3 :][gaps[SAMPLES // 3 :].argmin()]
    yield calm, period


def returns(shooter: Shooter, state: np.ndarray) -> Iterator[Guess]:
    """For an autonomous flow of unknown period: the first near return, and the nearest."""
    jacobian = np.nan_to_num(shooter.field.jacobians(state[None])[0], posinf=0, neginf=0)
    span = 1 / (abs(np.linalg.eigvals(jacobian)).max() or 1)
    for _ in range(12):
        span *= 4
        calm = _calm_point(shooter, state, span) if shooter.model.events else state
        offsets = np.linspace(0, span, SAMPLES)
        gaps = _distances(shooter, shooter.follow(calm, offsets))
        has_left = np.maximum.accumulate(gaps)[1:-1] > 2 * gaps[1:-1]
        dips = 1 + np.flatnonzero((gaps[1:-1] < gaps[:-2]) & (gaps[1:-1] <= gaps[2:]) & has_left)
        if len(dips) >= 12 or not np.isfinite(gaps[-1]):
            break
    close = dips[gaps[dips] < max(NEAR / 4, 2 * gaps[dips].min(initial=1))][:1]
    for dip in dict.fromkeys([*close, *dips[np.argsort(gaps[dips])][:3], *dips[:1]]):
        yield calm, offsets[dip]


def _distances(shooter: Shooter, states: np.ndarray, sizes: np.ndarray | None = None) -> np.ndarray:
    """From the first, in shares of `sizes` or else of the orbit's extent."""
    moves = abs(modulo_turns(shooter.model, states - states[0]))
    sizes = np.nanmax(moves, axis=0) if sizes is None else sizes
    # A variable that has died away, or that rounding alone moves, says nothing.
    floor = 1e-9 * np.nanmax(abs(states), axis=0) + 1e-14 * sizes.max() + 1e-300
    return np.nan_to_num((moves / np.maximum(sizes, floor)).max(axis=1), nan=np.inf, posinf=np.inf)


def _calm_point(shooter: Shooter, state: np.ndarray, span: float) -> np.ndarray:
    """The point of the orbit that is farthest in time from its largest jumps."""
    states = shooter.follow(state, np.linspace(0, span, SAMPLES))
    if not np.isfinite(states).all():
        return state
    steps = abs(modulo_turns(shooter.model, np.diff(states, axis=0)))
    steps = (steps / (np.ptp(states, axis=0) + 1e-300)).max(axis=1)
    jumps = np.array([0, *np.flatnonzero(steps > 20 * np.median(steps)), SAMPLES - 1])
    widest = np.diff(jumps).argmax()
    return np.array(states[(jumps[widest] + jumps[widest + 1]) // 2])

"""Newton's method for fixed points, from many starts at once. Lengths are shares of the box."""

import numpy as np

from symgen.analysis.tangent.closure import modulo_turns
from symgen.equations.kinks import NON_SMOOTH
from symgen.equations.vector_field import VectorField

ROUNDS = 120
LONGEST_STEP, ACCEPTED, SAME, SAME_IF_DEGENERATE = 0.25, 1e-8, 1e-9, 1e-5


def _equations(field: VectorField, states: np.ndarray, width: np.ndarray) -> tuple[np.ndarray, ...]:
    """What vanishes at a fixed point, and its slopes."""
    misses, slopes = field.rates(states), field.slopes(states)
    if field.model.discrete:
        misses, slopes = modulo_turns(field.model, misses - states), slopes - np.eye(len(width))
    return misses, slopes * width


def newton(
    field: VectorField, seeds: np.ndarray, width: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The best iterate of each start that converges, and its error."""
    states, best, errors = seeds.copy(), seeds.copy(), np.full(len(seeds), np.inf)
    active, steps = np.arange(len(seeds)), np.zeros(seeds.shape)
    for _ in range(ROUNDS):
        with np.errstate(all="ignore"):
            misses, slopes = _equations(field, states[active], width)
            sizes = abs(slopes).sum(axis=2)  # so that the units of the equations drop out
            misses = np.where(misses == 0, 0, misses / sizes)
            slopes /= np.where(sizes > 0, sizes, 1)[..., None]
        is_sound = np.isfinite(misses).all(axis=1) & np.isfinite(slopes).all(axis=(1, 2))
        lost, sound = active[~is_sound], active[is_sound]
        steps[lost] /= 2  # back towards the domain
        states[lost] -= steps[lost] * width
        misses, slopes = misses[is_sound], slopes[is_sound]
        step = -(np.linalg.pinv(slopes, 1e-14) @ misses[..., None])[..., 0]
        length = abs(step).max(axis=1)
        error = np.maximum(length, abs(misses).max(axis=1))
        gained = error < errors[sound]
        best[sound[gained]], errors[sound[gained]] = states[sound[gained]], error[gained]
        steps[sound] = step / np.maximum(length / LONGEST_STEP, 1)[:, None]
        states[sound] += steps[sound] * width
        going = (error > 1e-30) & (gained | (errors[sound] > ACCEPTED))
        if not len(active := np.concatenate([sound[going], lost[steps[lost].any(axis=1)]])):
            break
    return best[errors <= ACCEPTED], errors[errors <= ACCEPTED]


def distinct(
    field: VectorField, roots: np.ndarray, errors: np.ndarray, seeds: np.ndarray, width: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each point once, how many starts led to it, and whether its Jacobian is singular.

    `roots` has the most accurate first.
    """
    with np.errstate(all="ignore"):
        sizes = np.nan_to_num(abs(_equations(field, seeds, width)[1]).sum(axis=2), posinf=0)
    typical = np.median(sizes, axis=0)
    slopes = _equations(field, roots, width)[1] / np.where(typical > 0, typical, 1)[:, None]
    is_degenerate = np.linalg.svd(slopes, compute_uv=False)[:, -1] < 1e-7
    firsts, hits, left = [], [], np.arange(len(roots))
    while len(left):
        gaps = abs((roots[left] - roots[left[0]]) / width).max(axis=1)
        is_same = (
            gaps <= (SAME_IF_DEGENERATE if is_degenerate[left[0]] else SAME) + 9 * errors[left]
        )
        firsts.append(left[0])
        hits.append(is_same.sum())
        left = left[~is_same]
    return roots[firsts], np.array(hits), is_degenerate[firsts]


def _aside(width: np.ndarray) -> np.ndarray:
    return 1e-7 * width / np.log(3 + np.arange(len(width)))


def underflows(field: VectorField, roots: np.ndarray, width: np.ndarray) -> np.ndarray:
    """Far down a tail, a smooth rate is 0 all around."""
    is_smooth = [rate != 0 and not rate.has(*NON_SMOOTH) for rate in field.model.rates]
    misses, slopes = _equations(field, roots + 100 * _aside(width), width)
    return np.asarray((is_smooth & (abs(misses) + abs(slopes).sum(axis=2) < 1e-290)).any(axis=1))


def on_a_switch(field: VectorField, roots: np.ndarray, width: np.ndarray) -> np.ndarray:
    """Whether the slopes, or a flow's rates, differ from one side of a point to the other."""
    if not any(rate.has(*NON_SMOOTH) for rate in field.model.rates):
        return np.zeros(len(roots), bool)
    (before, left), (after, right) = (
        _equations(field, roots + way * _aside(width), width) for way in (-1, 1)
    )
    sizes = (abs(left) + abs(right)).sum(axis=2)
    gaps = abs(left - right).sum(axis=2) + (0 if field.model.discrete else abs(after - before))
    return np.asarray((gaps > 1e-3 * sizes).any(axis=1))

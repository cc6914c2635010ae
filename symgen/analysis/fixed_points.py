"""Equilibria of a flow and fixed points of a map, with their eigenvalues."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from symgen.analysis.cycles.field import Field
from symgen.analysis.orbits.arguments import real_numbers
from symgen.analysis.orbits.families import with_families
from symgen.analysis.output import provenance
from symgen.analysis.output.states import free_name, state_variables
from symgen.analysis.tangent.closure import modulo_turns
from symgen.equations import Model
from symgen.equations.arrays.model import NotForArrays
from symgen.equations.model import is_autonomous, require_model
from symgen.equations.names import by_name
from symgen.equations.values import parameter_values
from symgen.errors import ModelError
from symgen.runtime.checks import whole

if TYPE_CHECKING:
    from xarray import Dataset

ROUNDS = 120
# These are shares of the box.
LONGEST_STEP, ACCEPTED, SAME, SAME_IF_DEGENERATE = 0.25, 1e-8, 1e-9, 1e-5
MOST_DEGENERATE = 16  # points, past which they are taken to fill a curve


@with_families
def fixed_points(
    model: Model, within: Any, *, parameters: Any = None, starts: int = 2000
) -> Dataset:
    """Return the fixed points in a box: a Dataset along `point` of the state and `eigenvalues`.

    within: a mapping from variables to (low, high), or one such pair for all. An angle may be
        left out, and so may a velocity, which is 0 at rest.
    starts: how many random points of the box Newton's method begins from.

    The eigenvalues are the Jacobian's, least stable first. It warns if the points are not
    isolated, or if so few starts led to one that others may have been missed.
    """
    import xarray as xr

    if require_model(model).families:
        raise NotForArrays("serve `fixed_points`")
    if not is_autonomous(model):
        raise ModelError(
            "The model depends on time, a drive or a kick, so its points do not stay fixed. Use "
            "periodic_orbit for the orbits that repeat with the drive."
        )
    values = parameter_values(model, parameters)
    field, (low, high) = Field(model, values), _box(model, within)
    width = high - low
    shares = np.random.default_rng(0).random((whole(starts, "number of starts"), len(low)))
    # Half lie near a face, as a concentration of 1e-6 in a box of 1 does.
    shares[::4], shares[2::4] = shares[::4] ** 12, 1 - shares[2::4] ** 12
    seeds = low + width * shares
    roots = _newton(field, seeds, width)
    for n in model.angles:
        roots[:, n] = low[n] + (roots[:, n] - low[n] + SAME) % math.tau - SAME
    roots = roots[(abs((roots - low) / width - 0.5) <= 0.5 + SAME).all(axis=1)]
    roots, hits, is_degenerate = _distinct(field, roots, seeds, width)
    order = np.lexsort(np.round(roots / width, 7).T[::-1])

    notes = []
    if is_degenerate.sum() > MOST_DEGENERATE:
        notes.append(
            "The fixed points are not isolated, and these are samples of them. If a quantity is "
            "conserved, use it to remove a variable."
        )
    elif (hits == 1).any():
        notes.append(
            "A fixed point was reached from one start alone, so others may have been missed. Give "
            "more `starts`, or a smaller box."
        )
    point, index, name = (free_name(model, x) for x in ("point", "index", "eigenvalues"))
    variables, _ = state_variables(model, roots[order], [point])
    variables[name] = (point, index), _eigenvalues(field, roots[order])
    held = provenance.held(dict(zip(model.parameter_names, values, strict=True)), {})
    attrs = provenance.attributes(model, held, provenance.noted(notes))
    return xr.Dataset(variables, {point: np.arange(len(roots)), index: np.arange(len(low))}, attrs)


def _box(model: Model, within: Any) -> np.ndarray:
    names = model.state_names
    given = dict.fromkeys(names, within)
    if hasattr(within, "items"):
        given = by_name(within, names, "variable")
    usual = {names[n]: (-math.pi, math.pi) for n in model.angles} | given
    for name, rate in zip(names, model.rates, strict=True):
        if str(rate) in names and name in usual and not model.discrete:  # a velocity
            half = np.ptp(_range(name, usual[name])) / 2
            usual.setdefault(str(rate), (-half, half))
    if missing := [name for name in names if name not in usual]:
        raise ModelError(
            f"`within` has no range for {missing[0]!r}. Add one, as in {{{missing[0]!r}: (-1, 1)}}."
        )
    return np.array([_range(name, usual[name]) for name in names]).T


def _range(name: str, given: Any) -> np.ndarray:
    ends = real_numbers(name, given) if np.iterable(given) else np.zeros(0)
    if len(ends) != 2 or not ends[0] < ends[1]:
        raise ModelError(f"The range of {name!r} must be (low, high), with low below high.")
    return ends


def _equations(field: Field, states: np.ndarray, width: np.ndarray) -> tuple[np.ndarray, ...]:
    """What vanishes at a fixed point, and its slopes in shares of the box."""
    misses, slopes = field.rates(states), field.slopes(states)
    if field.model.discrete:
        misses, slopes = modulo_turns(field.model, misses - states), slopes - np.eye(len(width))
    return misses, slopes * width


def _newton(field: Field, seeds: np.ndarray, width: np.ndarray) -> np.ndarray:
    """Each start's best iterate, for those that converge."""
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
    return best[errors <= ACCEPTED]


def _distinct(
    field: Field, roots: np.ndarray, seeds: np.ndarray, width: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each point once, how many starts led to it, and whether its Jacobian is singular."""
    with np.errstate(all="ignore"):
        sizes = np.nan_to_num(abs(_equations(field, seeds, width)[1]).sum(axis=2), posinf=0)
    typical = np.median(sizes, axis=0)
    slopes = _equations(field, roots, width)[1] / np.where(typical > 0, typical, 1)[:, None]
    is_degenerate = np.linalg.svd(slopes, compute_uv=False)[:, -1] < 1e-7
    firsts, hits, left = [], [], np.arange(len(roots))
    while len(left):
        gaps = abs((roots[left] - roots[left[0]]) / width).max(axis=1)
        is_same = gaps <= np.where(is_degenerate[left[0]], SAME_IF_DEGENERATE, SAME)
        firsts.append(left[0])
        hits.append(is_same.sum())
        left = left[~is_same]
    return roots[firsts], np.array(hits), is_degenerate[firsts]


def _eigenvalues(field: Field, roots: np.ndarray) -> np.ndarray:
    values = np.linalg.eigvals(field.jacobians(roots)).astype(complex)
    growth = abs(values) if field.model.discrete else values.real
    return np.take_along_axis(values, np.lexsort((-values.imag, -growth)), 1)

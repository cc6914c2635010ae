"""Equilibria of a flow and fixed points of a map, with their eigenvalues."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from symgen.analysis.cycles.roots import SAME, distinct, newton, on_a_switch, underflows
from symgen.analysis.orbits.arguments import real_numbers
from symgen.analysis.orbits.entry_point import entry_point
from symgen.analysis.output import provenance
from symgen.analysis.output.states import free_name, state_variables
from symgen.equations import Model
from symgen.equations.arrays.model import NotForArrays
from symgen.equations.model import is_autonomous, require_model
from symgen.equations.names import by_name
from symgen.equations.values import parameter_values
from symgen.equations.vector_field import VectorField
from symgen.errors import ModelError
from symgen.runtime.checks import whole

if TYPE_CHECKING:
    from xarray import Dataset

MOST_DEGENERATE = 16  # points, past which they are taken to fill a curve


@entry_point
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
    field, (low, high) = VectorField(model, values), _box(model, within)
    width = high - low
    shares = np.random.default_rng(0).random((whole(starts, "number of starts"), len(low)))
    # Half lie near a face, as a concentration of 1e-6 in a box of 1 does.
    shares[::4], shares[2::4] = shares[::4] ** 12, 1 - shares[2::4] ** 12
    seeds = low + width * shares
    roots, errors = newton(field, seeds, width)
    for n in model.angles:
        roots[:, n] = low[n] + (roots[:, n] - low[n] + SAME) % math.tau - SAME
    kept = (abs((roots - low) / width - 0.5) <= 0.5 + SAME).all(axis=1)
    kept &= ~underflows(field, roots, width)
    best = np.flatnonzero(kept)[np.argsort(errors[kept], kind="stable")]
    roots, hits, is_degenerate = distinct(field, roots[best], errors[best], seeds, width)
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
    roots = roots[order]
    eigenvalues = _eigenvalues(field, roots)
    if (is_cornered := on_a_switch(field, roots, width)).any():
        eigenvalues[is_cornered] = np.nan
        notes.append("A fixed point lies on a kink or a jump, so it has no eigenvalues.")
    for event in model.events:
        if any(event.direction * field.value(event.guard, x)[0] > 0 for x in roots):
            notes.append("A fixed point lies beyond an event's guard, and orbits may not reach it.")
            break
    point, index, name = (free_name(model, x) for x in ("point", "index", "eigenvalues"))
    variables, _ = state_variables(model, roots, [point])
    variables[name] = (point, index), eigenvalues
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


def _eigenvalues(field: VectorField, roots: np.ndarray) -> np.ndarray:
    values = np.linalg.eigvals(field.jacobians(roots)).astype(complex)
    growth = abs(values) if field.model.discrete else values.real
    return np.take_along_axis(values, np.lexsort((-values.imag, -growth)), 1)

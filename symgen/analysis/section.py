"""Stroboscopic sections, and Poincare sections on any surface."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp

from symgen.analysis.ensemble.engine import Spread, varying_period
from symgen.analysis.ensemble.states import States, orbit_settings, orbits_asked_for, states_of
from symgen.analysis.orbits.entry_point import entry_point
from symgen.analysis.orbits.nominal import nominal_duration
from symgen.analysis.orbits.settings import DEFAULT_TOL
from symgen.analysis.orbits.surface import Surface, surface_for
from symgen.equations import Model
from symgen.equations.model import require_model
from symgen.equations.names import symbol
from symgen.equations.past import with_history
from symgen.equations.printing import plain
from symgen.equations.values import real_number
from symgen.errors import ModelError
from symgen.runtime.checks import whole

if TYPE_CHECKING:
    from xarray import Dataset

PATIENCE = 2_000_000


@entry_point
def section(
    model: Model,
    count: int,
    *,
    where: Any = None,
    direction: int | None = None,
    initial: Any = None,
    parameters: Any = None,
    history: Any = None,
    seed: int = 0,
    start: float = 0,
    transient: float = 0,
    integrator: str = "auto",
    tol: float = DEFAULT_TOL,
    step: float | None = None,
    max_step: float | None = None,
    until: Any = None,
    patience: int = PATIENCE,
    over: Any = None,
    points: Any = None,
    labels: str | Iterable[str] | None = None,
    carry: Any = None,
    client: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    progress: bool | str = "auto",
) -> Dataset:
    """Return `count` points of a section: a Dataset with a variable per state name.

    The points lie along `crossing`, with their `time` as a coordinate. They come after
    `start + transient`, so the start itself is never one. Angles come out from -pi to pi.

    where: an expression in the state, time and parameters, whose zeros are the surface, or an
        `Eq`, or text such as "z=27"; or one of the model's events, for the states just before
        its resets. Without it there is one point per period, or per iteration of a map.
    direction: 1, the default, for crossings where the expression rises, -1 where it falls, 0 for
        both. For an `Eq` the expression is its left side minus its right. An event has its own.
    initial: one start, or many: a list of starts, or a mapping with lists among its values. With
        many, the first dimension is `orbit`.
    over, points, labels, carry, workers, client, checkpoint: as for `sweep`. The swept dimensions
        then come first, and each orbit has its `status`, with NaN from where it failed.
    patience: how many steps to search for each crossing. A step that has to be searched in parts
        counts once for each.

    The other keywords are those of `lyapunov`. If an orbit fails or stops crossing, the
    `IntegrationError` has what was found as its `partial`.
    """
    model = with_history(require_model(model), history, start)
    spread = Spread(over, points, labels, carry, workers, client, checkpoint, progress)
    count, direction = whole(count, "count"), None if direction is None else _direction(direction)
    patience = whole(patience, "patience")
    surface = None if where is None else surface_for(model, where, direction)
    places, starts = orbits_asked_for(model, spread, initial, parameters, start, count)
    options: dict[str, Any] = {"integrator": integrator, "tol": tol, "step": step, "seed": seed}
    options |= {"start": start, "transient": transient, "max_step": max_step, "until": until}

    if surface is None:
        if direction not in (None, 1) or patience != PATIENCE:
            raise ModelError(
                "`direction` and `patience` belong to a surface. Give one, as `where`."
            )
        periods = varying_period(model, _period(model), starts, places)
        settings = orbit_settings(model, count * periods.max(), **options)
        varying = model.period if len(periods) > 1 else None
        study = States(
            model=model, settings=settings, count=count, interval=float(periods[0]), period=varying
        )
        return states_of(study, spread, places, starts, "crossing")

    settings = orbit_settings(model, nominal_duration(model, start, transient), **options)
    study = States(model=model, settings=settings, count=count, surface=surface, patience=patience)
    found = states_of(study, spread, places, starts, "crossing")
    return found if model.families else _on_the_surface(model, found, surface, starts.parameters)


def _on_the_surface(
    model: Model, points: Dataset, surface: Surface, parameters: dict[str, float]
) -> Dataset:
    tied = [x.name for x in model.state[: model.perturbed] if surface.function.has(x)]
    # The others determine it, so pictures leave it out.
    if tied and not surface.function.has(model.time):
        points[tied[0]].attrs["role"] = "fixed"
    wall = surface.function.xreplace({symbol(name): x for name, x in parameters.items()})
    if surface.reset is not None and (wall := sp.S(wall).as_coeff_Mul()[1]) in model.state:
        # A wall at 0 has no rounding of its own, so a start just inside it would fall through.
        points[wall.name].values[np.isfinite(points[wall.name].values)] = 0
    return points


def _direction(direction: Any) -> int:
    number = real_number(direction, "the direction")
    if number not in (1, -1, 0):
        raise ModelError(
            f"The direction must be 1 for rising, -1 for falling or 0 for both, not {number:g}."
        )
    return int(number)


def _period(model: Model) -> sp.Expr:
    if model.period is not None or model.discrete:
        return model.period or sp.S.One
    example = (
        model.state_names[0] if model.families else plain(dict(model.originals)[model.state[-1]])
    )
    raise ModelError(
        "The model states no period to take a point at. Give a surface, such as "
        f"where={example}, or state the model with `period`."
    )

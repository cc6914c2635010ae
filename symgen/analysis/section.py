"""Stroboscopic sections, and Poincare sections on any surface."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp

from symgen.analysis.ensemble.states import advance, at_times, orbit_settings, result_of
from symgen.analysis.orbits.families import with_families
from symgen.analysis.orbits.kernel import Kernel
from symgen.analysis.orbits.launch import launch
from symgen.analysis.orbits.machine import threads_for
from symgen.analysis.orbits.progress import check_progress
from symgen.analysis.orbits.settings import DEFAULT_TOL, plan_for
from symgen.analysis.orbits.surface import across_angles, surface_for
from symgen.equations import Model
from symgen.equations.model import require_model
from symgen.equations.printing import plain
from symgen.equations.values import evaluate, real_number
from symgen.errors import ModelError
from symgen.runtime.checks import time_span, time_value, whole

if TYPE_CHECKING:
    from xarray import Dataset

PATIENCE = 2_000_000


@with_families
def section(
    model: Model,
    count: int,
    *,
    where: Any = None,
    direction: int | None = None,
    initial: Any = None,
    parameters: Any = None,
    start: float = 0,
    transient: float = 0,
    integrator: str = "auto",
    tol: float = DEFAULT_TOL,
    step: float | None = None,
    max_step: float | None = None,
    until: Any = None,
    patience: int = PATIENCE,
    workers: int | None = None,
    progress: bool | str = "auto",
) -> Dataset:
    """Return `count` points of a section: a Dataset with a variable per state name.

    The points lie along `crossing`, with their `time` as a coordinate. They come after
    `start + transient`, so the start itself is never one. Angles come out from -pi to pi.

    where: an expression in the state, time and parameters, whose zeros are the surface, or an
        `Eq`; or one of the model's events, for the states just before its resets. Without it there
        is one point per period of the model, or per iteration of a map.
    direction: 1, the default, for crossings where the expression rises, -1 where it falls, 0 for
        both. For an `Eq` the expression is its left side minus its right. An event has its own.
    initial: one start, or many: a list of starts, or a mapping with lists among its values. With
        many, the first dimension is `orbit`.
    patience: how many steps to search for each crossing. A step that has to be searched in parts
        counts once for each.

    The other keywords are those of `lyapunov`. If an orbit fails or stops crossing, the
    `IntegrationError` has what was found as its `partial`.
    """
    require_model(model)
    check_progress(progress)
    count, direction = whole(count, "count"), None if direction is None else _direction(direction)
    patience = whole(patience, "patience")
    surface = None if where is None else surface_for(model, where, direction)
    starts = launch(model, initial, parameters, count)
    options: dict[str, Any] = {"integrator": integrator, "tol": tol, "step": step}
    options |= {"start": start, "transient": transient, "max_step": max_step, "until": until}

    if surface is None:
        if direction not in (None, 1) or patience != PATIENCE:
            raise ModelError(
                "`direction` and `patience` belong to a surface. Give one, as `where`."
            )
        period = _period(model, starts.parameters)
        settings = orbit_settings(model, count * period, **options)
        times = settings.transient_end + period * np.arange(1, count + 1)
        attrs: dict[str, Any] = {"transient": settings.transient, "period": period}
        return at_times(
            model, settings, starts, times, progress, threads_for(model, workers), "crossing", attrs
        )

    # No duration is known. This one passes the checks that the start, transient and step pass.
    lead = (
        time_value(model.discrete, start, "start"),
        time_value(model.discrete, transient, "transient"),
    )
    nominal = sum(map(abs, lead))
    settings = orbit_settings(model, 1e-10 * nominal or 1e-300, **options)
    plan = plan_for(settings, sweep=len(starts.starts) > 1)
    if surface.reset is None:
        plan = replace(plan, surface=across_angles(model, surface.function))
    else:
        plan = replace(plan, reset=surface.reset)
    kernel = Kernel(model, settings, plan, threads_for(model, workers))
    orbits = kernel.new_orbits(starts.starts, [starts.parameters])
    orbits["direction"] = surface.direction
    orbits["patience"] = patience
    rows = advance(kernel, orbits, np.zeros(count), math.inf, progress)
    attrs = {
        "transient": settings.transient,
        "where": plain(surface.function),
        "direction": surface.direction,
    }
    points = result_of(kernel, starts, orbits, rows, "crossing", attrs)
    if model.families:
        return points
    tied = [
        symbol.name for symbol in model.state[: model.perturbed] if surface.function.has(symbol)
    ]
    # The others determine it, so pictures leave it out.
    if tied and not surface.function.has(model.time):
        points[tied[0]].attrs["role"] = "fixed"
    wall = surface.function.xreplace(dict(zip(model.parameters, starts.parameters, strict=True)))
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


def _period(model: Model, parameters: tuple[float, ...]) -> float:
    if model.period is not None:
        return time_span(
            model.discrete, evaluate(model, model.period, parameters, "the period"), "period"
        )
    if model.discrete:
        return 1.0
    example = (
        model.state_names[0] if model.families else plain(dict(model.originals)[model.state[-1]])
    )
    raise ModelError(
        "The model states no period to take a point at. Give a surface, such as "
        f"where={example}, or state the model with `period`."
    )

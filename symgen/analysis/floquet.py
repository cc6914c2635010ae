"""The stability of a periodic orbit, or of a linear equation with periodic coefficients."""

import math
import os
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import sympy as sp

from symgen.analysis.ensemble.dataset import make_dataset
from symgen.analysis.ensemble.engine import Spread, run_study, varying_period
from symgen.analysis.ensemble.multipliers import Multipliers
from symgen.analysis.ensemble.points import check_size
from symgen.analysis.ensemble.starts import make_starts
from symgen.analysis.floquet_result import Floquet
from symgen.analysis.orbits.entry_point import entry_point
from symgen.analysis.orbits.kernel import Kernel
from symgen.analysis.orbits.launch import starting_point
from symgen.analysis.orbits.progress import share_of_time, with_progress
from symgen.analysis.orbits.settings import run_settings
from symgen.analysis.tangent import graded
from symgen.analysis.tangent.balance import Balance, balance
from symgen.analysis.tangent.closure import why_not_periodic
from symgen.analysis.tangent.factors import factors_of
from symgen.equations import Model
from symgen.equations.arrays.model import NotForArrays
from symgen.equations.model import require_model
from symgen.equations.values import evaluate, in_parameters, translate
from symgen.errors import ModelError, warn
from symgen.runtime.checks import time_span
from symgen.runtime.verdicts import doubts

FLOQUET_TOL = 1e-12  # one period is cheap, and stability turns on the last digits


@entry_point
def floquet(
    model: Model,
    period: Any = None,
    *,
    initial: Any = None,
    parameters: Any = None,
    start: float = 0,
    transient: float = 0,
    integrator: str = "auto",
    tol: float | None = None,
    step: float | None = None,
    max_step: float | None = None,
    until: Any = None,
    over: Any = None,
    points: Any = None,
    labels: str | Iterable[str] | None = None,
    carry: Any = None,
    client: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    progress: bool | str = "auto",
) -> Any:
    """Return the monodromy matrix over one period, with its multipliers and exponents.

    period: a number or an expression in the parameters; for a map, a number of iterations. By
        default the model's own.
    transient: how long to run first, so that the orbit can settle on a stable cycle.
    tol: by default 1e-12.
    over, points, labels, carry, workers, client, checkpoint: as for `sweep`. The result is then a
        Dataset of `exponents`, `multipliers`, `monodromy`, `closes` and `status`, for `plot_sweep`.

    The other keywords, and the errors, are those of `lyapunov`. It warns if the orbit does not
    close in the variables that the linearisation depends on.

    The multipliers come from a periodic QR iteration on factors of the monodromy, so a tiny one
    is as accurate, for its size, as a large one.
    """
    if require_model(model).families:
        raise NotForArrays("serve `floquet`")
    spread = Spread(over, points, labels, carry, workers, client, checkpoint, progress)
    if tol is None and step is None and not model.discrete:
        tol = FLOQUET_TOL
    stepping: dict[str, Any] = {
        "integrator": integrator,
        "tol": tol,
        "step": step,
        "max_step": max_step,
    }
    stepping |= {"start": start, "transient": transient, "until": until}
    timed: Any = partial(run_settings, model, **stepping)
    if spread.is_swept:
        return _chart(
            model, period_formula(model, period), timed, spread, initial, parameters, start
        )
    if client is not None or checkpoint is not None:
        raise ModelError("`client` and `checkpoint` are for many orbits. Give `over` or `points`.")
    start_values, parameter_values = starting_point(model, initial, parameters)
    period = evaluate(model, period_formula(model, period), parameter_values, "the period")
    settings = timed(period := time_span(model.discrete, period, "period"))
    kernel = Kernel(model, replace(settings, method="factors"))
    times = settings.transient_end, settings.transient_end + period
    (generic, from_axes), found = _once_round(
        kernel, start_values, parameter_values, times, progress
    )

    # The axes keep the monodromy's zeros. A generic frame sorts the scales, for the multipliers.
    whole = factors_of(from_axes[1])
    monodromy = graded.formed(whole.frame, whole.scales, whole.product)
    monodromy *= found.units[:, None] / found.units
    first, last = factors_of(generic[0]), factors_of(generic[1])
    logs, directions = graded.eigenvalues(last.scales, last.product @ first.frame.T @ last.frame)
    multipliers = graded.from_polar(logs, directions)

    before, after = generic["state"].copy()
    unclosed = why_not_periodic(
        model, parameter_values, times, (before, after), found, settings.tol
    )
    notes = [note for note in (unclosed, _why_unreliable(last.scales, logs)) if note]
    notes += doubts(generic[1:])
    for note in notes:
        warn(note)
    return Floquet(model, period, before, monodromy, multipliers, logs / period, notes)


def _chart(
    model: Model,
    period: sp.Expr,
    timed: Any,
    spread: Spread,
    initial: Any,
    parameters: Any,
    start: Any,
) -> Any:
    places = spread.places(model, start)
    check_size(len(places), model.perturbed * (model.perturbed + 3))
    starts = make_starts(model, places, parameters, initial)
    periods = varying_period(model, period, starts, places)
    middle = range(len(places) // 2, len(places) // 2 + 1)
    state, values = starts.at(places[middle])
    span = float(periods[places.numbers(middle)[0] % len(periods)])
    settings = replace(timed(span), method="factors")
    study = Multipliers(
        model=model,
        settings=settings,
        period=period if len(periods) > 1 else None,
        typical=(np.nan_to_num(state), values, span),
    )
    found = run_study(
        study, spread, places, starts, ("integrator",) * (settings.integrator == "auto")
    )
    del found.arrays["end"]
    own = {"monodromy": ("row", "column")}
    return make_dataset(model, places, found.arrays, found.attributes(), own)


def period_formula(model: Model, period: Any) -> sp.Expr:
    period = model.period if period is None else period
    if period is None:
        unit = "number of iterations in the cycle" if model.discrete else "orbit's or the drive's"
        raise ModelError(
            f"This needs a period, and the model states none. Give the {unit}, as period."
        )
    if getattr(period, "free_symbols", None):
        return in_parameters(translate(model, period, "the period"), model.parameters, "the period")
    return sp.Float(time_span(model.discrete, period, "period"))


def _once_round(
    kernel: Kernel,
    start: tuple[float, ...],
    parameters: tuple[float, ...],
    times: tuple[float, float],
    progress: Any,
) -> tuple[np.ndarray, Balance]:
    """The rows at both ends of the period, from a generic frame and the axes, and their units."""
    orbits = kernel.new_orbits([start] * 2, [parameters] * 2)

    def run(stop: np.ndarray) -> tuple[np.ndarray, Balance]:
        kernel.pass_transient(orbits[:1], stop)
        if orbits["status"][0] > 0:
            raise kernel.failure(orbits[0])
        found = balance(kernel, orbits[:1], kernel.settings.duration, stop)
        orbits["scales"] = found.units
        orbits[1] = orbits[0]
        orbits["from_axes"][1] = True
        # An orbit that has come to rest is small beside where it began.
        sizes = np.maximum(found.sizes, np.abs(start))
        return kernel.advance(orbits, times, stop), found._replace(sizes=sizes)

    outcome = with_progress(progress, kernel.model.name, share_of_time(orbits, times[1]), run)
    for orbit in orbits:
        if orbit["status"]:
            raise kernel.failure(orbit)
    return outcome


def _why_unreliable(scales: np.ndarray, logs: np.ndarray) -> str | None:
    if (shortfall := graded.shortfall(scales, logs)) < graded.WORST_SHORTFALL:
        return None
    return (
        f"The monodromy stretches 1e{shortfall / math.log(10):.0f} times more than its multipliers "
        "do, so rounding may have spoilt them. Start elsewhere on the orbit."
    )

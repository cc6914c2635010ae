"""The one engine for many orbits: it runs a study at each point that has no result yet."""

from dataclasses import asdict, dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from symgen.analysis.ensemble.checkpoint import Checkpoint, sweep_identity, with_verdicts
from symgen.analysis.ensemble.chunks import GRAIN, run_chunks
from symgen.analysis.ensemble.cluster import cluster
from symgen.analysis.ensemble.points import Numbered, Points, make_points
from symgen.analysis.ensemble.results import Results
from symgen.analysis.ensemble.starts import Starts
from symgen.analysis.ensemble.study import Study
from symgen.analysis.ensemble.task import Orbits
from symgen.analysis.ensemble.threads import threads
from symgen.analysis.orbits.machine import thread_count
from symgen.analysis.orbits.progress import check_progress, progress_bar
from symgen.analysis.orbits.stiffness import watching
from symgen.analysis.orbits.with_noise import BIASED
from symgen.analysis.output import provenance
from symgen.codegen.integrators import INTEGRATORS
from symgen.codegen.methods import METHODS
from symgen.equations import Model
from symgen.equations.delays import check_delay_value
from symgen.equations.evaluator import evaluator
from symgen.equations.kinds import refuse
from symgen.equations.names import variable_name
from symgen.errors import ModelError
from symgen.runtime.checks import time_span, time_value
from symgen.runtime.verdicts import UNITS_NOTE
from symgen.text import brief


@dataclass(frozen=True)
class Spread:
    """The keywords that say which orbits to run, and where."""

    over: Any = None
    points: Any = None
    labels: Any = None
    carry: Any = None
    workers: int | None = None
    client: Any = None
    checkpoint: Any = None
    progress: bool | str = "auto"

    def __post_init__(self) -> None:
        if self.client is not None and self.workers is not None:
            raise ModelError(
                "`workers` counts threads on this machine, and a cluster has its own. "
                "Give `workers` or `client`, not both."
            )
        if self.carry is not None and self.over is None:
            raise ModelError("`carry` names an axis of a grid. Give the grid, as `over`.")
        check_progress(self.progress)
        if self.workers is not None:
            thread_count(self.workers)

    @property
    def is_swept(self) -> bool:
        return not (self.over is None and self.points is None and self.labels is None)

    def places(self, model: Model, start: Any = 0) -> Points:
        places = make_points(model, self.over, self.points, self.labels)
        if (times := places.values.get(model.time.name)) is not None:
            if start != 0:
                raise ModelError("The start time is both swept and set by `start`. Remove one.")
            for time in times[times % 1 != 0][:1]:
                time_value(model.discrete, time, "start")
        return places


class Found(NamedTuple):
    arrays: dict[str, np.ndarray]  # with a row for each point
    options: dict[str, Any]  # as they were used, with the notes
    starts: Starts

    def attributes(self) -> dict[str, Any]:
        shared = provenance.held(self.starts.parameters, self.starts.initial)
        return provenance.attributes(self.starts.model, shared, self.options)


def varying_period(model: Model, period: sp.Expr, starts: Starts, places: Points) -> np.ndarray:
    periods = _at_points(model, period, starts, places)
    is_sound = np.isfinite(periods) & (periods > 0) & ((periods % 1 == 0) | (not model.discrete))
    time_span(model.discrete, periods[is_sound.argmin()], "period")
    return periods


def _at_points(model: Model, value: sp.Expr, starts: Starts, places: Points) -> np.ndarray:
    """The value at each point, if it holds a swept parameter; else at the first."""
    used = {symbol.name for symbol in sp.S(value).free_symbols}
    columns = places.in_order() if used & places.values.keys() else places[range(1)]
    symbols = tuple(symbol for symbol in model.parameters if symbol.name in used)
    table = np.empty((len(next(iter(columns.values()))), len(symbols)))
    for column, symbol in enumerate(symbols):
        table[:, column] = (starts.parameters | columns)[symbol.name]
    return evaluator(sp.S(value), symbols)(table)


def run_study(
    study: Study, spread: Spread, places: Points, starts: Starts, automatic: tuple[str, ...] = ()
) -> Found:
    """`automatic` names the options that the caller left to "auto"."""
    carry = _carried(study.model, spread.carry, places)
    for lag in study.model.lags:
        check_delay_value(lag, _at_points(study.model, lag.delay, starts, places).min())
    options = _options(study, spread, carry)
    is_watchful = watching(study.model, study.settings).watchful
    lines = places
    if carry is not None:
        lines = replace(places, values=places.values | {carry: places.values[carry][:1]})
    results, saved = Results(lines), None
    if spread.checkpoint is not None:
        saved = Checkpoint(spread.checkpoint, sweep_identity(starts, places, options), automatic)
        if any(was != options[name] for name, was in saved.choices.items()):
            study, options = _as_begun(study, spread, carry, saved.choices)
        for span, quantities in saved.chunks():
            results.add(span, with_verdicts(study.settings, quantities))

    if missing := results.missing():
        if saved is not None:
            saved.begin()
        if spread.client is not None:  # on a worker's CPU, `auto` might choose otherwise
            study = study.with_settings(integrator=options["integrator"])
        study = study.with_settings(watchful=is_watchful)
        if study.model.noises:
            lines = Numbered(lines.values, lines.is_grid)
        task = Orbits(starts, study, None if carry is None else (carry, places.values[carry]))
        grain = 1 if study.model.families else GRAIN
        cores = 1 if len(lines) == 1 else thread_count(spread.workers)
        called = study.model.name if len(places) == 1 else f"{len(places):,} orbits"
        with (
            threads(task, cores) if spread.client is None else cluster(task, spread.client) as crew,
            progress_bar(spread.progress, called) as update,
        ):
            for span, quantities in run_chunks(crew, lines, missing, update, grain):
                if saved is not None:
                    saved.save(span, quantities)
                results.add(span, quantities)
    arrays = results.arrays
    if carry is not None:
        arrays = {name: _in_place(values, places, carry) for name, values in arrays.items()}
    _sum_up(arrays, options, results.notes)
    if study.model.time.name in places.values:
        options["start"] = None
    return Found(arrays, options | provenance.noted(sorted(results.notes)), starts)


def _sum_up(arrays: dict[str, np.ndarray], options: dict[str, Any], notes: set[str]) -> None:
    """In place: what the flags of single orbits say of the whole."""
    # Units belong to the model. A few orbits that say otherwise lie on a wall, where x is 1e-17.
    if arrays.pop("unbalanced", np.zeros(1)).mean() > 0.1:
        notes.add(UNITS_NOTE)
    tried = arrays["biased"][arrays["biased"] >= 0] if "biased" in arrays else ()
    if np.sum(tried) > 0.03 * len(tried):  # a few are by chance
        notes.add(f"{BIASED} The variable `biased` is 1 where that was found.")
    if (stiff := arrays.pop("stiff", np.zeros(1))).any():
        options |= {"integrator": "radau"} if stiff.all() else {"stiff_orbits": int(stiff.sum())}
    if "forbidden" in arrays and not arrays["forbidden"].any():
        del arrays["forbidden"]


def _carried(model: Model, carry: Any, places: Points) -> str | None:
    swept = [name for name in places.values if name in model.parameter_names]
    if carry is not None and model.lags:
        refuse(model, "take `carry`", "Each of its orbits starts from the history.")
    if carry is not None and variable_name(carry) not in swept:
        raise ModelError(
            f"`carry` names a parameter that is an axis of `over`, unlike {brief(carry)}. The "
            "starts along it are not free, as each orbit begins where the last one ended."
        )
    return variable_name(carry)


def _options(study: Study, spread: Spread, carry: str | None) -> dict[str, Any]:
    integrator = study.prepare(here=spread.client is None)
    return asdict(study.settings) | study.options() | {"integrator": integrator, "carry": carry}


def _as_begun(
    study: Study, spread: Spread, carry: str | None, choices: dict[str, Any]
) -> tuple[Study, dict[str, Any]]:
    """With what another version of symgen chose for the checkpoint."""
    refusal = ModelError(
        f"The checkpoint {spread.checkpoint} was begun with {choices}, which this symgen cannot "
        "run. Resume it with the version that began it, or give another folder."
    )
    if not {*choices.values()} <= {*METHODS, *INTEGRATORS}:
        raise refusal
    study = study.with_settings(**choices)
    try:
        return study, _options(study, spread, carry)
    except ModelError as error:
        raise refusal from error


def _in_place(values: np.ndarray, places: Points, carry: str) -> np.ndarray:
    """From [line, step, ...] to a row for each point of the grid."""
    axis = list(places.values).index(carry)
    others = places.shape[:axis] + places.shape[axis + 1 :]
    grid = np.moveaxis(values.reshape(others + values.shape[1:]), len(others), axis)
    return grid.reshape(len(places), *values.shape[2:])

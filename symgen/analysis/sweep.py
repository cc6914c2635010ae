"""`sweep`: the exponents of many orbits."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from symgen.analysis.ensemble.dataset import make_dataset
from symgen.analysis.ensemble.engine import Spread, run_study
from symgen.analysis.ensemble.exponents import Exponents
from symgen.analysis.ensemble.points import check_size
from symgen.analysis.ensemble.starts import make_starts
from symgen.analysis.orbits.arguments import one_of
from symgen.analysis.orbits.entry_point import entry_point
from symgen.analysis.orbits.settings import run_settings
from symgen.analysis.output.states import state_variables
from symgen.equations.model import Model, require_model
from symgen.equations.names import unused_name
from symgen.equations.past import with_history

if TYPE_CHECKING:
    from xarray import Dataset


@entry_point
def sweep(
    model: Model,
    duration: float,
    *,
    over: Any = None,
    points: Any = None,
    labels: str | Iterable[str] | None = None,
    workers: int | None = None,
    client: Any = None,
    checkpoint: str | os.PathLike[str] | None = None,
    carry: Any = None,
    keep: str | None = None,
    indicator: str | None = None,
    initial: Any = None,
    parameters: Any = None,
    history: Any = None,
    seed: int = 0,
    start: float = 0,
    transient: float = 0,
    method: str = "auto",
    count: int | None = None,
    integrator: str = "auto",
    tol: float | None = None,
    step: float | None = None,
    max_step: float | None = None,
    until: Any = None,
    precision: float | None = None,
    progress: bool | str = "auto",
) -> Dataset:
    """Return the Lyapunov exponents of many orbits, as an `xarray.Dataset`.

    It holds `exponents` and `errors` (last dimension `index`), `status` ("ok" or what stopped the
    orbit, whose exponents are then NaN), `duration`, how long each orbit was measured, and
    `verdict`, as for `lyapunov`. With `until` it has `stopped_by`, the name of the condition that
    ended an orbit, whose status is then "stopped". Its attributes record the equations, the options
    and the versions.

    over: a grid, as {parameter or variable: values}, with a dimension for each, in that order.
        The model's time, or "start", makes an axis of the time at which the orbits start.
    points: instead, a table with a run for each row: a mapping of columns, a DataFrame or the
        path of a CSV file. The dimension is `point`.
    labels: the columns of `points` that hold text, such as names or remarks. Each becomes a
        coordinate, and takes no part in the run.
    workers: how many threads; by default one for each core that this process may use.
    client: instead of threads, a `distributed.Client` or the address of a Dask scheduler.
    checkpoint: a folder that finished chunks are saved in. The same call resumes from them.
    carry: a swept parameter. Along its axis each orbit starts where the last one ended.
    keep: "state" adds each orbit's final state, as a variable for each name.
    indicator: "sali", "gali2", ..., "megno" or "fli": its final value, in place of exponents.

    The other keywords are those of `lyapunov`, but for `orbits`. An initial value that is an
    expression in a swept parameter follows it.
    """
    model = with_history(require_model(model), history, start)
    keywords: dict[str, Any] = {
        "start": start,
        "transient": transient,
        "method": method,
        "count": count,
        "integrator": integrator,
        "tol": tol,
        "step": step,
        "max_step": max_step,
        "until": until,
        "precision": precision,
        "indicator": indicator,
        "seed": seed,
    }
    settings = run_settings(model, duration, **keywords)
    spread = Spread(over, points, labels, carry, workers, client, checkpoint, progress)
    if keep is not None:
        one_of(keep, ["state"], "`keep`")
    places = spread.places(model, start)
    check_size(
        len(places), (settings.count if indicator is None else 1) + model.state_size * bool(keep)
    )
    starts = make_starts(model, places, parameters, initial)
    study = Exponents(model=model, settings=settings, keeps_state=bool(keep) or carry is not None)
    automatic = tuple(name for name in ("method", "integrator") if keywords[name] == "auto")
    found = run_study(study, spread, places, starts, automatic)
    ends = found.arrays.pop("end", None)
    result = make_dataset(model, places, found.arrays, found.attributes())
    if ends is None or keep is None:
        return result
    dims, taken = (
        [*map(str, result["status"].dims)],
        {*map(str, result.variables), "format_version"},
    )
    variables, sites = state_variables(model, ends.reshape(*places.shape, -1), dims, taken)
    named = {unused_name(f"final_{n}" if n in taken else n, taken): x for n, x in variables.items()}
    return result.assign(named).assign_coords(sites)

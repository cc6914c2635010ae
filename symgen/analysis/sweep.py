"""`sweep`: check the call, run the points that have no result yet, and label the arrays."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any

from symgen.analysis.ensemble.checkpoint import Checkpoint, sweep_identity, with_verdicts
from symgen.analysis.ensemble.chunks import GRAIN, run_chunks
from symgen.analysis.ensemble.cluster import cluster
from symgen.analysis.ensemble.dataset import make_dataset
from symgen.analysis.ensemble.points import check_size, make_points
from symgen.analysis.ensemble.results import Results
from symgen.analysis.ensemble.starts import make_starts
from symgen.analysis.ensemble.task import Orbits
from symgen.analysis.ensemble.threads import threads
from symgen.analysis.orbits.families import with_families
from symgen.analysis.orbits.machine import thread_count
from symgen.analysis.orbits.progress import check_progress, progress_bar
from symgen.analysis.orbits.settings import run_settings
from symgen.analysis.output import provenance
from symgen.equations.model import Model
from symgen.errors import ModelError

if TYPE_CHECKING:
    from xarray import Dataset


@with_families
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
    indicator: str | None = None,
    initial: Any = None,
    parameters: Any = None,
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
    points: instead, a table with a run for each row: a mapping of columns, a DataFrame or the
        path of a CSV file. The dimension is `point`.
    labels: the columns of `points` that hold text, such as names or remarks. Each becomes a
        coordinate, and takes no part in the run.
    workers: how many threads; by default one for each core that this process may use.
    client: instead of threads, a `distributed.Client` or the address of a Dask scheduler.
    checkpoint: a folder that finished chunks are saved in. The same call resumes from them.
    indicator: "sali", "gali2", ..., "megno" or "fli": its final value, in place of exponents.

    The other keywords are those of `lyapunov`. An initial value that is an expression in a swept
    parameter follows it.
    """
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
    }
    settings = run_settings(model, duration, **keywords)
    if client is not None and workers is not None:
        raise ModelError(
            "`workers` counts threads on this machine, and a cluster has its own. "
            "Give `workers` or `client`, not both."
        )
    check_progress(progress)
    cores = thread_count(workers)
    places = make_points(model, over, points, labels)
    check_size(len(places), settings.count if indicator is None else 1)
    starts = make_starts(model, places, parameters, initial)
    task = Orbits(starts, settings)
    options = asdict(settings) | {"integrator": task.prepare(here=client is None)}

    results = Results(places)
    saved = None
    if checkpoint is not None:
        automatic = [name for name in ("method", "integrator") if keywords[name] == "auto"]
        saved = Checkpoint(checkpoint, sweep_identity(starts, places, options), automatic)
        if other := {name: was for name, was in saved.choices.items() if was != options[name]}:
            try:
                settings = replace(
                    run_settings(model, duration, **keywords | other), **saved.choices
                )
                task = Orbits(starts, settings)
                options = asdict(settings) | {"integrator": task.prepare(here=client is None)}
            except ModelError as error:
                raise ModelError(
                    f"The checkpoint {checkpoint} was begun with {other}, which this symgen cannot "
                    "run. Resume it with the version that began it, or give another folder."
                ) from error
        for span, quantities in saved.chunks():
            results.add(span, with_verdicts(settings, quantities))

    if missing := results.missing():
        if saved is not None:
            saved.begin()
        if client is not None:  # on a worker's CPU, `auto` might choose otherwise
            task = Orbits(starts, replace(settings, integrator=options["integrator"]))
        with (
            threads(task, cores) if client is None else cluster(task, client) as crew,
            progress_bar(progress, f"{len(places):,} orbits") as update,
        ):
            for span, quantities in run_chunks(
                crew, places, missing, update, 1 if model.families else GRAIN
            ):
                if saved is not None:
                    saved.save(span, quantities)
                results.add(span, quantities)
    options |= provenance.noted(sorted(results.notes))
    shared = provenance.held(starts.parameters, starts.initial)
    return make_dataset(places, results.arrays, provenance.attributes(model, shared, options))

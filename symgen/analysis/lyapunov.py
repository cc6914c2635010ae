"""The Lyapunov exponents of one orbit."""

from typing import Any

from symgen.analysis.orbits.entry_point import entry_point
from symgen.analysis.orbits.kernel import Kernel
from symgen.analysis.orbits.launch import starting_point
from symgen.analysis.orbits.machine import require_memory, threads_for
from symgen.analysis.orbits.progress import check_progress
from symgen.analysis.orbits.run import Run
from symgen.analysis.orbits.settings import DEFAULT_TOL, run_settings
from symgen.analysis.orbits.stiffness import watching
from symgen.analysis.result import Result, finished
from symgen.equations import Model
from symgen.equations.model import require_model
from symgen.equations.past import with_history
from symgen.errors import ModelError
from symgen.runtime.checks import whole
from symgen.runtime.estimates import BATCHES
from symgen.runtime.settings import Settings


@entry_point
def lyapunov(
    model: Model,
    duration: float,
    *,
    initial: Any = None,
    parameters: Any = None,
    history: Any = None,
    seed: int = 0,
    start: float = 0,
    transient: float = 0,
    method: str = "auto",
    count: int | None = None,
    integrator: str = "auto",
    tol: float = DEFAULT_TOL,
    step: float | None = None,
    max_step: float | None = None,
    until: Any = None,
    precision: float | None = None,
    orbits: int = 1,
    workers: int | None = None,
    progress: bool | str = "auto",
) -> Result:
    """Return the exponents of one orbit: base e, per unit time, largest first, with their errors.

    The orbit leaves `initial` at the time `start`. Growth is measured for `duration`, after
    `transient`; for a map these count iterations.

    initial, parameters: mappings by symbol or name, over the model's defaults. `initial` may be a
        sequence in state order.
    history: with delays, a mapping of variables to their past, as expressions in the time.
    seed: with noise, which path it takes.
    method: "habib-ryne", "polar" or "qr". "auto" takes polar for up to eight variables, and
        otherwise qr.
    count: how many of the largest exponents to find. By default all, or with delays one.
    integrator: "taylor", "dop853" or the implicit "radau", which keep each step's error below
        `tol`; or with a fixed `step`, "rk4", "symplectic4", "symplectic6" or "symplectic4+rk3".
        "auto" goes over to radau where a run turns stiff.
    max_step: a cap on an adaptive step. No ordinary model needs one.
    until: an inequality, or a mapping of names to them. The run ends where one holds.
    precision: stop once every standard error is below this. `duration` is then the cap.
    orbits: average over this many nearby orbits, each run for `duration`. They share the SIMD
        lanes and the cores, so eight for each core reach a precision soonest. The result's
        `by_orbit` has the exponents of each.
    workers: how many threads may share those orbits, or the one of a large model of families. By
        default, one for each core. The result is the same on any number.
    progress: whether to show a bar. "auto" shows one on a long run, in a terminal or a notebook.

    The first call for a model compiles its kernel, which is then cached on disk. Raises
    `ModelError` for what cannot be run, and `IntegrationError` if the orbit fails on the way.

    Habib and Ryne, "Symplectic computation of Lyapunov exponents"; for qr, Benettin et al. (1980).
    """
    model = with_history(require_model(model), history, start)
    settings = run_settings(
        model,
        duration,
        start=start,
        transient=transient,
        method=method,
        count=count,
        integrator=integrator,
        tol=tol,
        step=step,
        max_step=max_step,
        until=until,
        precision=precision,
        seed=seed,
    )
    check_progress(progress)
    start_values, parameter_values = starting_point(model, initial, parameters)
    orbits = _orbit_count(model, settings, orbits)
    threads = threads_for(model, workers, orbits)
    kernel = Kernel(model, watching(model, settings), workers=threads, orbits=orbits)
    return finished(kernel, Run.begin(kernel, start_values, parameter_values), progress)


def _orbit_count(model: Model, settings: Settings, orbits: Any) -> int:
    count = whole(orbits, "number of orbits")
    if count > 1 and settings.until:
        raise ModelError(
            "With `until` the orbits would end at different times, and their mean would be biased. "
            "Leave out `orbits`, or give the starts to `sweep`."
        )
    if count > 1:  # the records, and copies of their rows
        columns = model.perturbed if settings.method == "polar" else settings.count
        doubles = count * (columns + 4 * BATCHES) * (model.state_size + 8)
        require_memory(doubles, f"{count:,} orbits", "Ask for fewer, and run each for longer.")
    return count

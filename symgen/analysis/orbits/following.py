"""What every function that follows one orbit needs: its start, a progress bar, and its failure."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from symgen.analysis.orbits.kernel import Kernel
from symgen.analysis.orbits.progress import progress_bar
from symgen.analysis.orbits.status import STATUSES
from symgen.codegen.runtime import ADVICE, run_interruptibly
from symgen.equations import Model
from symgen.equations.values import initial_values, parameter_values
from symgen.errors import IntegrationError
from symgen.symbolic.linearisation import require_continuous
from symgen.text import listing

T = TypeVar("T")


def starting_point(
    model: Model, initial: Any, parameters: Any
) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """The start and the parameters, as numbers in the model's order, for a run with tangents."""
    values = parameter_values(model, parameters)
    require_continuous(model, values)
    return initial_values(model, initial, values), values


def watched(
    kernel: Kernel, orbits: np.ndarray, end: float, progress: Any, task: Callable[[np.ndarray], T]
) -> T:
    """Return `task(stop)`, which advances `orbits` towards `end`, while answering Ctrl-C."""
    times = kernel.field(orbits, "time")
    first = times.mean()
    return followed(kernel, lambda: float((times.mean() - first) / (end - first)), progress, task)


def followed(
    kernel: Kernel, fraction: Callable[[], float], progress: Any, task: Callable[[np.ndarray], T]
) -> T:
    """Like `watched`, for a task whose `fraction()` done is not one of time."""
    results: list[T] = []
    with progress_bar(progress, kernel.model.name) as update:
        run_interruptibly(
            lambda stop: results.append(task(stop)), lambda: update(min(1.0, fraction()))
        )
        update(1.0)
    return results[0]


def failure(kernel: Kernel, orbit: np.ndarray, partial: Any = None) -> IntegrationError:
    """The error for a record whose status is not ok."""
    model = kernel.model
    cause = STATUSES[int(kernel.field(orbit, "status"))]
    time = float(kernel.field(orbit, "time"))
    values = zip(model.state_names, orbit[kernel.fields["state"]], strict=False)
    when = f"iteration {time:.0f}" if model.discrete else f"time {time:.9g}"
    where = listing(f"{name} = {value:.6g}" for name, value in values)
    message = f"The run stopped at {when}, with {where}: {ADVICE[cause]}."
    return IntegrationError(message, time, cause, partial)

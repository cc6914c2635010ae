"""The Python that a kernel's caller needs. It uses only numpy: standalone modules hold a copy."""

import threading
from collections.abc import Callable
from typing import Any

import numpy as np

# Why an orbit stopped, and what to do about it. A status is an index into these.
STATUSES = (
    "ok",
    "escaped",
    "undefined",
    "collapsed",
    "stiff",
    "unconverged",
    "unreached",
    "unresolved",
    "jumped",
)
ADVICE = {
    "escaped": "the orbit escaped to infinity. Choose a start that stays bounded, or end earlier; "
    "with a fixed step, try a shorter one",
    "undefined": "the equations or their derivatives were not finite there. Look for a division "
    "by zero, a root, power or logarithm of a negative number, or a singular mass matrix",
    "collapsed": "the step collapsed to nothing, so the orbit is at a singularity or the model "
    "is too stiff. Soften the singular term, or end earlier. At a branch point, such as the "
    "zero of a root, use integrator='dop853'",
    "stiff": "the step collapsed, and billions more would be needed: the model is too stiff. "
    "Eliminate its fastest time scale, or shorten the run",
    "unconverged": "the implicit stages did not converge. Take a shorter step",
    "unreached": "the orbit does not reach the surface, or only touches it. Check `where` and "
    "`direction`, or raise `patience` if crossings are rare",
    "unresolved": "'habib-ryne' has lost its digits, as a large stretch was undone or the "
    "variables are badly scaled. Use method='polar', a tighter tol, or units that keep them near 1",
    "jumped": "the rates jumped at the branch cut of an atan2, atan or acot, and exponents "
    "computed across a jump would be wrong. Smooth the jump, or make the angle a variable",
}
STATUS_NEW, STATUS_RUNNING = -1, -2
BATCHES = 16  # more and shorter ones overstate the error, as growth has an oscillating part


def field_slices(fields: str) -> dict[str, slice]:
    """Where each of a module's FIELDS is in an orbit's record."""
    slices, end = {}, 0
    for entry in fields.split():
        name, length = entry.split(":")
        slices[name] = slice(end, end + int(length))
        end += int(length)
    return slices


def new_orbits(fields: str, size: int, time: float, starts: Any, parameters: Any) -> np.ndarray:
    """A record for each row of `starts` and `parameters`."""
    slices = field_slices(fields)
    orbits = np.zeros((len(starts), size))
    given = {"status": STATUS_NEW, "time": time, "state": starts, "parameters": parameters}
    for name, values in given.items():
        values = np.atleast_2d(values)
        orbits[:, slices[name]][:, : values.shape[1]] = values
    return orbits


def run_interruptibly(task: Callable[[np.ndarray], None], tick: Callable[[], None]) -> None:
    """Run `task(stop)` in a thread, so that this one can call `tick` and answer Ctrl-C."""
    stop = np.zeros(1, np.intc)
    done = threading.Event()
    failures = []

    def work() -> None:
        try:
            task(stop)
        except BaseException as failure:
            failures.append(failure)
        done.set()

    try:
        # A daemon, since one fold of a very large frame could hold up the interpreter's exit.
        threading.Thread(target=work, name="symgen", daemon=True).start()
        while not done.wait(0.1):
            tick()
    finally:
        stop[0] = 1
    if failures:
        raise failures[0]


def growth_rates(times: np.ndarray, logs: np.ndarray) -> np.ndarray:
    """The growth of logs[..., mark, index] since the first mark, over the time since then."""
    with np.errstate(invalid="ignore"):
        rates = (logs[..., 1:, :] - logs[..., :1, :]) / (times[1:, None] - times[0])
    return np.where(logs[..., 1:, :] == -np.inf, -np.inf, rates)


def batch_rates(times: np.ndarray, logs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The lengths of up to BATCHES nearly equal batches, and the growth rate within each."""
    edges = np.linspace(times[0], times[-1], BATCHES + 1)
    marks = sorted(set(np.interp(edges, times, np.arange(len(times))).round().astype(int)))
    lengths = np.diff(times[marks])
    with np.errstate(invalid="ignore"):
        return lengths, np.diff(logs[..., marks, :], axis=-2) / lengths[:, None]


def standard_errors(times: np.ndarray, logs: np.ndarray) -> np.ndarray:
    """From the scatter between batches. One batch has none, and minus infinity is exact."""
    lengths, rates = batch_rates(times, logs)
    weights = lengths[:, None] / lengths.sum()
    with np.errstate(invalid="ignore"):
        deviations = rates - (weights * rates).sum(-2, keepdims=True)
        scatter = np.hypot.reduce(np.sqrt(weights) * deviations, axis=-2)
    errors = scatter / np.sqrt(len(lengths) - 1) if len(lengths) > 1 else np.inf
    return np.where(logs[..., -1, :] == -np.inf, 0.0, errors)

"""The runner of a model with noise, and the bias that its step leaves in the exponents."""

from typing import Any

import numpy as np

from symgen.runtime.estimates import Estimates, standard_error
from symgen.runtime.records import Runner
from symgen.runtime.settings import Settings
from symgen.runtime.statuses import OK

BIASED = (
    "The step's bias is not small beside the error, as a run with twice the step on the same noise "
    "shows. Take a shorter step."
)


class NoiseRunner(Runner):
    def __init__(self, module: Any, settings: Settings, parameters: int) -> None:
        super().__init__(module, settings)
        self._parameters = parameters

    def new_orbits(self, starts: Any, parameters: Any, time: float | None = None) -> np.ndarray:
        """A further column of `parameters` gives each orbit's stream, which is otherwise 0."""
        table = np.asarray(parameters, float)
        orbits = super().new_orbits(starts, table[:, : self._parameters], time)
        orbits["seed"], orbits["stream"] = self.settings.seed, table[:, self._parameters :].sum(1)
        return orbits


def is_sampled(streams: np.ndarray) -> np.ndarray:
    """The orbits of a sweep whose bias is looked for. The stride is a prime, to match no grid."""
    return np.asarray((streams < 16) | (streams % 11 == 0))


def biased(runner: Runner, twins: np.ndarray, found: Estimates, stop: np.ndarray) -> np.ndarray:
    """Whether doubling the step moves some exponent beyond chance, and by more than its error.

    For a scheme of order 1 that shift is the bias, and for one of order 2 three times the bias.
    `twins` are new records of the orbits, or of all those that make up one estimate.
    """
    twins["stride"] = 2
    times = found.rows["time"][0]
    logs = runner.advance(twins, times, stop)["logs"]
    logs = logs.reshape(len(found.rows), -1, *logs.shape[1:]).mean(axis=1)
    failed = (twins["status"] != OK).reshape(len(logs), -1).any(axis=1)
    with np.errstate(invalid="ignore"):
        apart = np.diff(logs - found.rows["logs"], axis=1).swapaxes(0, 1)
        total, error = apart.sum(axis=0), standard_error(apart, np.diff(times))
        shift = np.where(abs(total) > 3.5 * error, total, 0) / (times[-1] - times[0])
    shift = np.take_along_axis(shift, found.order, -1)
    matters = abs(shift) > found.errors + 1e-5 * abs(found.exponents)
    return np.asarray(matters.any(axis=-1) | failed)

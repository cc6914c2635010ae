"""Settings need a duration, and a search for crossings or for a period has none."""

from typing import Any

from symgen.equations import Model
from symgen.runtime.checks import time_value


def nominal_duration(model: Model, start: Any, transient: Any) -> float:
    """One that passes whatever checks the start, the transient and the step pass."""
    lead = abs(time_value(model.discrete, start, "start"))
    lead += abs(time_value(model.discrete, transient, "transient"))
    return 1e-10 * lead or 1e-300

"""Runs of `lyapunov`, as a user makes them, and where they end."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from symgen.analysis.lyapunov import lyapunov
from symgen.equations.model import Model
from symgen.errors import IntegrationError
from symgen.symbolic.sampling import Point

# A much tighter one would raise the order of Taylor's method, and so build another kernel.
TOL = 1e-10
NUDGE = 1e-9  # a nudged run has this tolerance, and starts this far away, relatively


class End(NamedTuple):
    state: np.ndarray
    logs: np.ndarray  # the exponents times the duration
    steps: int = 0


@dataclass(frozen=True)
class Run:
    model: Model
    parameters: Point
    initial: np.ndarray
    start: float
    duration: float
    tol: float = TOL

    def end(self, method: str) -> End:
        stepping: dict[str, Any] = {} if self.model.discrete else {"tol": self.tol}
        result = lyapunov(
            self.model,
            self.duration,
            initial=self.initial,
            parameters={x.name: float(self.parameters[x]) for x in self.model.parameters},
            start=self.start,
            method=method,
            progress=False,
            **stepping,
        )
        return End(result.state, result.exponents * self.duration, result.steps)

    def is_unresolved(self, method: str, failure: IntegrationError) -> bool:
        """Whether the method stopped for want of digits or at a jump, which is not its fault."""
        if failure.cause != "unresolved" and self.start:  # its steps may be lost in that time
            try:
                replace(self, start=0).end(method)
            except IntegrationError as from_zero:
                failure = from_zero
        return failure.cause in ("unresolved", "jumped")

    def nudged(self) -> "Run":
        """The difference that this makes shows how many of a result's digits mean anything."""
        nudges = NUDGE * np.cos(np.arange(len(self.initial)))
        return replace(self, initial=self.initial * (1 + nudges), tol=NUDGE)

    def lasting(self, duration: float) -> "Run":
        """The duration is rounded so that the end is exactly a double."""
        return replace(self, duration=(self.start + duration) - self.start)

    def distance(self, state: np.ndarray, other: np.ndarray) -> np.ndarray:
        """Variable by variable, with angles taken modulo 2 pi."""
        apart = state - other
        for angle in self.model.angles:
            apart[angle] = math.remainder(apart[angle], 2 * math.pi)
        return abs(apart)


def worst(*errors: Any) -> float:
    """The largest of some numbers and arrays. NaN counts as infinite."""
    largest = float(np.hstack([0.0, *errors]).max())
    return math.inf if math.isnan(largest) else largest

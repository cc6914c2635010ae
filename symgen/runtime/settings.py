"""The options of a run, once they are checked."""

import math
from dataclasses import dataclass
from typing import Any

from symgen.errors import ModelError

MOST_FIXED_STEPS = 1e14
SHORTEST_DURATION = 1e-11  # relative to the time at which it begins


@dataclass(frozen=True)
class Settings:
    duration: float
    start: float
    transient: float
    method: str
    count: int
    integrator: str  # "auto" stands for either explicit adaptive one
    tol: float | None  # None with a fixed step
    step: float | None
    precision: float | None = None
    indicator: str | None = None
    max_step: float | None = None
    until: tuple[tuple[str, Any], ...] = ()  # each name with its condition
    backward: bool | None = None  # if so, times here are the negatives of the model's
    seed: int | None = None  # of the noise
    watchful: bool | None = None  # whether `auto` may go over to radau, or has

    def __post_init__(self) -> None:
        if 0 < self.duration < SHORTEST_DURATION * abs(self.transient_end):
            raise ModelError(
                f"A duration of {self.duration:g} is lost in the rounding of the time "
                f"{self.transient_end:g}. Shift the model's time, or run for longer."
            )
        steps = (self.transient + self.duration) / (self.step or self.max_step or math.inf)
        if steps > MOST_FIXED_STEPS:
            raise ModelError(
                f"This run would take too many steps ({steps:.0e}) to end. Shorten it."
            )

    @property
    def transient_end(self) -> float:
        return self.start + self.transient

    @property
    def way(self) -> int:
        return -1 if self.backward else 1

    @property
    def discrete(self) -> bool:
        return self.integrator == "map"

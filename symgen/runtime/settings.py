"""The options of a run, once they are checked."""

from dataclasses import dataclass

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
    integrator: str  # "auto" stands for either adaptive one
    tol: float | None  # None with a fixed step
    step: float | None
    precision: float | None = None
    indicator: str | None = None

    def __post_init__(self) -> None:
        if self.duration < SHORTEST_DURATION * abs(self.transient_end):
            raise ModelError(
                f"A duration of {self.duration:g} is lost in the rounding of the time "
                f"{self.transient_end:g}. Shift the model's time, or run for longer."
            )
        steps = 0 if self.step is None else (self.transient + self.duration) / self.step
        if steps > MOST_FIXED_STEPS:
            raise ModelError(
                f"This run would take too many steps ({steps:.0e}) to end. Shorten it."
            )

    @property
    def transient_end(self) -> float:
        return self.start + self.transient

    @property
    def discrete(self) -> bool:
        return self.integrator == "map"

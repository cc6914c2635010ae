"""Everything that a run leaves behind, and the form in which it is pickled."""

from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from symgen.analysis.orbits.history import Track
from symgen.analysis.orbits.kernel import Kernel
from symgen.analysis.orbits.settings import Settings
from symgen.equations import Model
from symgen.errors import check_format

# Raise this, and migrate in `restored`, when `stored` or the meaning of an orbit's record changes.
FORMAT = 1


@dataclass(frozen=True)
class Run:
    model: Model
    settings: Settings  # with the duration covered so far
    initial: tuple[float, ...]
    parameters: tuple[float, ...]
    integrator: str  # never "auto"
    reported: tuple[str, ...]
    layout: str  # of the orbit's record
    track: Track

    @classmethod
    def begin(
        cls, kernel: Kernel, initial: tuple[float, ...], parameters: tuple[float, ...]
    ) -> "Run":
        names = kernel.integrator, tuple(kernel.reported), kernel.layout
        track = Track.begin(kernel, [initial], [parameters])
        return cls(kernel.model, kernel.settings, initial, parameters, *names, track)

    @property
    def done(self) -> float:
        return self.settings.duration if len(self.track.times) else 0

    def stored(self) -> dict[str, Any]:
        """Plain Python values and the model, so that no other class need stay as it is."""
        arrays = {name: array.tolist() for name, array in vars(self.track).items()}
        return {**vars(self), "format": FORMAT, "settings": asdict(self.settings), "track": arrays}

    @classmethod
    def restored(cls, stored: dict[str, Any]) -> "Run":
        members = dict(stored)
        check_format("This result", members.pop("format"), FORMAT)
        track = Track(**{name: np.array(values) for name, values in members["track"].items()})
        return replace(cls(**members), settings=Settings(**members["settings"]), track=track)

"""The two layouts that a kernel shares with Python: an orbit's record, and a row of output.

Each is one list of fields. The kernel's structs are printed from it, and so is the text from which
`runtime.records` makes numpy's types.
"""

from dataclasses import dataclass

from symgen.equations import Model
from symgen.runtime.statuses import NEW


@dataclass(frozen=True)
class Field:
    """Some doubles with a name. Pickles know it by that, so to rename one takes a migration."""

    name: str
    meaning: str = ""
    shape: tuple[int | str, ...] = ()  # or the name of a length that each call gives
    compensated: bool = False  # a `Sum`, not a double
    default: float = 0  # in a new record, and in a stored one from before this field

    @property
    def is_open(self) -> bool:
        return any(isinstance(length, str) for length in self.shape)

    @property
    def declaration(self) -> str:
        if self.is_open:
            return f"double* {self.name}"
        brackets = "".join(f"[{length}]" for length in self.shape)
        return f"{'Sum' if self.compensated else 'double'} {self.name}{brackets}"

    @property
    def size(self) -> str:
        return " * ".join(map(str, self.shape)) or "1"

    @property
    def entry(self) -> str:
        shape = ":" + ",".join(map(str, self.shape)) if self.shape else ""
        default = f"={self.default:g}" if self.default else ""
        return f"{self.name}{shape}{default}" + f" {self.name}_carry" * self.compensated


LOGS = Field("logs", "of the growth, largest first", ("count",))


def state_length(model: Model) -> int | str:
    return "STATE_SIZE" if model.families else len(model.state)


def orbit_fields(state_size: int | str, families: int, parameter_count: int) -> tuple[Field, ...]:
    """Those of every kernel. The method, the integrator and the schedule add their own."""
    return (
        Field("status", default=NEW),
        Field("time", compensated=True),
        Field("state", shape=(state_size,)),
        Field("parameters", shape=(max(parameter_count, 1),)),
        Field("step", "the next to try"),
        Field("steps", "taken so far"),
        Field("leg", "attempts at a step in the next leg"),
        Field("rows_done"),
        Field("live", "the leading columns, which are being moved"),
        Field("peaks", "each variable's largest size so far", (families,)),
        Field("last_peaks", "when the number of steps last doubled", (families,)),
        Field("early_peaks", "when it did so before, to tell an escape by", (families,)),
        Field("doubled_steps", "the steps at the last doubling"),
        Field("doubled_time", "and the time"),
        Field("doubling_span", "the time that it took"),
        Field("runaway", "doublings in a row that gained size, and little time"),
        Field("short_steps", "in a row, each too short ever to reach the end"),
        Field("still_steps", "in a row, each of which hardly moved the state"),
        Field("watchful", "so many of those end the run as stiff, unless this is 0"),
    )


def row_fields(state_size: int | str) -> tuple[Field, ...]:
    """Those of every kernel. The method's report follows."""
    return Field("time"), Field("steps"), Field("state", shape=(state_size,))

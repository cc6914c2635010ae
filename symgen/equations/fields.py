"""What a model holds, and which of that decides its numbers."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, NamedTuple

import sympy as sp

# No kernel depends on these, and a run resolves the defaults into numbers of its own. Every other
# field, a new one too, tells kernels and checkpoints apart.
INCIDENTAL = (
    *("name", "energy", "period", "originals"),
    *("parameter_defaults", "initial_defaults", "initial_entries", "was_written_out"),
)


class Reset(NamedTuple):
    """An event: at the zeros of a `guard`, or else at the whole multiples of an `interval`."""

    guard: sp.Expr | None
    direction: int
    interval: sp.Expr | None
    changes: tuple[tuple[sp.Symbol, sp.Expr], ...]

    @property
    def expressions(self) -> list[sp.Expr]:
        when = self.interval if self.guard is None else self.guard
        return [when, *(value for _, value in self.changes)]


class Differentiated(NamedTuple):
    """What the rates were derived from. It must not jump where these `variables` change."""

    expression: sp.Expr
    variables: tuple[sp.Symbol, ...]


class Lag(NamedTuple):
    """The `symbol` that stands in the rates for what `variable` was a `delay` ago."""

    symbol: sp.Symbol
    variable: sp.Symbol
    delay: sp.Expr


@dataclass(frozen=True, repr=False)
class ModelFields:
    name: str
    discrete: bool
    """Whether this is an iterated map, whose `rates` give the next state."""
    time: sp.Symbol
    state: tuple[sp.Symbol, ...]
    """The perturbed variables, then the drive's."""
    perturbed: int
    rates: tuple[sp.Expr, ...]
    mass: sp.ImmutableMatrix | None
    """If not None, m by m, and `rates[m:2m]` are forces: mass * accelerations = forces."""
    parameters: tuple[sp.Symbol, ...]
    """Sorted by name."""
    energy: sp.Expr | None
    """What an autonomous, undamped, undriven Hamiltonian or Lagrangian conserves."""
    period: sp.Expr | None
    angles: tuple[int, ...]
    """Indices into `state`."""
    originals: tuple[tuple[sp.Symbol, sp.Expr], ...]
    """Each symbol with what the user wrote for it, such as x(t).diff(t)."""
    parameter_defaults: tuple[float | None, ...]
    initial_defaults: tuple[sp.Expr | None, ...]
    """The default start, as expressions in the parameters."""
    scales: tuple[sp.Expr, ...] = ()
    """The unit in which each perturbed variable's deviation is measured; empty if all are 1."""
    events: tuple[Reset, ...] = ()
    differentiated: tuple[Differentiated, ...] = ()
    """Only those that have switches, and are not plainly continuous."""
    lags: tuple[Lag, ...] = ()
    history: tuple[tuple[sp.Symbol, sp.Expr], ...] = ()
    """Variables before the start, as expressions in the time. The others were as they start."""
    noises: tuple[sp.Symbol, ...] = ()
    """White noises, in which the rates are linear. In a map they are standard normal numbers."""
    calculus: str = ""
    """Ito's or Stratonovich's, in lower case, where the two differ."""

    # Only an `ArrayModel` has any. Here each variable is a family of one.
    families = ()  # type: tuple[Any, ...]
    arrays = ()  # type: tuple[Any, ...]

    @property
    def state_size(self) -> int:
        return len(self.state)

    @property
    def inputs(self) -> tuple[sp.Symbol, ...]:
        """What the rates hold that varies, beside the time and the state."""
        return (*self.noises, *(lag.symbol for lag in self.lags))

    @property
    def perturbed_families(self) -> int:
        return self.perturbed

    @property
    def typical_entries(self) -> tuple[sp.Expr, ...]:
        """What each rate is that of, such as x or x[i]."""
        return self.state

    @cached_property
    def state_names(self) -> tuple[str, ...]:
        return tuple(symbol.name for symbol in self.state)

    @cached_property
    def parameter_names(self) -> tuple[str, ...]:
        return tuple(symbol.name for symbol in self.parameters)

    @property
    def has_smooth_tangent_map(self) -> bool:
        """Whether deviations obey Z' = A Z at all times, with no jump as at a map's iteration.

        Liouville's formula, the pairing of exponents and Habib and Ryne's equations rest on this.
        `hybrid_of` settles it for a model with switches.
        """
        return not (self.discrete or self.events)


def structure(model: ModelFields) -> dict[str, Any]:
    """The fields that decide what a kernel computes, by name."""
    return {f.name: getattr(model, f.name) for f in fields(model) if f.name not in INCIDENTAL}

"""The record that every constructor returns and every later stage reads."""

from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from symgen.equations.printing import model_latex, model_text

DEFAULT_NAME = "model"


@dataclass(frozen=True, repr=False)
class Model:
    """A dynamical system in first-order form: immutable, hashable and picklable.

    Make one with `hamiltonian`, `second_order`, `lagrangian`, `first_order` or `iterated_map`.
    Its symbols are real, carry the user's names, and are unique by name.
    """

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

    @cached_property
    def state_names(self) -> tuple[str, ...]:
        return tuple(symbol.name for symbol in self.state)

    @cached_property
    def parameter_names(self) -> tuple[str, ...]:
        return tuple(symbol.name for symbol in self.parameters)

    def __repr__(self) -> str:
        return model_text(self)

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {model_latex(self)}$"

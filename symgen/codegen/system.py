"""What a kernel integrates: the model's equations, and whatever its method adds to them."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import sympy as sp

from symgen.codegen.functions import Function
from symgen.equations import Model


@dataclass(frozen=True)
class Variable:
    """A quantity that the method integrates beside the model's state."""

    symbol: sp.Symbol
    rate: sp.Expr
    absolute: bool = True  # whether its size should not loosen its error


@dataclass(frozen=True)
class Field:
    """A member of the kernel's `Orbit` record."""

    name: str
    meaning: str = ""
    length: int | None = None  # of an array
    compensated: bool = False  # a `Sum`, not a double

    @property
    def declaration(self) -> str:
        brackets = "" if self.length is None else f"[{self.length}]"
        return f"{'Sum' if self.compensated else 'double'} {self.name}{brackets}"

    @property
    def entry(self) -> str:
        """The name and the number of doubles, as the module lists them."""
        return f"{self.name}:{(self.length or 1) * (1 + self.compensated)}"


@dataclass(frozen=True)
class System:
    """The model as one method sees it. Make added symbols `Dummy`s, so that no name can clash."""

    model: Model
    template: str
    added: tuple[Variable, ...] = ()
    held: tuple[sp.Symbol, ...] = ()
    """Constant within a leg, and set by the method. They follow the parameters in `Orbit`."""
    definitions: tuple[tuple[sp.Symbol, sp.Expr], ...] = ()
    """Names for intermediate results, in order."""
    observed: Mapping[str, sp.Expr] = field(default_factory=dict)
    """Evaluated at the end of each leg, into the fields of `Orbit` that have these names."""
    jacobian: Mapping[tuple[int, int], sp.Expr] | None = None
    """What moves the tangent columns; None if there are none."""
    accelerations: tuple[sp.Symbol, ...] = ()
    """What `jacobian` calls the mass matrix's solution."""
    fields: tuple[Field, ...] = ()
    reported: tuple[str, ...] = ()
    """What follows the logarithms in a row of output."""
    watches_steps: bool = False
    """Whether the template has a `must_fold`, which can end a leg after any step."""
    reviews_legs: bool = False
    """Whether the template has a `review`, which can have a leg taken again or stop the orbit."""
    tallies: tuple[Field, ...] = ()
    """Fields that the template's `tally` carries from step to step, in `Work.tallies`."""
    calls: tuple[Function, ...] = ()
    """What the template itself calls on a `real`."""
    longest_leg: int = 256
    summary: str = ""
    """A sentence for the module's docstring, which goes on to list `shown`."""
    shown: tuple[tuple[sp.Expr, sp.Expr], ...] = ()
    """The method's equations as one writes them on paper: each side a symbol or a derivative."""
    no_series: str | None = None
    """Why the method's own equations have no Taylor series, if they have none."""
    context: Mapping[str, object] = field(default_factory=dict)
    """Further names for the template."""

    @property
    def variables(self) -> tuple[sp.Symbol, ...]:
        return (*self.model.state, *(variable.symbol for variable in self.added))

    @property
    def absolute(self) -> list[int]:
        """The variables whose error is controlled absolutely."""
        added = enumerate(self.added, len(self.model.state))
        return sorted([*self.model.angles, *(i for i, variable in added if variable.absolute)])

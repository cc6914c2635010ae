"""What a kernel integrates: the model's equations, and whatever its method adds to them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import sympy as sp

from symgen.codegen.functions import Function
from symgen.codegen.layout import LOGS, Field
from symgen.equations import Model


@dataclass(frozen=True)
class Quantity:
    """Symbols that a method adds to the equations, and the field of `Orbit` that keeps them."""

    name: str
    meaning: str
    symbols: tuple[sp.Symbol, ...]
    rates: tuple[sp.Expr, ...] = ()
    default: float = 0

    @property
    def field(self) -> Field:
        shape = (len(self.symbols),) * (len(self.symbols) > 1)
        return Field(self.name, self.meaning, shape, default=self.default)


class ByChart(sp.Function):
    """ByChart(chart, value, chart, value, ...): the value of the chart in use, or else 0.

    A chart is the name of a condition on held quantities. What only its values need costs nothing
    while it fails. This may be a rate or an observed value, but no part of one.
    """


class Definition(NamedTuple):
    """A name for an intermediate result."""

    symbol: sp.Symbol
    value: sp.Basic
    note: str = ""  # stands above its statement, as an equation's number does


class Quadrature(NamedTuple):
    nodes: tuple[float, ...]
    weights: list[list[float]]  # row i integrates from 0 to node i


@dataclass(frozen=True)
class System:
    """The model as one method sees it. Make added symbols `Dummy`s, so that no name can clash."""

    model: Model
    template: str
    summary: str
    """A sentence for the module's docstring, which goes on to list `shown`."""
    shown: tuple[Definition, ...] = ()
    """The method's equations as one writes them on paper. A left side may be a derivative."""

    added: tuple[Quantity, ...] = ()
    """Integrated after the model's state, with their errors controlled absolutely."""
    held: tuple[Quantity, ...] = ()
    """Constant within a leg, and set by the method."""
    definitions: tuple[Definition, ...] = ()
    observed: Mapping[str, sp.Expr | tuple[sp.Expr, ...]] = field(default_factory=dict)
    """Evaluated at the end of each leg, into the fields of `Orbit` that have these names."""
    no_series: str | None = None
    """Why these equations have no Taylor series, if they have none."""

    kick: tuple[sp.Expr, ...] = ()
    """The terms of a flow's rates that hold its noise. The rates of `model` are the drift."""

    jacobian: Mapping[tuple[int, int], sp.Expr] | None = None
    """What moves the tangent columns; None if there are none."""
    accelerations: tuple[sp.Symbol, ...] = ()
    """What `jacobian` calls the mass matrix's solution."""
    trailing: int = 0
    """How many of the last logarithms follow from the volume and the `pairs`, with no column."""
    pairs: tuple[tuple[int, int], ...] | None = None
    may_spare: bool = False
    """Whether columns that decay too fast for an implicit step may be given up."""
    is_scaled: bool = False
    """Whether the record's columns are in the units of its field `scales`."""
    scales: tuple[sp.Expr, ...] = ()
    """What that field is set to. If empty, the caller sets it."""

    fields: tuple[Field, ...] = ()
    report: tuple[Field, ...] = (LOGS,)
    """What the template's `report` writes into a row."""
    tallies: tuple[Field, ...] = ()
    """Fields that the template's `tally` carries from step to step, in `Work.tallies`."""
    ends_legs: bool = False
    """Whether the template has a `must_fold`, which can end a leg after any step."""
    reviews_legs: bool = False
    """Whether the template has a `review`, which can have a leg taken again or stop the orbit."""
    glimpses: bool = False
    """Whether the template has a `glimpse`, which gives the logarithms of a row without a fold."""
    calls: tuple[Function, ...] = ()
    """What the template itself calls on a `real`."""
    quadratures: tuple[Quadrature, ...] = ()
    """For integrals within a step, the coarsest first."""

    @property
    def has_columns(self) -> bool:
        return self.jacobian is not None

    @property
    def has_major_axis(self) -> bool:
        """Whether one axis and the volume say all that there is to say of the tangent map."""
        is_plane = self.model.perturbed == 2 and not self.model.families
        return is_plane and self.trailing == 1 and not self.may_spare

    @property
    def variables(self) -> tuple[sp.Symbol, ...]:
        return (*self.model.state, *(s for quantity in self.added for s in quantity.symbols))

    @property
    def parameters(self) -> tuple[sp.Symbol, ...]:
        return (*self.model.parameters, *(s for quantity in self.held for s in quantity.symbols))

    @property
    def observed_fields(self) -> list[Field]:
        return [
            Field(name, shape=(len(value),) if isinstance(value, tuple) else ())
            for name, value in self.observed.items()
        ]

    def reports(self, name: str) -> bool:
        return any(field.name == name for field in self.report)

    def places(self, held: bool) -> Iterator[tuple[Quantity, int]]:
        """Each held or added quantity, with its first index among the parameters or variables."""
        index = len(self.model.parameters if held else self.model.state)
        for quantity in self.held if held else self.added:
            yield quantity, index
            index += len(quantity.symbols)

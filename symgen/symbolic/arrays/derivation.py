"""`derive` for a model of families: the linearisation at one site."""

from functools import cached_property
from typing import Any

import sympy as sp

from symgen.equations.arrays.calculus import along
from symgen.equations.arrays.indices import entry, name_of
from symgen.equations.arrays.model import ArrayModel, NotForArrays
from symgen.equations.names import unused_name
from symgen.symbolic.explanation.display import (
    Equation,
    Explained,
    Remark,
    Section,
)


class SiteDerivation(Explained):
    """`deviations` has one for each perturbed family, and `tangent` their rates or next values."""

    model: ArrayModel

    def __init__(self, model: ArrayModel) -> None:
        self.model, own = model, model.families[: model.perturbed_families]
        taken = {*model.indexed, *model.parameter_names}
        self._names = {each.name: unused_name(f"delta_{each.name}", taken) for each in own}
        self.variables = tuple(family.typical for family in own)
        self.deviations = tuple(map(self._deviation, self.variables))

    @cached_property
    def tangent(self) -> tuple[sp.Expr, ...]:
        rates = self.model.rates[: len(self.variables)]
        return tuple(along(rate, {*self._names}, self._deviation) for rate in rates)

    @property
    def jacobian(self) -> None:
        raise NotForArrays("give a Jacobian", "Use `tangent`, or `symgen.written_out(model)`.")

    def _deviation(self, part: sp.Expr) -> sp.Expr:
        return entry(self._names[name_of(part)], getattr(part, "indices", ()))

    def _sections(self) -> list[Section]:
        model = self.model
        sides = [x if model.discrete else sp.Derivative(x, model.time) for x in self.deviations]
        what = "next value" if model.discrete else "rate"
        lines = [Remark(f"The {what} of each site's deviation. No Jacobian is formed.")]
        return [Section("Linearisation (2)", [*lines, *map(Equation, sides, self.tangent)])]

    def __reduce__(self) -> tuple[Any, ...]:
        return SiteDerivation, (self.model,)

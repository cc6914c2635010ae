"""What `derive` returns for a model with delays or noise."""

from typing import Any

import sympy as sp

from symgen.equations import noise
from symgen.equations.model import Model
from symgen.equations.names import unused_name
from symgen.equations.sparse import gradients
from symgen.symbolic.explanation.display import (
    Equation,
    Explained,
    Remark,
    Section,
)


class Variational(Explained):
    """v' = jacobian v, plus a matrix for each delay or noise, in the user's symbols.

    delayed: by delay, the matrix that multiplies the deviation of that long ago.
    noisy: by noise, the matrix that multiplies the deviation and that noise. A flow's `jacobian`
        is then that of Stratonovich's drift.
    """

    def __init__(self, model: Model) -> None:
        self.model, own = model, model.state[: model.perturbed]
        self._theirs = dict(model.originals)
        for lag in model.lags:
            then = self._theirs[model.time] - lag.delay.xreplace(self._theirs)
            if (original := self._theirs[lag.variable]).has(self._theirs[model.time]):
                self._theirs[lag.symbol] = original.subs(self._theirs[model.time], then)
        self.variables = tuple(x.xreplace(self._theirs) for x in own)
        rates = noise.drift(model)
        self._matrices = {("A", sp.S.Zero): self._jacobian(rates, own)}
        for number, delay in enumerate(dict.fromkeys(lag.delay for lag in model.lags), 1):
            lags = {lag.variable: lag.symbol for lag in model.lags if lag.delay == delay}
            by = [lags.get(x, sp.Dummy()) for x in own]
            self._matrices[f"A{number}", delay] = self._jacobian(rates, by)
        pairs = zip(model.noises, noise.strengths(model), strict=True)
        for number, (xi, strength) in enumerate(pairs, 1):
            self._matrices[f"B{number}", xi] = self._jacobian(strength, own)
        self.jacobian, *others = (x.xreplace(self._theirs) for x in self._matrices.values())
        keys = [key.xreplace(self._theirs) for _, key in self._matrices][1:]
        by_key = dict(zip(keys, others, strict=True))
        self.delayed, self.noisy = (by_key, {}) if model.lags else ({}, by_key)

    def _jacobian(self, rates: Any, by: Any) -> sp.ImmutableMatrix:
        rows = gradients(rates[: len(by)], by)
        return sp.ImmutableMatrix([[row.get(x, 0) for x in by] for row in rows])

    def _sections(self) -> list[Section]:
        model = self.model
        taken = {*model.state_names, *model.parameter_names}
        lines: list[Any] = [
            Remark("The deviation is in the order {}.", model.state[: model.perturbed])
        ]
        for (name, key), matrix in self._matrices.items():
            called = sp.Symbol(unused_name(name, taken))
            if name == "A":
                what = "next value" if model.discrete else "rate"
                lines.append(Remark(f"Its {what} is {{}} times the deviation:", called))
            elif model.lags:
                lines.append(Remark("To that adds {} times the deviation {} earlier:", called, key))
            else:
                lines.append(Remark("To that adds {} times {} times the deviation:", key, called))
            lines.append(Equation(called, matrix))
        if model.calculus:
            lines.append(
                Remark("This is in Stratonovich's sense, to which an Ito drift is converted.")
            )
        return [Section("Linearisation", lines)]

    def __reduce__(self) -> tuple[Any, ...]:
        return Variational, (self.model,)

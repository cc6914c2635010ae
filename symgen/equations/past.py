"""`history=`: what the variables of a model with delays did before the start."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import sympy as sp

from symgen.equations import values
from symgen.equations.model import Model
from symgen.equations.names import by_name, symbol
from symgen.equations.sparse import derivatives_along
from symgen.errors import ModelError

History = dict[sp.Symbol, sp.Expr]


def translated(given: Any, names: Sequence[str], translate: Callable[[Any, str], Any]) -> History:
    named = {} if given is None else by_name(given, names, "variable")
    return {symbol(name): translate(x, f"the history of {name!r}") for name, x in named.items()}


def with_history(model: Model, given: Any, start: Any) -> Model:
    """For a run. Its history takes the place of the model's own, and of its default start."""
    if given is None and not model.history:
        return model
    history = translated(given, model.state_names, partial(values.translate, model))
    return with_past(model, history, values.real_number(start, "the start"), overrides=True)


def with_past(model: Model, given: History, start: float, overrides: bool) -> Model:
    """A variable with a history starts where that ends, unless it has a start of its own."""
    if given and not model.lags:
        raise ModelError("`history` is the past of a model with delays, and this one has none.")
    given = dict(given)
    for x, rate in zip(model.state, model.rates, strict=True):
        if x in given:
            allowed = {model.time, *model.parameters}
            values.in_parameters(given[x], allowed, f"the history of {x.name!r}", "the time")
            stem = x.name.rpartition("_d")[0]
            if rate in model.state and rate.name.startswith(f"{stem or x.name}_d"):
                given.setdefault(rate, *derivatives_along([given[x]], {model.time: sp.S.One}))
    own = dict(model.history)
    history = own | given

    def default(x: sp.Symbol, stated: sp.Expr | None) -> sp.Expr | None:
        follows = x in own and stated == own[x].xreplace({model.time: sp.S.Zero})
        if x in history and (stated is None or follows or (overrides and x in given)):
            return history[x].xreplace({model.time: sp.Float(start) if start else sp.S.Zero})
        return stated

    return replace(
        model,
        history=tuple((x, history[x]) for x in model.state if x in history),
        initial_defaults=tuple(map(default, model.state, model.initial_defaults)),
    )

"""The keyword `until`: conditions that end a run, each with a name."""

from collections.abc import Mapping
from typing import Any

import sympy as sp

from symgen.equations import Model
from symgen.equations.arrays.model import NotForArrays
from symgen.equations.values import translate
from symgen.errors import ModelError
from symgen.text import brief

BARE_NAME = "until"


def conditions(model: Model, until: Any) -> tuple[tuple[str, sp.Expr], ...]:
    """Each as an expression in the model's symbols that is 1 where it holds, and else 0."""
    if until is None:
        return ()
    if model.families:
        raise NotForArrays("take `until`", "Run in pieces with `extend`, and look at each state.")
    named = until if isinstance(until, Mapping) else {BARE_NAME: until}
    for name in named:
        if not (isinstance(name, str) and name.strip() and name.isprintable()):
            raise ModelError(f"A name in `until` must be some text, not {brief(name)}.")
    return tuple((str(name), _indicator(model, given)) for name, given in named.items())


def _indicator(model: Model, condition: Any) -> sp.Expr:
    is_test = isinstance(condition, sp.Rel | sp.logic.boolalg.BooleanFunction)
    if not is_test or (condition.has(sp.Eq, sp.Ne) and not model.discrete):
        raise ModelError(
            "`until` takes an inequality, such as x**2 + y**2 > 400, or a mapping of names to "
            f"them, not {brief(condition)}. Join several with & and |."
        )
    found = translate(model, sp.Piecewise((1, condition), (0, True)), "`until`")
    if not found.has_free(model.time, *model.state):
        raise ModelError(f"{brief(condition)} never changes. Use the state or the time in `until`.")
    return found

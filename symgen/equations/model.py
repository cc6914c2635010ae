"""What every constructor returns and every later stage reads. Its fields are in fields.py."""

from dataclasses import dataclass, fields
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symgen.equations.display import model_latex, model_text
from symgen.equations.fields import Differentiated, Lag, ModelFields, Reset
from symgen.errors import ModelError, check_format
from symgen.text import brief

DEFAULT_NAME = "model"

# Raise this when the fields change, and have __setstate__ convert the older formats.
PICKLE_FORMAT = 2
# These are stored as plain tuples.
_RECORDS: dict[str, Any] = {"events": Reset, "differentiated": Differentiated, "lags": Lag}


@dataclass(frozen=True, repr=False)
class Model(ModelFields):
    """A dynamical system in first-order form: immutable, hashable and picklable.

    Make one with a constructor, such as `second_order`, `first_order` or `ode`.
    Its symbols are real, carry the user's names, and are unique by name.
    """

    @property
    def skeleton(self) -> "Model":
        """For a cache to know it by: with no large arrays to keep alive."""
        return self

    def __getstate__(self) -> dict[str, Any]:
        state = {field.name: getattr(self, field.name) for field in fields(self)}
        originals = tuple((symbol, _packed(original)) for symbol, original in self.originals)
        state |= {name: tuple(map(tuple, state[name])) for name in _RECORDS}
        return state | {"format": PICKLE_FORMAT, "originals": originals}

    def __setstate__(self, state: dict[str, Any]) -> None:
        check_format("This model", state.get("format"), PICKLE_FORMAT)
        state = {"scales": (), "history": (), "noises": (), "calculus": ""} | state  # for format 1
        for name, kind in _RECORDS.items():
            state[name] = tuple(map(kind._make, state.get(name, ())))
        originals = tuple((symbol, _unpacked(packed)) for symbol, packed in state["originals"])
        vars(self).update({f.name: state[f.name] for f in fields(self)}, originals=originals)

    def __repr__(self) -> str:
        return model_text(self)

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {model_latex(self)}$"


def plain_fields(model: Model) -> dict[str, Any]:
    """Those that every `Model` has, to make one of another class from."""
    return {field.name: getattr(model, field.name) for field in fields(Model)}


def right_sides(model: Model) -> list[sp.Expr]:
    """The rates, and the mass matrix's entries."""
    return [*model.rates, *(() if model.mass is None else model.mass.values())]


def is_autonomous(model: Model) -> bool:
    """Whether the rates depend on the perturbed variables alone, and not on time or a drive."""
    return _is_autonomous(model.skeleton)


@lru_cache(maxsize=64)
def _is_autonomous(model: Model) -> bool:
    return model.state_size == model.perturbed and not (model.noises or depends_on_time(model))


def depends_on_time(model: Model) -> bool:
    sides = [*right_sides(model), *(x for event in model.events for x in event.expressions)]
    kicked = any(event.guard is None for event in model.events)
    return kicked or any(side.has_free(model.time) for side in sides)


def require_model(model: Any) -> Model:
    if not isinstance(model, Model):
        raise ModelError(
            f"Expected a Model, not {brief(model)}. Make one with a constructor such as "
            "second_order, or import a bundled one: from symgen.models.lorenz import model."
        )
    return model


def _packed(original: sp.Expr) -> Any:
    """Spell out x(t) and its derivative, which only some versions of sympy can pickle."""
    order = int(original.derivative_count) if isinstance(original, sp.Derivative) else 0
    function = original.expr if order else original
    if not isinstance(function, AppliedUndef):
        return original
    return function.name, function.func._kwargs, function.args[0], order


def _unpacked(packed: Any) -> sp.Expr:
    if not isinstance(packed, tuple):
        return packed
    name, assumptions, time, order = packed
    function = sp.Function(name, **assumptions)(time)
    return sp.Derivative(function, (time, order)) if order else function

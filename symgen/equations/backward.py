"""A flow run backwards is the flow of another model, in the negative of its time."""

from dataclasses import replace

import sympy as sp

from symgen.equations.arrays.model import ArrayModel
from symgen.equations.kinds import refuse
from symgen.equations.model import Model
from symgen.errors import ModelError


def check_reversible(model: Model) -> None:
    refuse(model, "be run backwards")
    if model.discrete:
        raise ModelError(
            "A map cannot be run backwards, as a point may have many origins. If it has an "
            "inverse, state that as a map of its own."
        )
    if any(event.changes for event in model.events):
        raise ModelError(
            "A model with resets cannot be run backwards, as a reset need not have an inverse. "
            "State the reversed model, with its own events."
        )


def in_reverse(model: Model, expression: sp.Basic) -> sp.Basic:
    return expression.xreplace({model.time: -model.time})


def reversed_model(model: Model) -> Model:
    backward = replace(
        model,
        rates=tuple(-in_reverse(model, rate) for rate in model.rates),
        mass=None if model.mass is None else in_reverse(model, model.mass),
        events=tuple(
            event
            if event.guard is None
            else event._replace(guard=in_reverse(model, event.guard), direction=-event.direction)
            for event in model.events
        ),
        differentiated=tuple(
            each._replace(expression=in_reverse(model, each.expression))
            for each in model.differentiated
        ),
    )
    if isinstance(backward, ArrayModel) and backward.damping is not None:
        return replace(backward, damping=-backward.damping)
    return backward

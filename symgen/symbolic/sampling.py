"""Seeded points near a model's start, and values there to many digits: for spot checks only."""

import math
import random
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import TypeVar

import sympy as sp

from symgen.equations.model import Model
from symgen.equations.values import initial_values
from symgen.errors import ModelError
from symgen.symbolic.linearisation import typical_parameters
from symgen.symbolic.report import Check

Point = dict[sp.Symbol, sp.Expr]
Pairs = Iterable[tuple[float, float]]
T = TypeVar("T")

DIGITS = 50
POINTS = 3
TOLERANCE = 1e-9
SPREADS = (0.3,) * 12 + (1e-2, 1e-4, 3.0) * 8  # the later ones look for a narrow or distant domain
FLOOR = 1e-4  # an entry this far below the largest may be the residue of a cancellation


class OutsideDomain(Exception):
    """An expression has no finite real value at a point."""


def value_at(expression: sp.Expr, point: Point) -> sp.Expr:
    if expression.has(sp.jn):  # which sympy evaluates with the wrong sign below zero
        expression = expression.xreplace({j: sp.expand_func(j) for j in expression.atoms(sp.jn)})
    try:
        value = sp.sympify(expression.xreplace(point)).evalf(DIGITS)
        if math.isfinite(value):
            return value
    except (ArithmeticError, TypeError, ValueError):
        pass
    raise OutsideDomain


def spot_check(
    model: Model, topic: str, statement: str, compare: Callable[[Point], Pairs]
) -> Check:
    """The worst relative error among the (found, expected) pairs that `compare` gives."""
    errors = at_points(model, lambda point: _worst_error(compare(point)))
    return Check(topic, statement, sp.Float(max(errors)), tolerance=TOLERANCE)


def at_points(model: Model, find: Callable[[Point], T]) -> list[T]:
    """What `find` gives at the first few points where it does not raise `OutsideDomain`."""
    found = []
    for point in _points(model):
        with suppress(OutsideDomain):
            found.append(find(point))
        if len(found) == POINTS:
            break
    if not found:
        raise ModelError(
            f"The equations of {model.name!r} are not finite and real at any point tried, so they "
            "cannot be checked. Give the model parameters= and initial= inside their domain."
        )
    return found


def _worst_error(pairs: Pairs) -> float:
    pairs = [(float(found), float(expected)) for found, expected in pairs]
    floor = FLOOR * max((abs(expected) for _, expected in pairs), default=0) or 1.0
    errors = [abs(found - expected) / (abs(expected) + floor) for found, expected in pairs]
    return math.inf if any(map(math.isnan, errors)) else max(errors, default=0.0)


def _points(model: Model) -> Iterator[Point]:
    """Each value is a double, so that compiled code can be given the very same point."""
    parameters = typical_parameters(model)
    try:
        start = initial_values(model, None, [float(x) for x in parameters.values()])
    except ModelError:
        start = (0.5,) * len(model.state)
    generator = random.Random(0)
    for spread in SPREADS:
        time = generator.randrange(9) if model.discrete else generator.uniform(0, 10 * spread)
        state = (x + spread * (abs(x) or 1) * generator.uniform(-1, 1) for x in start)
        values = {**parameters, model.time: time, **dict(zip(model.state, state, strict=True))}
        yield {symbol: sp.Float(float(x), DIGITS) for symbol, x in values.items()}

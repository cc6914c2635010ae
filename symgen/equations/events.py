"""`event`: a reset of the state at a guard, or at fixed intervals."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from symgen.equations.cancellation import cancels
from symgen.equations.fields import Reset
from symgen.equations.names import by_name
from symgen.errors import ModelError
from symgen.text import brief

Translate = Callable[[Any, str], sp.Expr]


@dataclass(frozen=True)
class Event:
    """What `event` returns, in the user's own symbols."""

    guard: Any
    direction: int
    every: Any
    reset: tuple[tuple[Any, Any], ...]


def event(guard: Any = None, *, direction: int = 0, reset: Any = None, every: Any = None) -> Event:
    """Return an impact, a spike or a kick, for the `events` of a constructor.

    guard: an expression in the state, time and parameters, or an `Eq`. The event is at its zeros.
    direction: 1 where the guard rises through zero, -1 where it falls, 0 for both.
    reset: a mapping of variables to their new values, as expressions in the state before the
        event, time and parameters.
    every: in place of a guard, an interval. The event is at its whole multiples after the start.
    """
    if (guard is None) == (every is None):
        raise ModelError("An event needs a guard, such as x - 1, or `every`, and not both.")
    if isinstance(guard, bool | sp.logic.boolalg.Boolean) and not isinstance(
        guard, sp.Expr | sp.Eq
    ):
        raise ModelError(
            f"A guard is an expression or a sympy.Eq, not {brief(guard)}. Give the difference of "
            "the two sides, and choose the way that it is crossed with `direction`."
        )
    if isinstance(direction, bool) or direction not in ((0, 1, -1) if every is None else (0,)):
        raise ModelError(
            "The direction of a guard is 1 for rising, -1 for falling or 0 for both, and `every` "
            f"has none. It cannot be {brief(direction)}."
        )
    if reset is not None and not isinstance(reset, Mapping):
        raise ModelError(
            f"`reset` maps variables to new values, as {{v: -r * v}} does, unlike {brief(reset)}."
        )
    return Event(guard, int(direction), every, tuple((reset or {}).items()))


def listed(events: Any) -> list[Event]:
    found = [events] if isinstance(events, Event) else [] if events is None else events
    if not isinstance(found, list | tuple) or not all(isinstance(one, Event) for one in found):
        raise ModelError(f"`events` takes a list of symgen.event(...), not {brief(events)}.")
    return list(found)


def translated(
    given: Event, translate: Translate, time: sp.Symbol, state: Sequence[sp.Symbol], own: int
) -> Reset:
    """In the model's symbols. Only the first `own` variables may be reset."""
    names = [variable.name for variable in state[:own]]
    values = by_name(dict(given.reset), names, "perturbed variable")
    changes = tuple(
        (variable, translate(values[variable.name], f"the reset of {variable.name!r}"))
        for variable in state
        if variable.name in values
    )
    if given.every is not None:
        interval = translate(given.every, "`every`")
        if interval.has_free(time, *state) or interval.is_positive is False:
            raise ModelError(
                "`every` must be a positive number or an expression in the parameters, not "
                f"{brief(interval)}."
            )
        return Reset(None, 1, interval, changes)
    left, right = given.guard.args if isinstance(given.guard, sp.Eq) else (given.guard, 0)
    guard = translate(left, "an event's guard") - translate(right, "an event's guard")
    if not guard.has_free(time, *state):
        raise ModelError(f"The guard {brief(guard)} never changes. Use the state or the time.")
    if isinstance(guard.as_independent(time, *state, as_Add=False)[1], sp.Mod | sp.frac):
        raise ModelError(
            f"The guard {brief(guard)} jumps to zero and never crosses it. For an event at fixed "
            "intervals use `every`, and for one on each turn declare the variable among `angles`."
        )
    return Reset(guard, given.direction, None, changes)


def way_of(guard: sp.Expr, reset: Reset) -> int:
    """1 or -1 if `guard` is a positive or a negative multiple of the reset's own, and else 0."""
    if reset.guard is None:
        return 0
    ours, theirs = (g.as_content_primitive()[1] for g in (guard, reset.guard))
    return 1 if cancels(ours, -theirs) else -1 if cancels(ours, theirs) else 0


def check_distinct(resets: Sequence[Reset]) -> None:
    """After the first of two events on one guard, the second might no longer be due."""
    earlier: dict[frozenset[sp.Symbol], list[Reset]] = {}
    for reset in resets:
        if reset.guard is None:
            continue
        alike = earlier.setdefault(frozenset(reset.guard.free_symbols), [])
        for other in alike:
            way = way_of(reset.guard, other)
            if way and way * reset.direction * other.direction >= 0:
                raise ModelError(
                    f"Two events share the guard {brief(reset.guard)} and a direction. State "
                    "them as one, with all the new values in its `reset`."
                )
        alike.append(reset)

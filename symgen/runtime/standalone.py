"""`lyapunov` for a generated module, which knows its model by names and defaults alone."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from types import SimpleNamespace
from typing import Any

import numpy as np

from symgen.errors import ModelError
from symgen.runtime.checks import (
    check_declared,
    complete,
    exponent_count,
    positive,
    real_number,
    time_span,
    time_value,
    tolerance,
    waiting_time,
)
from symgen.runtime.estimates import estimate, history_shares, members_of
from symgen.runtime.history import History
from symgen.runtime.notes import reading
from symgen.runtime.records import Runner, run_interruptibly, why_stopped
from symgen.runtime.settings import Settings
from symgen.runtime.statuses import STATUSES, STOPPED
from symgen.runtime.stopping import stop_names, up_to_stop
from symgen.runtime.verdicts import Traits


def standalone_lyapunov(
    module: Any,
    duration: Any,
    initial: Any,
    parameters: Any,
    start: Any,
    transient: Any,
    count: Any,
    launch: Callable[..., tuple[Runner, Any, Any]] | None = None,
    **stepping: Any,
) -> SimpleNamespace:
    """`stepping` is `tol` or `step`, or nothing for a map."""
    discrete = not stepping
    settings = Settings(
        time_span(discrete, duration, "duration"),
        time_value(discrete, start, "start"),
        waiting_time(discrete, transient, "transient"),
        module.METHOD,
        exponent_count(count, module.PERTURBED),
        module.INTEGRATOR,
        tolerance(stepping["tol"]) if "tol" in stepping else None,
        None if "tol" in stepping else positive(stepping.get("step", 1), "step"),
        max_step=module.MAX_STEP,
        until=tuple((name, None) for name in module.UNTIL),
    )
    kernel, state, values = (launch or _launch)(module, settings, initial, parameters)
    begun = History.begin(kernel, [state], [values])
    shares = history_shares(module.PERTURBED, settings)

    def run(stop: np.ndarray) -> History:
        history = begun.until(kernel, settings.duration, shares, stop)
        is_stopped = history.orbits["status"][0] == STOPPED
        return up_to_stop(kernel, history, state, shares, stop) if is_stopped else history

    history = run_interruptibly(run, lambda: None)
    if stopped := str(stop_names(settings, history.orbits)[0]) or None:
        settings = replace(settings, duration=history.times[-1] - history.times[0])
    elif history.orbits["status"][0]:
        status, time = history.orbits[0]["status"], history.orbits[0]["time"]
        raise ArithmeticError(why_stopped(settings, STATUSES[int(status)], time))
    found, traits = estimate(settings, history), Traits(module.PERTURBED, module.AUTONOMOUS)
    verdict, notes = reading(settings, traits, found)
    return SimpleNamespace(
        **members_of(settings, history, found), verdict=verdict, notes=notes, stopped=stopped
    )


def _launch(
    module: Any, settings: Settings, initial: Any, parameters: Any
) -> tuple[Runner, Sequence[float], Sequence[float]]:
    given = _by_name(module.DEFAULT_PARAMETERS, parameters, "parameter", len(module.PARAMETERS))
    values = complete(given, "value for the parameter", "parameters")
    start = _by_name(module.DEFAULT_START, initial, "state variable", module.PERTURBED)
    for name in (waiting := [n for n, x in start.items() if callable(x)]) * len(
        waiting
    ):  # a start may wait for others
        if callable(start[name]):
            known = given | {n: x for n, x in start.items() if isinstance(x, float)}
            try:
                start[name] = real_number(start[name](known), "a start")
            except KeyError:
                continue
            except (ArithmeticError, TypeError, ValueError):
                raise ModelError(f"The start of {name!r} is undefined at {known}.") from None
    start = {name: None if callable(value) else value for name, value in start.items()}
    state = complete(start, "value for the state variable", "initial")
    for name, declared in module.DECLARED:
        check_declared(name, declared, (given | start)[name], name in given)
    return Runner(module, settings), state, values


def _by_name(defaults: Mapping[str, Any], given: Any, kind: str, fewest: int) -> dict[str, Any]:
    """What is `given`, over the `defaults`. A sequence may stop after `fewest` entries."""
    if hasattr(given, "keys"):
        named = {_name_of(key): value for key, value in dict(given).items()}
    else:
        entries = np.array([] if given is None else given, dtype=object).ravel()
        if given is not None and len(entries) not in (len(defaults), fewest):
            raise ModelError(f"Expected a number for each of {tuple(defaults)}, not {given!r}.")
        named = dict(zip(defaults, entries, strict=False))
    for name in named.keys() - defaults.keys():
        raise ModelError(f"The model has no {kind} {name!r}. It has {tuple(defaults)}.")
    return {**defaults, **{n: real_number(v, f"the {kind} {n!r}") for n, v in named.items()}}


def _name_of(key: Any) -> str:
    """A name, or that of a sympy symbol, of x(t) or of its derivative."""
    if getattr(key, "derivative_count", 0) == 1:
        return _name_of(key.expr) + "_dot"
    return str(getattr(key, "name", key))

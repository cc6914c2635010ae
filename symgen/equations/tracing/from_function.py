"""`from_function`: trace a numpy function, and check the model against it."""

import inspect
import linecache
import traceback
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import sympy as sp

from symgen.equations.constructors import first_order, iterated_map
from symgen.equations.evaluator import evaluator
from symgen.equations.inputs import check_state_size
from symgen.equations.model import Model
from symgen.equations.names import entry_name, symbol
from symgen.equations.tracing.surroundings import adapted, is_library
from symgen.equations.tracing.values import Traced, Untraceable, number, traced
from symgen.equations.values import parameter_values, real_number
from symgen.errors import ModelError
from symgen.text import brief, plain_text

TRIALS = 6
AGREEMENT = 1e-9  # of a rate's size over the trials


def from_function(
    f: Callable[..., Any],
    initial: Any,
    *,
    parameters: Any = None,
    names: Sequence[str] | str | None = None,
    discrete: bool = False,
    **keywords: Any,
) -> Model:
    """Return the model of a numpy function `f(t, y, *parameters)`, as SciPy's `solve_ivp` takes it.

    initial: the start, as numbers, or as a mapping from names to numbers.
    parameters: numbers or arrays, as a mapping by name or a list, in the order of `f`'s arguments.
    names: of the variables; by default y0, y1, ...
    discrete: whether this is a map, `f(y, *parameters)`.

    The other keywords are those of every constructor. `f` is called once on stand-ins, and the
    model is then checked against it at a few points near the start.
    """
    if not callable(f):
        raise ModelError(f"Expected a function f(t, y, *parameters), not {brief(f)}.")
    start = _named_start(initial, names)
    given = _named_parameters(f, parameters, 1 if discrete else 2)
    time = symbol(next(n for n in ("n" if discrete else "t", "t_") if n not in {*start, *given}))
    defaults: dict[sp.Symbol, Any] = {}
    stand_ins = {name: _stand_in(name, value, defaults) for name, value in given.items()}
    own = _arguments(f)
    if clash := [name for name in start if symbol(name) in defaults]:
        raise ModelError(f"{clash[0]!r} names a variable and a parameter. Rename one.")
    state = traced(np.array([Traced(symbol(name)) for name in start], object))

    def call(function: Any, time: Any, state: Any, values: dict[str, Any]) -> np.ndarray:
        first = [state] if discrete else [time, state]
        is_named = values.keys() <= own.keys()
        result = function(*first, **values) if is_named else function(*first, *values.values())
        return np.asarray(result, object).ravel()

    try:
        rates = [number(x) for x in call(adapted(f, {}), Traced(time), state, stand_ins)]
    except Exception as error:
        raise ModelError(_why_not(f, error, discrete)) from error
    if len(rates) != len(start):
        raise ModelError(f"The function returns {len(rates)} values for {len(start)} variables.")
    used = set().union(*(rate.free_symbols for rate in rates))
    if (called := getattr(f, "__name__", "")).isidentifier():
        keywords.setdefault("name", called)
    model = (iterated_map if discrete else first_order)(
        dict(zip(map(symbol, start), rates, strict=True)),
        initial=start,
        parameters={x: value for x, value in defaults.items() if x in used},
        time=time,
        **keywords,
    )
    _check(model, [*start.values()], lambda time, y: call(f, time, y, given))
    return model


def _named_start(initial: Any, names: Any) -> dict[str, float]:
    is_named = isinstance(initial, Mapping)
    values = [*initial.values()] if is_named else np.ravel(np.asarray(initial, object)).tolist()
    check_state_size(len(values))
    if names is None:
        names = list(initial) if is_named else [f"y{n}" for n in range(len(values))]
    names = names.replace(",", " ").split() if isinstance(names, str) else list(map(str, names))
    if not len(values) == len(names) == len({*names}):
        raise ModelError(f"Expected {len(values)} different names, one for each initial value.")
    if is_named and {*map(str, initial)} == {*names}:
        values = list(map({str(key): value for key, value in initial.items()}.get, names))
    pairs = zip(names, values, strict=True)
    return {name: real_number(value, f"the initial value of {name!r}") for name, value in pairs}


def _arguments(f: Callable[..., Any]) -> dict[str, Any]:
    """Those that can be given by name, with their defaults."""
    try:
        arguments = inspect.signature(f).parameters.values()
    except (TypeError, ValueError):
        return {}
    return {
        x.name: x.default for x in arguments if x.kind in (x.POSITIONAL_OR_KEYWORD, x.KEYWORD_ONLY)
    }


def _takes_more(f: Callable[..., Any]) -> bool:
    return any(x.kind is x.VAR_POSITIONAL for x in inspect.signature(f).parameters.values())


def _named_parameters(f: Callable[..., Any], given: Any, skipped: int) -> dict[str, Any]:
    """With the defaults that are floats. A whole number may be a size, and is left as it is."""
    own = dict(list(_arguments(f).items())[skipped:])
    if isinstance(given, Mapping):
        values = {str(name): value for name, value in given.items()}
        if not values.keys() <= own.keys():
            if values.keys() & own.keys() and [*values][: len(own)] != [*own]:
                raise ModelError(f"The function's parameters are {[*own]}, not {[*values]}.")
            return values
    else:
        listed = [] if given is None else given if isinstance(given, list | tuple) else [given]
        listed = [listed] if len(own) == 1 < len(listed) and not _takes_more(f) else listed
        values = dict(zip([*own, *(f"p{n}" for n in range(len(listed)))], listed, strict=False))
    if missing := [n for n, x in (own | values).items() if x is inspect.Parameter.empty]:
        raise ModelError(
            f"There is no value for the argument {missing[0]!r}. Give it in `parameters`. The "
            "function is called as f(t, y, *parameters), or with discrete=True f(y, *parameters)."
        )
    return {n: x for n, x in (own | values).items() if n in values or isinstance(x, float)}


def _stand_in(name: str, value: Any, defaults: dict[sp.Symbol, Any]) -> Any:
    """What is not made of real numbers is passed as it is."""
    if isinstance(value, Mapping):
        return {key: _stand_in(str(key), entry, defaults) for key, entry in value.items()}
    try:
        numbers = np.asarray(value)
    except ValueError:
        return value
    if numbers.dtype.kind not in "fiu":
        return value
    entries = np.empty(numbers.shape, object)
    for index, entry in np.ndenumerate(numbers):
        own = symbol(entry_name(name, index) if index else name)
        entries[index], defaults[own] = Traced(own), entry
    return traced(entries)


def _why_not(f: Callable[..., Any], error: Exception, discrete: bool) -> str:
    frames = [
        (frame.f_code.co_filename, line)
        for frame, line in traceback.walk_tb(error.__traceback__)
        if not is_library(frame.f_globals.get("__name__"))
    ]
    reasons = (error, error.__cause__, error.__context__)
    cause = next((str(each) for each in reasons if isinstance(each, Untraceable)), None) or (
        f"It raised {type(error).__name__}: {str(error).rstrip('.')}. It is called as "
        f"{'f(y, *parameters)' if discrete else 'f(t, y, *parameters)'}, in that order, and "
        "each step must be a formula: no inner solver, table or compiled routine."
    )
    where = ""
    if frames:
        file, line = frames[-1]
        text = linecache.getline(file, line).strip()
        where = f" at line {line} of {file}" + (f", `{text}`" if text else "")
    return plain_text(f"Cannot trace {getattr(f, '__name__', 'the function')}{where}. {cause}")


def _check(model: Model, start: list[float], f: Callable[[float, np.ndarray], np.ndarray]) -> None:
    random = np.random.default_rng(0)
    spread = np.geomspace(0.01, 0.5, TRIALS)[:, None] * np.where(start, np.abs(start), 1)
    states = start + spread * random.uniform(-1, 1, (TRIALS, len(start)))
    states[0], times = start, random.uniform(0, 3, TRIALS)
    expected = np.full(states.shape, np.nan)
    for row, time, state in zip(expected, times.tolist(), states, strict=True):
        with np.errstate(all="ignore"), suppress(ArithmeticError, ValueError):
            row[:] = np.real(f(time, state.copy()).astype(complex))
    if not np.isfinite(expected).all(axis=1).any():
        raise ModelError("The function has no finite values near `initial`. Give another start.")
    rows = np.column_stack([times, states, np.tile(parameter_values(model), (TRIALS, 1))])
    symbols = (model.time, *model.state, *model.parameters)
    for name, rate, wanted in zip(model.state_names, model.rates, expected.T, strict=False):
        found, kept = evaluator(rate, symbols)(rows), np.isfinite(wanted)
        # A fast drive magnifies the rounding of its phase.
        jitter = np.nanmax(abs(evaluator(rate, symbols)(rows * (1 + 1e-14)) - found), initial=0)
        allowed = AGREEMENT * abs(wanted[kept]).max() + jitter
        if len(off := np.flatnonzero(kept & ~(abs(found - wanted) <= allowed))):
            raise ModelError(
                f"The trace gives {found[off[0]]:.9g} for {name!r} where the function gives "
                f"{wanted[off[0]]:.9g}. The function must depend on its arguments alone, with no "
                "random numbers, no memory of earlier calls and no test of their types."
            )

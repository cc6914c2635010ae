"""Numbers for a model's parameters and start, from its defaults and the caller's values."""

import math
import numbers
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import sympy as sp

from symgen.equations.inputs import as_list, check_size
from symgen.equations.model import Model
from symgen.equations.names import by_name, known_name, symbol
from symgen.equations.printing import plain
from symgen.equations.translation import Translator
from symgen.errors import ModelError
from symgen.text import brief, listing

# Enough that the double we return is the nearest to the exact value.
WORKING_BITS = 113

# What a symbol's (assumption, truth) is called, and the test of a number or an array against it.
ASSUMPTIONS: dict[tuple[str, bool], tuple[str, Callable[[Any], Any]]] = {
    ("positive", True): ("positive", lambda value: value > 0),
    ("negative", True): ("negative", lambda value: value < 0),
    ("negative", False): ("nonnegative", lambda value: value >= 0),
    ("positive", False): ("nonpositive", lambda value: value <= 0),
    ("zero", False): ("nonzero", lambda value: value != 0),
    ("even", True): ("even", lambda value: value % 2 == 0),
    ("odd", True): ("odd", lambda value: value % 2 == 1),
    ("integer", True): ("an integer", lambda value: value % 1 == 0),
    ("integer", False): ("not an integer", lambda value: value % 1 != 0),
}


def real_number(value: Any, what: str) -> float:
    """Return `value` as a finite float; `what` names it in the error."""
    if getattr(value, "ndim", None) == 0 and hasattr(value, "tolist"):
        value = value.tolist()
    elif getattr(value, "ndim", None) == 0 and hasattr(value, "item"):  # one number of xarray's
        value = value.item()
    if isinstance(value, sp.Basic):
        check_size([value], what)
    if isinstance(value, str | bytes):
        raise ModelError(f"Expected a number as {what}, not the text {brief(value)}.")
    is_complex = isinstance(value, numbers.Complex) and not isinstance(value, numbers.Real)
    number = math.nan
    if not (is_complex or isinstance(value, bool) or hasattr(value, "__len__")):
        with suppress(TypeError, ValueError, OverflowError):
            number = float(value.evalf(30) if isinstance(value, sp.Expr) else value)
    if not math.isfinite(number):
        raise ModelError(f"Expected one finite real number as {what}, not {brief(value)}.")
    return number


def name_of(model: Model, key: Any) -> str:
    """Return the model's name for a symbol, x(t), a derivative or a name."""
    names = (*model.state_names, *model.parameter_names, model.time.name)
    return known_name(key, names, "variable or parameter")


def translate(model: Model, expression: Any, what: str = "the expression") -> sp.Expr:
    """Return an expression in the user's objects as one in the model's symbols."""
    return _translator(model)(expression, what)


def evaluate(
    model: Model, expression: Any, parameter_values: Sequence[float], what: str | None = None
) -> float:
    """Return the value of an expression in the parameters."""
    expression = in_parameters(
        translate(model, expression, what or "the expression"), model.parameters, what
    )
    return _value(expression, dict(zip(model.parameters, parameter_values, strict=True)), what)


def parameter_values(model: Model, given: Any = None) -> tuple[float, ...]:
    """Return a value for each parameter: the one `given`, or else its default."""
    values = dict(zip(model.parameter_names, model.parameter_defaults, strict=True))
    values |= given_parameters(given, model.parameter_names)
    numbers = _complete(values, "value for the parameter", "parameters")
    check_assumptions(model, zip(model.parameter_names, numbers, strict=True))
    return numbers


def initial_values(
    model: Model, given: Any, parameter_values: Sequence[float]
) -> tuple[float, ...]:
    """Return the start in state order: what is `given`, and the default for the rest."""
    start = dict(zip(model.state_names, model.initial_defaults, strict=True))
    translator = _translator(model)
    for name, value in given_start(given, model.state_names, model.perturbed).items():
        start[name] = start_expression(name, value, translator)
    point = dict(zip(model.parameters, parameter_values, strict=True))
    values: dict[str, float | None] = dict.fromkeys(start)
    for name, expression in start.items():
        if expression is not None:
            what = f"the initial value of {name!r}"
            values[name] = _value(in_parameters(expression, point, what), point, what)
    numbers = _complete(values, "initial value for", "initial")
    check_assumptions(model, zip(model.state_names, numbers, strict=True))
    return numbers


def check_assumptions(model: Model, values: Iterable[tuple[str, Any]]) -> None:
    """Refuse a number, or an array of them, that its symbol's assumptions rule out.

    sympy applies assumptions while an expression is being written: for a positive k, Abs(k) is k
    before any constructor sees it. The equations would be wrong for other values.
    """
    originals = {ours.name: original for ours, original in model.originals}
    parameters = set(model.parameter_names)
    for name, value in values:
        for (assumption, truth), (called, test) in ASSUMPTIONS.items():
            if getattr(originals[name], f"is_{assumption}") is not truth:
                continue
            # An orbit may start on the edge of its domain.
            holds = test(value) if name in parameters else test(value) | (value == 0)
            is_array = getattr(value, "ndim", 0) > 0
            if not (holds.all() if is_array else holds):
                raise ModelError(
                    f"The symbol {name!r} was declared {called}, so it cannot be "
                    f"{float(value[~holds][0] if is_array else value)!r}: sympy may have used that "
                    "to simplify the equations. Change the value, or declare it with real=True."
                )


def given_parameters(given: Any, names: Sequence[str]) -> dict[str, float]:
    """Return the numbers in a `parameters` argument, by name."""
    values = {} if given is None else by_name(given, names, "parameter")
    return {name: real_number(value, f"the parameter {name!r}") for name, value in values.items()}


def given_start(given: Any, names: Sequence[str], perturbed: int) -> dict[str, Any]:
    """Return the entries of an `initial` argument, by name. A sequence may leave out the drive."""
    if given is None:
        return {}
    # A pandas Series is a mapping if it has labels, and else a sequence.
    if isinstance(given, Mapping) or (
        hasattr(given, "keys") and not all(isinstance(key, int) for key in given.keys())  # noqa: SIM118
    ):
        return by_name(given, names, "state variable")
    values = as_list(given, "the initial values")
    if len(values) not in (len(names), perturbed):
        raise ModelError(
            f"Expected {len(names)} initial values, for {listing(names)}, but got {len(values)}. "
            "To give only some, use a mapping."
        )
    return dict(zip(names, values, strict=False))


def start_expression(name: str, value: Any, translator: Translator) -> sp.Expr:
    what = f"the initial value of {name!r}"
    if isinstance(value, sp.Basic):
        return translator(value, what)
    return sp.Float(real_number(value, what))


def in_parameters(expression: sp.Expr, parameters: Any, what: str | None) -> sp.Expr:
    """Return `expression`, which may hold no symbol but the parameters."""
    others = sorted(s.name for s in expression.free_symbols if s not in parameters)
    if others:
        raise ModelError(
            f"Only numbers and parameters may appear in {what or brief(expression)}, "
            f"not {listing(others)}."
        )
    return expression


def _value(expression: sp.Expr, point: dict[sp.Symbol, float], what: str | None) -> float:
    if expression.is_Float and math.isfinite(number := float(expression)):
        return number
    used = sorted(expression.free_symbols, key=str)
    try:
        value = expression.xreplace({s: sp.Float(point[s], precision=WORKING_BITS) for s in used})
        return real_number(value, "a value")
    except (ArithmeticError, TypeError, ValueError):
        settings = listing(f"{s.name} = {point[s]!r}" for s in used)
        raise ModelError(
            f"Cannot evaluate {what or 'an expression'}: {plain(expression)} is not a finite real "
            "number" + (f" at {settings}. Choose other values." if used else ".")
        ) from None


def _complete(values: dict[str, Any], what: str, keyword: str) -> tuple[float, ...]:
    missing = [name for name, value in values.items() if value is None]
    if missing:
        raise ModelError(
            f"There is no {what} {listing(map(repr, missing))}. "
            f"Give one, as in {keyword}={{{missing[0]!r}: 1.0}}."
        )
    return tuple(values.values())


def _translator(model: Model) -> Translator:
    rates: dict[sp.Symbol, sp.Expr | None] = dict(zip(model.state, model.rates, strict=True))
    if model.discrete:
        rates = dict.fromkeys(model.state)
    elif model.mass is not None:
        rates |= dict.fromkeys(model.state[model.perturbed // 2 : model.perturbed])
    return Translator(lambda leaf: symbol(name_of(model, leaf)), model.time, rates)

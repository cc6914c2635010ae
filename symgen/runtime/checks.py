"""Checks of one argument at a time. Each returns the value in the form that a run uses."""

import math
import numbers
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from symgen.errors import ModelError
from symgen.text import brief, listing

TIGHTEST_TOL, LOOSEST_TOL = 1e-16, 0.1

# What a symbol may have been declared to be, and the test of a number or an array against it.
DECLARATIONS: dict[str, Callable[[Any], Any]] = {
    "positive": lambda value: value > 0,
    "negative": lambda value: value < 0,
    "nonnegative": lambda value: value >= 0,
    "nonpositive": lambda value: value <= 0,
    "nonzero": lambda value: value != 0,
    "even": lambda value: value % 2 == 0,
    "odd": lambda value: value % 2 == 1,
    "an integer": lambda value: value % 1 == 0,
    "not an integer": lambda value: value % 1 != 0,
}


def real_number(value: Any, what: str) -> float:
    """Return `value` as a finite float; `what` names it in the error."""
    if getattr(value, "ndim", None) == 0 and hasattr(value, "tolist"):
        value = value.tolist()
    elif getattr(value, "ndim", None) == 0 and hasattr(value, "item"):  # one number of xarray's
        value = value.item()
    if isinstance(value, str | bytes):
        raise ModelError(f"Expected a finite real number as {what}, not the text {brief(value)}.")
    is_complex = isinstance(value, numbers.Complex) and not isinstance(value, numbers.Real)
    number = math.nan
    if not (is_complex or isinstance(value, bool) or hasattr(value, "__len__")):
        with suppress(TypeError, ValueError, OverflowError, RecursionError):
            number = float(value.evalf(30) if hasattr(value, "evalf") else value)
    if not math.isfinite(number):
        raise ModelError(f"Expected one finite real number as {what}, not {brief(value)}.")
    return number


def positive(value: Any, name: str) -> float:
    number = real_number(value, f"the {name}")
    if number <= 0:
        raise ModelError(f"The {name} must be positive, but it is {number:g}.")
    return number


def whole(value: Any, name: str) -> int:
    number = positive(value, name)
    if not number.is_integer():
        raise ModelError(f"The {name} must be a whole number, but it is {number!r}.")
    return int(number)


def time_value(discrete: bool, value: Any, name: str) -> float:
    number = real_number(value, f"the {name}")
    if discrete and not number.is_integer():
        raise ModelError(f"A map's {name} counts iterations, so it cannot be {number!r}.")
    return number


def time_span(discrete: bool, value: Any, name: str) -> float:
    return positive(time_value(discrete, value, name), name)


def waiting_time(discrete: bool, value: Any, name: str) -> float:
    number = time_value(discrete, value, name)
    if number < 0:
        raise ModelError(f"The {name} cannot be negative, but it is {number:g}.")
    return number


def exponent_count(count: Any, size: int) -> int:
    number = float(size) if count is None else real_number(count, "count")
    if not (number.is_integer() and 1 <= number <= size):
        raise ModelError(
            f"count must be a whole number from 1 to {size}, the number of perturbed variables, "
            f"but it is {number:g}."
        )
    return int(number)


def tolerance(tol: Any) -> float:
    number = real_number(tol, "the tolerance tol")
    if not TIGHTEST_TOL <= number <= LOOSEST_TOL:
        raise ModelError(
            f"tol must be from {TIGHTEST_TOL:g}, where doubles end, to {LOOSEST_TOL:g}, "
            f"but it is {number:g}."
        )
    return number


def check_declared(name: str, declared: str, value: Any, is_parameter: bool) -> None:
    """Refuse a number, or an array of them, that its symbol's assumption rules out."""
    holds = DECLARATIONS[declared](value)
    if not is_parameter:  # an orbit may start on the edge of its domain
        holds = holds | (value == 0)
    is_array = getattr(value, "ndim", 0) > 0
    if not (holds.all() if is_array else holds):
        raise ModelError(
            f"The symbol {name!r} was declared {declared}, so it cannot be "
            f"{float(value[~holds][0] if is_array else value)!r}: sympy may have used that "
            "to simplify the equations. Change the value, or declare it with real=True."
        )


def complete(values: dict[str, Any], what: str, keyword: str) -> tuple[float, ...]:
    missing = [name for name, value in values.items() if value is None]
    if missing:
        raise ModelError(
            f"There is no {what} {listing(map(repr, missing))}. "
            f"Give one, as in {keyword}={{{missing[0]!r}: 1.0}}."
        )
    return tuple(values.values())

"""Checks of one argument at a time. Each returns the value in the form that a run uses."""

from collections.abc import Collection, Sized
from typing import Any

import numpy as np

from symgen.equations import Model
from symgen.equations.values import real_number
from symgen.errors import ModelError, did_you_mean
from symgen.text import brief, either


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


def time_value(model: Model, value: Any, name: str) -> float:
    number = real_number(value, f"the {name}")
    if model.discrete and not number.is_integer():
        raise ModelError(f"A map's {name} counts iterations, so it cannot be {number!r}.")
    return number


def time_span(model: Model, value: Any, name: str) -> float:
    return positive(time_value(model, value, name), name)


def waiting_time(model: Model, value: Any, name: str) -> float:
    number = time_value(model, value, name)
    if number < 0:
        raise ModelError(f"The {name} cannot be negative, but it is {number:g}.")
    return number


def one_of(value: Any, names: Collection[str], what: str) -> str:
    if isinstance(value, str) and value in names:
        return value
    guess = did_you_mean(value, names) if isinstance(value, str) else ""
    raise ModelError(f"There is no {what} {brief(value)}.{guess} Choose {either(names)}.")


def real_numbers(name: str, values: Any) -> np.ndarray:
    """A private copy of `values` as finite floats."""
    try:
        numbers = np.array(values)
    except ValueError:  # ragged
        numbers = np.array(None)
    if numbers.ndim == 1 and numbers.dtype.kind in "iuf" and not np.ma.is_masked(values):
        numbers = numbers.astype(float, copy=False)
        if np.isfinite(numbers).all():
            return numbers
    # Sympy numbers and fractions take the slow way, which also finds the value at fault.
    return np.array(
        [real_number(value, f"value {row} of {name!r}") for row, value in enumerate(values, 1)]
    )


def length(values: Sized) -> int:
    """Like len(), which overflows on a vast range."""
    if isinstance(values, range) and values:
        return (values[-1] - values[0]) // values.step + 1
    return len(values)

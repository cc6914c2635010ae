"""Checks of the arguments that are names or lists. Those of single numbers are in `runtime`."""

from collections.abc import Collection, Sized
from typing import Any

import numpy as np

from symgen.equations.values import real_number
from symgen.errors import ModelError, did_you_mean
from symgen.text import brief, either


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

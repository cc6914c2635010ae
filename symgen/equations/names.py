"""The names of the user's symbols, and values given by symbol or by name."""

import itertools
import re
from collections.abc import Collection, Container, Iterator
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.matrices.expressions.matexpr import MatrixElement

from symgen.equations.complex_numbers import parts_of_value
from symgen.equations.inputs import as_list
from symgen.errors import ModelError, did_you_mean
from symgen.text import brief, listing


def symbol(name: str) -> sp.Symbol:
    """Return the symbol that stands for `name` in a `Model`."""
    return sp.Symbol(name, real=True)


def velocity_name(name: str, order: int = 1) -> str:
    return f"{name}_{'d' * order}ot"


def part_names(name: str) -> tuple[str, str]:
    """Those of the real and imaginary parts: E_re and E_im, or E_re_dot and E_im_dot."""
    stem, dots = re.fullmatch(r"(?s)(.*?)(_d+ot|)", name).groups()  # type: ignore[union-attr]
    return f"{stem}_re{dots}", f"{stem}_im{dots}"


def variable_name(variable: Any) -> str | None:
    """Return the name of a symbol, x(t), its derivative, q[3] or A[0, 1]; else None."""
    if isinstance(variable, str):
        return str(variable)
    if isinstance(variable, sp.Symbol):
        return str(variable.name)
    if isinstance(variable, AppliedUndef):
        of_one_symbol = len(variable.args) == 1 and isinstance(variable.args[0], sp.Symbol)
        return str(variable.name) if of_one_symbol else None
    if isinstance(variable, sp.Derivative) and sp.S(variable.derivative_count).is_Integer:
        name = variable_name(variable.expr)
        return name and velocity_name(name, min(int(variable.derivative_count), 99))
    if isinstance(variable, sp.Indexed | MatrixElement):
        base, *indices = variable.args
        if isinstance(base, sp.IndexedBase | sp.MatrixSymbol) and all(
            i.is_Integer for i in indices
        ):
            return entry_name(base.name, indices)
    return None


def known_name(key: Any, names: Collection[str], kind: str) -> str:
    """Return the name of `key`, which must be among `names`, or suggest the nearest."""
    name = variable_name(key)
    if name is not None and name in names:
        return name
    raise ModelError(
        f"The model has no {kind} {brief(key if name is None else name)}."
        + did_you_mean(name or "", names, cutoff=0.5)
        + (f" It has: {listing(names)}." if names else " It has none.")
    )


def by_name(given: Any, names: Collection[str], kind: str) -> dict[str, Any]:
    """Key a mapping by name. A key that stands for several symbols takes an array of values."""
    if not hasattr(given, "items"):
        raise ModelError(f"Expected a mapping from each {kind} to its value, not {brief(given)}.")
    lookup = dict.fromkeys(names)
    values: dict[str, Any] = {}
    for group, group_values in given.items():
        for key, value in _spread(group, group_values, lookup):
            name = known_name(key, lookup, kind)
            if name in values:
                raise ModelError(f"The {kind} {name!r} is given twice. Keep one value.")
            values[name] = value
    return values


def pairs(group: Any, values: Any) -> Iterator[tuple[Any, Any]]:
    """Pair a key with its value, or each entry of a tuple or matrix with its own."""
    if not (isinstance(group, tuple | sp.IndexedBase) or getattr(group, "is_Matrix", False)):
        return iter([(group, values)])
    keys = as_list(group, "the keys")
    entries = as_list(values, f"the values of {brief(group)}")
    if len(keys) != len(entries):
        raise ModelError(f"{brief(group)} needs {len(keys)} values, but has {len(entries)}.")
    return zip(keys, entries, strict=True)


def entry_name(base: str, indices: Any) -> str:
    return f"{base}[{', '.join(map(str, indices))}]"


def _spread(key: Any, values: Any, names: Collection[str]) -> Iterator[tuple[Any, Any]]:
    """Like `pairs`, but k may also stand for all of k[0], k[1], ... that the model uses.

    If those are k[1] to k[n], n values serve as well as n + 1. A complex E stands for its parts.
    """
    whole = variable_name(key)
    if whole and whole not in names and all(part in names for part in part_names(whole)):
        return zip(part_names(whole), parts_of_value(values), strict=True)
    base = key.name if isinstance(key, sp.IndexedBase | sp.MatrixSymbol) else key
    if not isinstance(base, str) or base in names:
        return pairs(key, values)
    pattern = re.compile(re.escape(base) + r"\[(\d+(?:, \d+)*)\]")
    used = [tuple(map(int, m[1].split(","))) for m in map(pattern.fullmatch, names) if m]
    if not used:
        return iter([(base, values)])
    import numpy as np

    shape = tuple(max(axis) + 1 for axis in itertools.zip_longest(*used, fillvalue=0))
    array = np.array(values, dtype=object)
    if array.size == len(used) and sorted(used) == [(i + 1,) for i in range(len(used))]:
        return ((entry_name(base, index), array.flat[index[0] - 1]) for index in used)
    if array.squeeze().shape != tuple(length for length in shape if length != 1):
        raise ModelError(
            f"{base!r} is indexed from 0 and needs values of shape {shape}, not {array.shape}."
        )
    return ((entry_name(base, index), array.reshape(shape)[index]) for index in used)


def unused_name(name: str, taken: Container[object]) -> str:
    """`name`, with as many underscores after it as set it apart."""
    while name in taken:
        name += "_"
    return name

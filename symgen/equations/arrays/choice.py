"""Whether a statement is one of families. This much is asked of every model, so it is light."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symgen import limits
from symgen.equations.arrays.model import NotForArrays, matrix_spelling
from symgen.equations.model import Model
from symgen.errors import ModelError

LONGEST_WRITTEN_OUT = 32  # entries of a MatrixSymbol, past which its products become loops


def as_families(variables: Any, keywords: Any, state: Callable[[Any], Model]) -> Model | None:
    """`state(constructors)`, if the variables are families; None if they are to be written out."""
    found = list(_variables(variables))
    is_ranged = any(isinstance(x, sp.Indexed | AppliedUndef) and x.has(sp.Idx) for x in found)
    sizes = [x.rows * x.cols for x in found if isinstance(x, sp.MatrixSymbol)]
    given = getattr(keywords.get("parameters"), "values", None)
    is_sparse = callable(given) and any(hasattr(value, "tocoo") for value in given())
    is_long = any(sp.S(size).is_Integer and size > LONGEST_WRITTEN_OUT for size in sizes)
    if not (is_ranged or is_long or (sizes and is_sparse)):
        if keywords.get("boundary") is not None:
            raise ModelError(
                "`boundary` belongs to a family of variables, such as x[i] with "
                'i = sympy.Idx("i", 100). Leave it out here.'
            )
        return None
    from symgen.equations.arrays import constructors

    if is_ranged or is_sparse:
        return state(constructors)
    with suppress(NotForArrays):  # matrices can also be written out
        return _as_matrices(state(constructors))
    return None


def _as_matrices(model: Any) -> Model:
    """A column's entries have two indices in their names, as when they are written out."""
    arrays = tuple(
        array._replace(spelling=matrix_spelling(array.name, len(array.axes)))
        for array in model.arrays
    )
    terms = sum(array.size for array in arrays) + model.state_size
    return replace(model, arrays=arrays, was_written_out=terms <= limits.MAX_DISTINCT_OPERANDS // 3)


def _variables(given: Any) -> Iterator[sp.Basic]:
    """Of a list, the keys of a mapping, or the sides of equations."""
    if isinstance(given, sp.Derivative):
        yield given.expr
    elif isinstance(given, sp.Eq):
        yield from (side.expr for side in given.args if isinstance(side, sp.Derivative))
    elif isinstance(given, sp.Basic):
        yield given
    elif isinstance(given, list | tuple) or hasattr(given, "items"):
        for each in given:
            yield from _variables(each)

"""From `initial` and `parameters` to numbers: one start, or many within the limit on output."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from symgen import limits
from symgen.analysis.orbits.arguments import length, real_numbers
from symgen.equations import Model
from symgen.equations.arrays.model import ArrayModel
from symgen.equations.evaluator import evaluator
from symgen.equations.names import symbol
from symgen.equations.values import (
    check_assumptions,
    given_start,
    in_terms_of,
    initial_values,
    parameter_values,
    scale_values,
    start_formulas,
)
from symgen.errors import ModelError


class Launch(NamedTuple):
    starts: np.ndarray  # a row for each orbit
    parameters: tuple[float, ...]
    many: bool  # whether the result has a dimension for the starts, even if it is one long


def starting_point(model: Model, initial: Any, parameters: Any) -> tuple[Any, tuple[float, ...]]:
    """The start and the parameters, as numbers in the model's order, for a run with tangents."""
    values = parameter_values(model, parameters)
    scale_values(model, values)
    if isinstance(model, ArrayModel):
        found = _of_families(model, initial, values, 1)
        if len(found.starts) > 1:
            raise ModelError("`initial` holds several starts, and this takes one. Use `sweep`.")
        return found.starts[0], values
    return initial_values(model, initial, values), values


def launch(model: Model, initial: Any, parameters: Any, rows: int) -> Launch:
    """Read the starts, once it is sure that `rows` rows of each are within the limits."""
    values = parameter_values(model, parameters)
    if isinstance(model, ArrayModel):
        return _of_families(model, initial, values, rows)
    if _is_table(model, initial):
        check_output_size(model, rows, len(initial))
        if not (isinstance(initial, np.ndarray) and initial.ndim == 2):
            table = [initial_values(model, row, values) for row in initial]
            return Launch(np.array(table), values, many=True)
        initial = list(initial.T)
    elif hasattr(initial, "columns"):  # a DataFrame
        initial = dict(initial.items())
    given = given_start(initial, model.state_names, model.perturbed)
    columns = {name: value for name, value in given.items() if _is_column(value)}
    lengths = set(map(length, columns.values())) or {1}
    if len(lengths) > 1:
        raise ModelError(
            f"The lists in `initial` have the lengths {sorted(lengths)}. Give each variable one "
            "value, or one for every start."
        )
    check_output_size(model, rows, size := lengths.pop())
    columns = {name: real_numbers(name, column) for name, column in columns.items()}
    check_assumptions(model, columns.items())
    single = {name: value for name, value in given.items() if name not in columns}
    following = {
        name: formula
        for name, formula in in_terms_of(model, start_formulas(model, single), columns).items()
        if columns and formula is not None and any(x.name in columns for x in formula.free_symbols)
    }
    symbols = (*model.parameters, *map(symbol, columns))
    for name, formula in following.items():
        inputs = np.column_stack(
            [np.tile(values, (size, 1)), *(columns[x.name] for x in symbols[len(values) :])]
        )
        columns[name] = evaluator(formula, symbols)(inputs)
        if len(wrong := np.flatnonzero(~np.isfinite(columns[name]))):
            raise ModelError(
                f"The initial value of {name!r} is not real for start number {wrong[0]}. Leave "
                "that out, or give the starts as `over`, where each has its own status."
            )
    first = initial_values(model, given | {name: v[0] for name, v in columns.items()}, values)
    starts = np.tile(first, (size, 1))
    for name, column in columns.items():
        starts[:, model.state_names.index(name)] = column
    return Launch(starts, values, many=bool(columns))


def _of_families(model: ArrayModel, initial: Any, values: tuple[float, ...], rows: int) -> Launch:
    from symgen.equations.arrays.starts import checked_states, start_of

    is_listed = isinstance(initial, list | tuple) and any(isinstance(x, Mapping) for x in initial)
    starts = [start_of(model, each) for each in (initial if is_listed else [initial])]
    check_output_size(model, rows, sum(start.count for start in starts))
    states = np.concatenate([start.numbers(model, values) for start in starts])
    return Launch(checked_states(model, states), values, is_listed or starts[0].many)


def check_output_size(model: Model, rows: int, starts: int = 1) -> None:
    if not starts:
        raise ModelError("`initial` holds no start. Give at least one.")
    most = min(limits.MAX_OUTPUT_ROWS, limits.MAX_OUTPUT_VALUES // model.state_size)
    if rows * starts > most:
        raise ModelError(
            f"The result would be past the limit of {most:,} rows for this model. "
            "Ask for fewer points or starts, or go on from the last state in pieces."
        )


def _is_column(value: Any) -> bool:
    is_list = isinstance(value, Sequence) and not isinstance(value, str | bytes)
    return is_list or getattr(value, "ndim", 0) > 0


def _is_table(model: Model, initial: Any) -> bool:
    """Whether `initial` is a list of starts. A column vector of the state's length is one start."""
    if isinstance(initial, np.ndarray) and initial.ndim == 2:
        height, width = initial.shape
        return not (width == 1 < model.perturbed and height in (model.perturbed, len(model.state)))
    if not isinstance(initial, list | tuple):
        return False
    return all(_is_column(row) or isinstance(row, Mapping) for row in initial[:1])

"""Where a sweep's orbits lie: on a grid, or in the rows of a table."""

import math
import os
from collections.abc import Iterable, Mapping, Sized
from dataclasses import dataclass, field
from itertools import count, islice
from typing import Any

import numpy as np

from symgen import limits
from symgen.analysis.files.labels import cure_for, label_names, label_texts
from symgen.analysis.files.table import read_table
from symgen.analysis.orbits.arguments import length, real_numbers
from symgen.equations.model import Model
from symgen.equations.names import known_name, variable_name
from symgen.equations.values import check_assumptions
from symgen.errors import ModelError
from symgen.text import brief

NUMBER = ""  # which no symbol is called
_NEIGHBOURS = 8  # run side by side, as orbits of like cost keep all lanes busy


@dataclass(frozen=True, eq=False)
class Points:
    """The values of each swept name: a grid's axes, or a table's columns.

    Points are numbered in C order. A grid holds only its axes, however many points it has.
    A span is a stretch of the order in which they are run; see `numbers`.
    """

    values: dict[str, np.ndarray]
    is_grid: bool
    labels: dict[str, np.ndarray] = field(default_factory=dict)  # a table's columns of text

    @property
    def shape(self) -> tuple[int, ...]:
        lengths = tuple(len(values) for values in self.values.values())
        return lengths if self.is_grid else lengths[:1]

    def __len__(self) -> int:
        return math.prod(self.shape)

    def numbers(self, span: range) -> np.ndarray:
        """The points of a span. Checkpoints store spans, so this order is a stored format.

        Cheap orbits, such as those that escape, lie together. So blocks of neighbours are taken
        in golden-ratio strides: each chunk is then a fair sample, and its time foretells the rest.
        """
        blocks = len(self) // _NEIGHBOURS
        stride = next(s for s in count(round(0.618 * blocks)) if math.gcd(s, blocks) == 1)
        block, place = np.divmod(np.arange(span.start, span.stop, dtype=np.int64), _NEIGHBOURS)
        return (
            np.where(block < blocks, block * stride % max(blocks, 1), block) * _NEIGHBOURS + place
        )

    def __getitem__(self, span: range) -> dict[str, np.ndarray]:
        """Each name's value at each point of `span`, in the order of running."""
        return self._at(self.numbers(span))

    def in_order(self) -> dict[str, np.ndarray]:
        """Each name's value at every point, in the order that the user gave."""
        return self._at(np.arange(len(self)))

    def _at(self, numbers: np.ndarray) -> dict[str, np.ndarray]:
        places = np.unravel_index(numbers, self.shape)
        return {
            name: values[places[axis if self.is_grid else 0]]
            for axis, (name, values) in enumerate(self.values.items())
        }


class Numbered(Points):
    """A span also has its points' numbers, under the name NUMBER. Each has its own noise."""

    def __getitem__(self, span: range) -> dict[str, np.ndarray]:
        return super().__getitem__(span) | {NUMBER: self.numbers(span).astype(float)}


def make_points(model: Model, over: Any, points: Any, labels: Any = None) -> Points:
    """Check the `over` or the `points` and `labels` of a call to `sweep`."""
    if (over is None) == (points is None):
        raise ModelError("A sweep takes either `over`, a grid, or `points`, a table. Give one.")
    names, is_grid = model.parameter_names + model.state_names, over is not None
    if isinstance(over, Mapping) and "start" in over and "start" not in names:
        over = {model.time.name if key == "start" else key: x for key, x in over.items()}
    names += (model.time.name,)
    if model.families:
        names += tuple(family.name for family in model.families if family.axes)
        over, points = (_by_family(model, given) for given in (over, points))
    if (labels := label_names(labels, names)) and is_grid:
        raise ModelError("Labels are columns of a table of points, and a grid has none.")
    if isinstance(points, str | os.PathLike):
        points = read_table(points, names, labels)
    columns = _named(names, labels, over if is_grid else points, "over" if is_grid else "points")
    lengths = {name: len(values) for name, values in columns.items()}
    if not is_grid and len(set(lengths.values())) > 1:
        told = ", ".join(f"{name!r} has {size}" for name, size in lengths.items())
        raise ModelError(f"The columns of `points` must be of one length, but {told}.")
    check_size(math.prod(lengths.values()) if is_grid else max(lengths.values()))
    texts = {name: label_texts(name, columns.pop(name)) for name in labels}
    numbers = {name: real_numbers(name, values) for name, values in columns.items()}
    check_assumptions(model, numbers.items())
    return Points(numbers, is_grid, texts)


def _by_family(model: Model, given: Any) -> Any:
    from symgen.equations.arrays.values import by_family, refuse_entries, site_of

    if not isinstance(given, Mapping):
        return given
    named = by_family(given, "parameter or variable")
    for array in model.arrays:
        refuse_entries(array, named)
        if array.name in named:
            raise ModelError(
                f"The array {array.name!r} cannot be swept. Sweep a number that multiplies it, or "
                "give each array to a run of its own, which builds nothing."
            )
    sites = {name: site_of(model.families, name) for name in named}
    return {(at[0].entry_name(at[1]) if (at := sites[n]) else n): x for n, x in named.items()}


def check_size(points: int, results_each: int = 1) -> None:
    """Refuse a sweep whose results could not be held in memory."""
    most = min(limits.MAX_SWEEP_POINTS, limits.MAX_SWEEP_EXPONENTS // results_each)
    if points > most:
        fewer = (
            ", or ask for fewer exponents with `count`" if most < limits.MAX_SWEEP_POINTS else ""
        )
        raise ModelError(
            f"This sweep has {points:,} points, and the limit is {most:,}. "
            f"Use fewer values, or sweep it in parts{fewer}."
        )


def _named(
    names: tuple[str, ...], labels: tuple[str, ...], given: Any, keyword: str
) -> dict[str, Any]:
    """The columns of a mapping, DataFrame or record array by our names, not yet converted."""
    if isinstance(given, np.ndarray) and given.dtype.names:
        given = {name: given[name] for name in given.dtype.names}
    items = list(given.items()) if hasattr(given, "items") else []
    if all(variable_name(key) in labels for key, _ in items):
        raise ModelError(
            f"`{keyword}` must map at least one parameter or variable to its values, as in "
            f"{{{names[0]!r}: [0.1, 0.2]}}."
        )
    columns: dict[str, Any] = {}
    for key, values in items:
        if keyword == "points" and isinstance(key, str) and key not in (*names, *labels):
            raise ModelError(
                f"The model has no parameter or variable {brief(key)}. {cure_for(key, names)}"
            )
        name = known_name(key, (*names, *labels), "parameter or variable")
        if name in columns:
            raise ModelError(f"`{keyword}` has {name!r} twice. Remove one.")
        if (
            not isinstance(values, Iterable)
            or isinstance(values, str | bytes | Mapping | set | frozenset)
            or getattr(values, "ndim", 1) != 1
        ):
            if name in labels:
                raise ModelError(f"The label {name!r} must be a list with a text for each point.")
            raise ModelError(
                f"The values of {name!r} must be a list or a one-dimensional array of numbers. "
                "To hold it at one value, use `parameters` or `initial`."
            )
        if not isinstance(values, Sized):  # it may never end
            values = list(islice(values, limits.MAX_SWEEP_POINTS + 1))
        elif isinstance(values, range):
            check_size(length(values))
        if not len(values):
            raise ModelError(f"{name!r} has no values to sweep. Give it at least one.")
        columns[name] = values
    if absent := [name for name in labels if name not in columns]:
        raise ModelError(f"`points` has no column {absent[0]!r} to take as a label. Add it.")
    return columns

"""The start of a model of families, from its defaults and a caller's `initial`."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import sympy as sp

from symgen.equations.arrays.calculus import names_in
from symgen.equations.arrays.evaluation import Filled, Known, evaluated
from symgen.equations.arrays.model import Array, ArrayModel, Family
from symgen.equations.arrays.values import by_family, known_values, places_of, site_of, translate
from symgen.equations.values import check_assumptions, real_number
from symgen.errors import ModelError
from symgen.runtime.arrays import checked_array, dense
from symgen.text import listing


class Start:
    """An `initial` argument: a value for whole families, and for some entries one of their own.

    A value is an expression, or an array whose first dimension counts the starts.
    """

    def __init__(self, families: Sequence[Family], perturbed: int, given: Any) -> None:
        self.families, self.many = families, False
        self.wholes: dict[str, Any] = {}
        self.entries: dict[int, Any] = {}
        if given is not None and not hasattr(given, "items"):
            given = self._cut(given, perturbed)
        by_name = {family.name: family for family in families}
        for key in given.keys() if given is not None else ():
            if isinstance(key, sp.Symbol) and (family := by_name.get(key.name)) and family.spelling:
                raise ModelError(  # as from model.state, which version 0.1 had entry by entry
                    f"The symbol {key} stands for a whole family. Name it as {key.name!r}, or one "
                    f"entry as {family.entry_name(next(family.sites()))!r}."
                )
        for name, value in by_family(given, "state variable").items():
            place = places_of(families, name)
            if isinstance(place, slice):
                self.wholes[name] = self._read(value, by_name[name].shape, name)
            else:
                self.entries[place] = self._read(value, (), name)

    def _cut(self, given: Any, perturbed: int) -> dict[str, Any]:
        """A sequence in state order, or several. It may leave out the drive."""
        ends = np.cumsum([family.size for family in self.families])
        try:
            shape = np.shape(given)
        except ValueError:
            shape = ()
        if perturbed == 1 and shape == self.families[0].shape:
            return {self.families[0].name: given}
        if shape[1:] == (1,) and shape[0] > 1:
            given, shape = np.ravel(given), shape[:1]
        if len(shape) not in (1, 2) or shape[-1] not in (ends[-1], ends[perturbed - 1]):
            raise ModelError(
                f"Expected {ends[-1]:,} initial values in state order, but got the shape {shape}. "
                f"A mapping serves too, as in initial={{{self.families[0].name!r}: values}}."
            )
        parts = np.split(
            dense(checked_array(given, shape, "the initial values")), ends[:-1], axis=-1
        )
        return {
            family.name: part.reshape(shape[:-1] + family.shape)
            for family, part in zip(self.families, parts, strict=True)
            if part.size
        }

    def _read(self, value: Any, shape: tuple[int, ...], name: str) -> Any:
        what = f"the initial value of {name!r}"
        if isinstance(value, sp.Expr) and not isinstance(value, sp.MatrixBase):
            return value
        if (
            isinstance(value, str | bytes)
            or not hasattr(value, "__len__")
            or not getattr(value, "ndim", 1)
        ):
            return sp.Float(real_number(value, what))
        is_many = len(value) > 0 and np.shape(next(iter(value))) == shape
        self.many |= is_many
        values = dense(checked_array(value, (len(value), *shape) if is_many else shape, what))
        return values if is_many else values[None]

    def translate(self, translate: Callable[[Any, str, Family | None], sp.Expr]) -> None:
        for family in self.families:
            if isinstance(value := self.wholes.get(family.name), sp.Expr):
                what = f"the initial value of {family.name!r}"
                self.wholes[family.name] = translate(value, what, family)
        for place, value in self.entries.items():
            if isinstance(value, sp.Expr):
                self.entries[place] = translate(value, "an initial value", None)

    def as_defaults(self, model: ArrayModel) -> ArrayModel:
        if self.many:
            raise ModelError("A model has one default start. Give several to a run instead.")
        self._check_symbols(model)
        wholes = {n: v if isinstance(v, sp.Expr) else Array(v[0]) for n, v in self.wholes.items()}
        pairs = zip(self.families, model.initial_defaults, strict=True)
        defaults = tuple(wholes.get(family.name, inherited) for family, inherited in pairs)
        return replace(model, initial_defaults=defaults, initial_entries=(*self.entries.items(),))

    def over_defaults(self, model: ArrayModel) -> None:
        self.translate(lambda value, what, family: translate(model, value, what, family))
        self._check_symbols(model)
        bounds = zip(model.offsets, model.offsets[1:], strict=False)
        for family, default, (low, high) in zip(
            self.families, model.initial_defaults, bounds, strict=True
        ):
            if family.name not in self.wholes:
                own = {place: x for place, x in model.initial_entries if low <= place < high}
                self.entries = own | self.entries
                self.wholes[family.name] = (
                    dense(default.values)[None] if isinstance(default, Array) else default
                )

    def _check_symbols(self, model: ArrayModel) -> None:
        moving = {model.time.name}
        for value in (*self.wholes.values(), *self.entries.values()):
            if isinstance(value, sp.Expr) and (others := names_in(value) & moving):
                raise ModelError(
                    "Only numbers, indices, other starts and parameters may appear in an initial "
                    f"value, not {listing(sorted(others))}."
                )

    @property
    def count(self) -> int:
        given = (*self.wholes.values(), *self.entries.values())
        lengths = {len(value) for value in given if isinstance(value, np.ndarray)} - {1} or {1}
        if len(lengths) > 1:
            raise ModelError(
                f"`initial` holds {min(lengths)} starts for one variable, and {max(lengths)} for "
                "another. Give each one value, or one for every start."
            )
        return lengths.pop()

    def depends_on(self, names: Any) -> bool:
        given = (*self.wholes.values(), *self.entries.values())
        bases = {found[0].name if (found := site_of(self.families, n)) else n for n in names}
        return any(isinstance(x, sp.Expr) and names_in(x) & bases for x in given)

    def numbers(
        self, model: ArrayModel, parameters: Sequence[float], given: Any = None
    ) -> np.ndarray:
        """A row for each start, with NaN where an expression has no real value.

        `given` pairs places in the state, or slices, with values that hold in place of the others.
        """
        known, states = known_values(model, parameters), np.zeros((self.count, model.state_size))
        for number, state in enumerate(states):
            found = {**known}
            for family, low in self._in_turn(model):
                own = state[low : low + family.size]

                def value_of(
                    value: Any, axes: Any = (), found: Known = found, row: int = number
                ) -> Any:
                    if isinstance(value, sp.Expr):
                        return evaluated(value, axes, found).ravel()
                    return value[row % len(value)].ravel()

                if (whole := self.wholes[family.name]) is not None:
                    own[:] = value_of(whole, family.axes)
                for place, value in self._entries_of(family, low).items():
                    state[place] = value_of(value)[0]
                for place, value in given or ():
                    state[place] = value
                shaped = own.reshape(family.shape)
                found[family.name] = (
                    Filled(family, shaped, model.boundary) if family.axes else own[0]
                )
        return states

    def _entries_of(self, family: Family, low: int) -> dict[int, Any]:
        return {place: x for place, x in self.entries.items() if 0 <= place - low < family.size}

    def _in_turn(self, model: ArrayModel) -> Iterator[tuple[Family, int]]:
        """Each family and where it begins, after those that its start is made of."""
        waiting = dict(zip(self.families, model.offsets, strict=False))
        while waiting:
            for family, low in waiting.items():
                entries, whole = self._entries_of(family, low), self.wholes[family.name]
                if whole is None and len(entries) < family.size:
                    raise ModelError(
                        f"There is no initial value for {family.name!r}. Give a number or an "
                        f"array, as in initial={{{family.name!r}: 1.0}}."
                    )
                formulas = sp.Tuple(
                    *(x for x in (whole, *entries.values()) if isinstance(x, sp.Expr))
                )
                if names_in(formulas).isdisjoint(other.name for other in waiting):
                    break
            else:
                raise ModelError(
                    f"The initial value of {family.name!r} depends on itself. Mend it."
                )
            yield family, waiting.pop(family)


def start_of(model: ArrayModel, given: Any) -> Start:
    start = Start(model.families, model.perturbed_families, given)
    start.over_defaults(model)
    return start


def checked_states(model: ArrayModel, states: np.ndarray) -> np.ndarray:
    for family, low in zip(model.families, model.offsets, strict=False):
        part = states[:, low : low + family.size]
        if not np.isfinite(part).all():
            raise ModelError(
                f"The initial value of {family.name!r} is not a finite real number at every site. "
                "Choose other values."
            )
        check_assumptions(model, [(family.name, part)])
    return states

"""The start of a model of families, from its defaults and a caller's `initial`."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import sympy as sp

from symgen.equations.arrays.calculus import names_in
from symgen.equations.arrays.evaluation import evaluated
from symgen.equations.arrays.model import Array, ArrayModel, Family
from symgen.equations.arrays.values import by_family, known_values, places_of, translate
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
        moving = {x.name for x in (model.time, *model.state)}
        for value in (*self.wholes.values(), *self.entries.values()):
            if isinstance(value, sp.Expr) and (others := names_in(value) & moving):
                raise ModelError(
                    "Only numbers, indices and parameters may appear in an initial value, not "
                    f"{listing(sorted(others))}."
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
        return any(isinstance(x, sp.Expr) and not names_in(x).isdisjoint(names) for x in given)

    def numbers(self, model: ArrayModel, parameters: Sequence[float]) -> np.ndarray:
        """A row for each start, with NaN where an expression has no real value."""
        known, states = known_values(model, parameters), np.zeros((self.count, model.state_size))

        def values_of(value: Any, family: Family) -> np.ndarray:
            is_formula = isinstance(value, sp.Expr)
            return evaluated(value, family.axes, known)[None] if is_formula else value

        for family, low in zip(self.families, model.offsets, strict=False):
            places = slice(low, low + family.size)
            if (value := self.wholes[family.name]) is not None:
                states[:, places] = values_of(value, family).reshape(-1, family.size)
            elif sum(low <= place < places.stop for place in self.entries) < family.size:
                raise ModelError(
                    f"There is no initial value for {family.name!r}. Give a number or an array, "
                    f"as in initial={{{family.name!r}: 1.0}}."
                )
        for place, value in self.entries.items():
            states[:, place] = values_of(value, Family(""))
        return states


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

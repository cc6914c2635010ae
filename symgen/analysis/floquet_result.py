"""What `floquet` returns."""

import math
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from symgen.analysis.output.tables import Row, Table
from symgen.equations import Model
from symgen.equations.titles import shown_name
from symgen.errors import check_format
from symgen.text import plain_text

FORMAT = 1  # raise this, and migrate in __setstate__, when the fields change
HEADINGS = ("", "multiplier", "modulus", "exponent")


@dataclass(frozen=True, eq=False, repr=False)
class Floquet:
    """The linear stability of one period. It prints as a table, and can be pickled.

    state: where the period began, in state order.
    monodromy: the tangent map over the period, on the perturbed variables.
    multipliers: its eigenvalues, as complex numbers, largest modulus first.
    exponents: log |multiplier| / period. They hold even where a multiplier under- or overflows.
    notes: the warnings that were given.
    """

    model: Model
    period: float
    state: np.ndarray
    monodromy: np.ndarray
    multipliers: np.ndarray
    exponents: np.ndarray
    notes: list[str]

    def __repr__(self) -> str:
        return self._table().as_text()

    def _repr_html_(self) -> str:
        return self._table().as_html()

    def _table(self) -> Table:
        return Table(self._title(), HEADINGS, self._rows(), self.notes)

    def _title(self) -> str:
        name = plain_text(shown_name(self.model.name)) or "Multipliers"
        if self.model.discrete:
            return f"{name} over a cycle of length {self.period:,.0f}"
        return f"{name} over the period {self.period:.10g}"

    def _rows(self) -> list[Row]:
        pairs = enumerate(zip(self.multipliers, self.exponents, strict=True), 1)
        return [
            (str(index), _complex(value), _modulus(exponent * self.period), f"{exponent:z.9f}")
            for index, (value, exponent) in pairs
        ]

    def __getstate__(self) -> dict[str, Any]:
        stored = {n: v.tolist() if isinstance(v, np.ndarray) else v for n, v in vars(self).items()}
        return stored | {"format": FORMAT}

    def __setstate__(self, stored: dict[str, Any]) -> None:
        check_format("This result", stored["format"], FORMAT)
        for field in fields(self):
            value = stored[field.name]
            vars(self)[field.name] = np.array(value) if field.type is np.ndarray else value


def _complex(value: complex) -> str:
    if abs(value.imag) <= 1e-12 * abs(value.real):  # rounding splits a repeated real multiplier
        return f"{value.real:.9g}"
    return f"{value.real:.9g} {'+' if value.imag > 0 else '-'} {abs(value.imag):.9g}i"


def _modulus(log: float) -> str:
    return f"exp({log:.9g})" if 700 < abs(log) < math.inf else f"{math.exp(log):.9g}"

"""A model of families: it holds one equation for each, whatever their size."""

import hashlib
import itertools
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import sympy as sp

from symgen.equations.arrays.indices import Axis, entry
from symgen.equations.model import Model
from symgen.equations.names import entry_name
from symgen.errors import ModelError

if TYPE_CHECKING:
    from symgen.runtime.arrays import Values


class NotForArrays(ModelError):
    """What only a model that is written out can have."""

    def __init__(self, what: str, cure: str = "") -> None:
        way_out = "`symgen.written_out(model)` gives a small one entry by entry."
        super().__init__(f"A model with families of variables cannot {what}. {cure or way_out}")

    def __reduce__(self) -> tuple[Any, ...]:
        return ModelError, self.args


class Family(NamedTuple):
    """A variable or an array parameter. One with no axes is a single number."""

    name: str
    axes: tuple[Axis, ...] = ()
    spelling: str = ""  # of its entries' names, such as "q{}", if that is not "q[{}]"

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(axis.length for axis in self.axes)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def typical(self) -> sp.Expr:
        """Such as x[i]."""
        return entry(self.name, (axis.symbol for axis in self.axes))

    def sites(self) -> Iterator[tuple[int, ...]]:
        return itertools.product(*(range(axis.first, axis.last + 1) for axis in self.axes))

    def entry_name(self, site: tuple[int, ...]) -> str:
        if self.spelling:
            return self.spelling.format(*site)
        return entry_name(self.name, site) if site else self.name

    def site_named(self, name: str) -> tuple[int, ...] | None:
        """The indices in an entry's name, whether or not they are in range."""
        numbers = tuple(map(int, re.findall(r"-?\d{1,18}", name.removeprefix(self.name))))
        site = numbers[: len(self.axes)]
        spellings = (self, self._replace(spelling=""))
        is_ours = len(site) == len(self.axes) and any(name == f.entry_name(site) for f in spellings)
        return site if is_ours else None


def matrix_spelling(name: str, indices: int) -> str:
    return name.replace("{", "{{").replace("}", "}}") + ("[{}, 0]" if indices == 1 else "[{}, {}]")


class Array:
    """Checked values that nothing changes, so that a model can be hashed and compared."""

    def __init__(self, values: "Values") -> None:
        self.values = values
        for part in self._parts:
            part.flags.writeable = False

    @property
    def _parts(self) -> tuple[Any, ...]:
        return self.values[1:] if isinstance(self.values, tuple) else (self.values,)

    @property
    def usable(self) -> Any:
        """As `parameters` takes it. Whoever gave a sparse matrix has SciPy."""
        if not isinstance(self.values, tuple):
            return self.values
        from scipy.sparse import coo_array

        shape, places, entries = self.values
        return coo_array((entries, divmod(places, shape[1])), shape).tocsr()

    @cached_property
    def digest(self) -> str:
        total = hashlib.sha256(repr(self.values.shape).encode())
        for part in self._parts:
            total.update(part.data)
        return total.hexdigest()

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Array) and self.digest == other.digest)

    def __hash__(self) -> int:
        return hash(self.digest)

    def __reduce__(self) -> tuple[Any, ...]:
        return Array, (self.values,)

    def __repr__(self) -> str:
        return f"sha256:{self.digest}"


@dataclass(frozen=True, repr=False)
class ArrayModel(Model):
    """`state`, `rates`, `scales`, `angles` and the start have an item for each family.

    `perturbed`, `state_size` and `state_names` count the entries.
    """

    families: tuple[Family, ...] = ()
    arrays: tuple[Family, ...] = ()
    """The parameters that have indices, sorted by name."""
    array_values: tuple[Array | None, ...] = ()
    boundary: str | None = None
    is_mechanical: bool = False
    """Whether the perturbed families are coordinates, and then their momenta or velocities."""
    damping: sp.Expr | None = None
    """If they obey Hamilton's equations, with a damping that is one constant."""
    was_written_out: bool = False
    """Whether version 0.1 could state it, so that programs may ask for all that it offered."""
    initial_entries: tuple[tuple[int, sp.Expr], ...] = ()
    """Places in the state whose default start is not their family's."""

    @cached_property
    def state_names(self) -> tuple[str, ...]:
        return tuple(family.entry_name(site) for family in self.families for site in family.sites())

    @cached_property
    def offsets(self) -> tuple[int, ...]:
        """Where each family begins in the state, and where the last one ends."""
        return (0, *itertools.accumulate(family.size for family in self.families))

    @property
    def state_size(self) -> int:
        return self.offsets[-1]

    @property
    def perturbed_families(self) -> int:
        return self.offsets.index(self.perturbed)

    @property
    def typical_entries(self) -> tuple[sp.Expr, ...]:
        return tuple(family.typical for family in self.families)

    @cached_property
    def indexed(self) -> dict[str, Family]:
        return {family.name: family for family in (*self.families, *self.arrays)}

    @cached_property
    def skeleton(self) -> "ArrayModel":
        """With none of the values that a cache should not keep alive."""
        blank = (None,) * len(self.arrays), (None,) * len(self.families)
        return replace(self, array_values=blank[0], initial_defaults=blank[1], initial_entries=())

    def by_family(self, states: Any) -> dict[str, Any]:
        """Views of an array whose last dimension is the state, each in its family's shape."""
        return {
            family.name: states[..., low : low + family.size].reshape(
                states.shape[:-1] + family.shape
            )
            for family, low in zip(self.families, self.offsets, strict=False)
        }

    def details(self) -> dict[str, list[tuple[Any, Any]]]:
        """What printing shows beside the equations."""

        def shown(family: Family, value: Any) -> Any:
            shape = " by ".join(f"{length:,}" for length in family.shape)
            if isinstance(value, Array):
                return f"{shape} values{', sparse' * isinstance(value.values, tuple)}"
            return value if value is not None or not family.axes else f"{shape} values to give"

        def ranged(array: Family) -> sp.Symbol:
            """Its range is shown where it does not start at 0."""
            spans = ", ".join(f"{axis.first}..{axis.last}" for axis in array.axes)
            return sp.Symbol(array.name + f"[{spans}]" * any(axis.first for axis in array.axes))

        axes = dict.fromkeys(axis for family in self.families for axis in family.axes)
        arrays = zip(self.arrays, self.array_values, strict=True)
        starts = zip(self.families, self.initial_defaults, strict=True)
        return {
            "parameters": [
                *zip(self.parameters, self.parameter_defaults, strict=True),
                *((ranged(array), shown(array, given)) for array, given in arrays),
            ],
            "start": [
                *((family.typical, shown(family, x)) for family, x in starts if x is not None),
                *((sp.Symbol(self.state_names[place]), x) for place, x in self.initial_entries),
            ],
            "indices": [(axis.symbol, f"{axis.first} to {axis.last}") for axis in axes],
            "boundary": [(sp.Symbol(self.boundary), None)] if self.boundary else [],
        }

    def __getstate__(self) -> dict[str, Any]:
        state = super().__getstate__()
        for name in ("families", "arrays"):
            state[name] = [(f.name, [*map(tuple, f.axes)], f.spelling) for f in state[name]]
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name in ("families", "arrays"):
            state[name] = tuple(
                Family(called, tuple(map(Axis._make, axes)), spelling)
                for called, axes, spelling in state[name]
            )
        super().__setstate__(state)

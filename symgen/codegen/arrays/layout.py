"""The names of a kernel's lengths, offsets and arrays: the members of its `Shape`."""

from collections.abc import Iterable

from symgen.codegen.arrays.program import Loops
from symgen.codegen.names import Names
from symgen.equations.arrays.indices import Axis
from symgen.runtime.arrays import Use
from symgen.symbolic.arrays.steps import Field, Store


class Layout:
    def __init__(self, loops: Loops) -> None:
        names = Names()
        self.loops = loops
        self.links = {own[0].axes[0]: own[0] for use, own in loops.uses if use.form == "links"}
        self._lengths = {axis: names.like(f"n {axis.name}") for axis in (*loops.axes, *self.links)}
        self.members = {
            field.name: names.like(f"{'of' if field.store is Store.ARRAYS else 'at'} {field.name}")
            for field in loops.fields
        }

    @property
    def integers(self) -> list[str]:
        return [*map(self._lengths.__getitem__, self.loops.axes), *map(str, self.loops.offsets)]

    @property
    def pointers(self) -> list[str]:
        """Their declarations, in the order of `runtime.arrays.buffers_for`."""
        return [line for use, fields in self.loops.uses for line in self._pointers(use, fields)]

    def _pointers(self, use: Use, fields: tuple[Field, ...]) -> list[str]:
        first, *others = (f"double* {self.member(field)}" for field in fields)
        name = self.member(fields[0])
        starts = [f"Py_ssize_t* {name}_starts"] * (use.form in ("matrix", "links"))
        return [first, *starts, *others, *[f"int* {name}_columns"] * (use.form == "matrix")]

    def kept_in(self, store: str) -> list[Field]:
        """A column has only the perturbed fields, so those come first."""
        fields = (field for field in self.loops.fields if field.store.value == store)
        return sorted(fields, key=lambda field: not field.is_perturbed)

    def member(self, field: Field) -> str:
        return self.members[field.name]

    def length(self, axis: Axis) -> str:
        return f"shape.{self._lengths[axis]}"

    def size(self, axes: Iterable[Axis]) -> str:
        return " * ".join(map(self.length, axes)) or "1"

    def rows_of(self, links: Axis) -> str:
        """The length of the axis along which a matrix with these links has its rows."""
        use = next(use for use, own in self.loops.uses if own[0] == self.links[links])
        array = next(field for field in self.loops.fields if field.name == use.name)
        return self.length(array.axes[use.transposed])

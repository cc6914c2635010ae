"""The records that templates/arrays/equations prints a model's loops from."""

from dataclasses import dataclass

import sympy as sp

from symgen.codegen.arrays.printer import Role, SitePrinter, SiteProgram
from symgen.codegen.arrays.program import Part
from symgen.codegen.printer import Body
from symgen.symbolic.arrays.steps import Field, Loop, Product, Step, Store


@dataclass(frozen=True)
class LoopFunction:
    name: str
    role: str
    counters: list[tuple[str, str]]  # each with its length; lanes go along the last
    summed: tuple[str, str] | None
    sites: str
    body: Body
    store_total: str
    reach: tuple[int, int] | None  # of its neighbours along the lanes, back and ahead


@dataclass(frozen=True)
class Sequence:
    """One function, that takes a part's steps in order."""

    name: str
    loops: list[LoopFunction]
    calls: list[str]


def sequence_for(program: SiteProgram, part: Part, role: Role) -> Sequence:
    name = {Role.ORBIT: "{}", Role.COLUMNS: "tangent_{}", Role.SIZES: "sizes_of_{}"}[role]
    name = name.format(part.name)
    steps = part.tangent if role is Role.COLUMNS else part.steps
    kept = part.kept if role is Role.ORBIT and part.kept else [()] * len(steps)
    sequence = Sequence(name, [], [])
    for step, own in zip(steps, kept, strict=True):
        if isinstance(step, Product):
            sequence.calls.append(_product(program, step))
            continue
        loop = _loop(program, f"{name}_{len(sequence.loops) + 1}", step, own, role)
        sequence.loops.append(loop)
        terms = loop.summed[1] if loop.summed else 1
        sequence.calls.append(f"over_sites(at, {loop.name}, {loop.sites}, {terms})")
    return sequence


def _loop(
    program: SiteProgram, name: str, loop: Loop, kept: tuple[tuple[Field, sp.Expr], ...], role: Role
) -> LoopFunction:
    printer, layout = SitePrinter(program, loop, role), program.layout
    return LoopFunction(
        name,
        role.value,
        [(program.counter(axis), layout.length(axis)) for axis in loop.axes],
        loop.summed and (program.counter(loop.summed), layout.length(loop.summed)),
        layout.size(loop.axes),
        printer.site(kept),
        printer.store(loop.outputs[0][0], "total", "here", "end - here"),
        printer.reach,
    )


def _product(program: SiteProgram, step: Product) -> str:
    layout, (target, operand, matrix, way) = program.layout, step
    *batch, axis = operand.axes
    has_rows = matrix is not None or axis in layout.links
    entries = starts = columns = "NULL"
    if matrix is not None and matrix.store is Store.TABLES:
        entries = f"at.tables + shape.{layout.member(matrix)}"
    elif matrix is not None:
        entries = f"shape.{layout.member(matrix)}"
        starts, columns = f"{entries}_starts", f"{entries}_columns"
    elif has_rows:
        starts = f"shape.{layout.member(layout.links[axis])}_starts"
    rows = layout.length(target.axes[-1]) if has_rows else "1"
    places = (
        f"at.{f.store.value} + shape.{layout.member(f)} * at.depth" for f in (operand, target)
    )
    if way:
        lines = f"{layout.size(batch)}, {layout.length(axis)}, {way}"
        return f"accumulate(at, {lines}, {', '.join(places)})"
    shape = f"Matrix({entries}, {starts}, {columns}, {rows}, {layout.length(axis)})"
    arguments = ",\n        ".join(["at", shape, layout.size(batch), *places])
    return f"multiply(\n        {arguments},\n    )"


@dataclass(frozen=True)
class Stencil:
    """A linearisation that is one loop along one line, and reads only a site's near neighbours."""

    loop: str
    sites: str
    reach: int


def stencil_of(program: SiteProgram, part: Part, tangent: Sequence) -> Stencil | None:
    loop = part.tangent[0]
    if len(part.tangent) > 1 or not isinstance(loop, Loop) or len(loop.axes) != 1:
        return None
    reads = (program.read_of.get(x) for _, value in loop.outputs for x in value.free_symbols)
    moved = [read for read in reads if read and read.is_tangent]
    if any(read.field.axes != loop.axes for read in moved):
        return None
    offsets = [read.indices[0] - loop.axes[0].symbol for read in moved]
    if not all(offset.is_Integer for offset in offsets):
        return None
    [printed] = tangent.loops
    return Stencil(printed.name, printed.sites, int(max(map(abs, offsets), default=0)))


def has_matrices(steps: tuple[Step, ...]) -> bool:
    return any(isinstance(step, Product) and step.matrix is not None for step in steps)

"""From mass * accelerations = forces to accelerations, or to a matrix for the kernel to solve."""

from collections import defaultdict
from collections.abc import Sequence

import sympy as sp

from symgen import limits
from symgen.equations.rank import generic_rank
from symgen.errors import ModelError
from symgen.text import listing

Row = dict[int, sp.Expr]


def solve_mass(
    mass: Sequence[Row], forces: Sequence[sp.Expr], coordinates: Sequence[sp.Symbol]
) -> tuple[list[sp.Expr], sp.ImmutableMatrix | None]:
    """Return the accelerations and None or, if over two are coupled, the forces and the matrix.

    `mass` has each row's non-zero entries, by column.
    """
    count = len(coordinates)
    blocks = _blocks(mass)
    explicit = all(len(columns) <= 2 for _, columns in blocks)
    if not explicit and count > limits.MAX_COUPLED_COORDINATES:
        raise ModelError(
            f"A mass matrix of {count} coordinates passes the limit of "
            f"{limits.MAX_COUPLED_COORDINATES}. Choose coordinates that make it diagonal."
        )
    accelerations: dict[int, sp.Expr] = {}
    for rows, columns in blocks:
        block = [[mass[row].get(column, sp.S.Zero) for column in columns] for row in rows]
        if len(rows) != len(columns) or _is_singular(block):
            raise ModelError(
                "The mass matrix is singular: the equations cannot be solved for the acceleration "
                f"of {listing(coordinates[column].name for column in columns)}. Give each "
                "coordinate an independent second derivative or kinetic term, or use first_order. "
                "For diff(t) not to be zero, a coordinate must be a function of time, x(t)."
            )
        if explicit:
            accelerations |= zip(columns, _cramer(block, [forces[r] for r in rows]), strict=True)
    if explicit:
        return [accelerations[column] for column in range(count)], None
    entries = {(i, j): entry for i, row in enumerate(mass) for j, entry in row.items()}
    return list(forces), sp.ImmutableMatrix(sp.SparseMatrix(count, count, entries))


def _blocks(mass: Sequence[Row]) -> list[tuple[list[int], list[int]]]:
    """Split the matrix into independent sets of rows and columns, whatever their order."""
    rows_of = defaultdict(list)
    for index, row in enumerate(mass):
        for column in row:
            rows_of[column].append(index)
    blocks = []
    seen: set[int] = set()
    for first in range(len(mass)):
        if first in seen:
            continue
        rows: set[int] = set()
        columns = [first]
        seen.add(first)
        for column in columns:  # grows as coupled columns turn up
            for index in set(rows_of[column]) - rows:
                rows.add(index)
                columns += mass[index].keys() - seen
                seen.update(mass[index])
        blocks.append((sorted(rows), sorted(columns)))
    return blocks


def _cramer(block: list[list[sp.Expr]], forces: list[sp.Expr]) -> list[sp.Expr]:
    """Divide by the determinant alone: any single entry may vanish at run time."""
    if len(block) == 1:
        return [forces[0] / block[0][0]]
    (a, b), (c, d) = block
    f, g = forces
    determinant = a * d - b * c
    return [(d * f - b * g) / determinant, (a * g - c * f) / determinant]


def _is_singular(block: list[list[sp.Expr]]) -> bool:
    if len(block) == 1 and not block[0][0].has(sp.Add):
        return bool(block[0][0].is_zero)
    return generic_rank(block) not in (None, len(block))

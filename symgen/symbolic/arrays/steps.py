"""What equations are lowered to: fields over axes, and the loops and products that fill them."""

from enum import Enum
from typing import NamedTuple

import sympy as sp

from symgen.equations.arrays.indices import Axis


class Store(Enum):
    """Where a field is kept. The value is the kernel's name for that."""

    STATE = "state"
    RATES = "rates"
    FIELDS = "fields"  # computed on the way to the rates
    TABLES = "tables"  # computed once for an orbit, from its parameters
    ARRAYS = "arrays"  # given by the user


class Field(NamedTuple):
    name: str
    axes: tuple[Axis, ...]
    store: Store
    is_perturbed: bool = False


class Loop(NamedTuple):
    """Each output at every site of `axes`; if there is a `summed` axis, as a sum over that."""

    axes: tuple[Axis, ...]
    outputs: tuple[tuple[Field, sp.Expr], ...]
    summed: Axis | None = None


class Product(NamedTuple):
    """Along the last axis of `operand`: a matrix times it, or else its sum.

    If that axis runs over a matrix's links, there is a sum for each row of the matrix.
    """

    target: Field
    operand: Field
    matrix: Field | None = None
    way: int = 0  # 1 or -1: instead, at each site the sum of those before it, going that way


Step = Loop | Product

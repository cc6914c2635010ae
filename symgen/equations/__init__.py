"""From what the user wrote to a `Model`."""

from symgen.equations.constructors import (
    first_order,
    hamiltonian,
    iterated_map,
    lagrangian,
    second_order,
)
from symgen.equations.model import Model

__all__ = ["Model", "first_order", "hamiltonian", "iterated_map", "lagrangian", "second_order"]

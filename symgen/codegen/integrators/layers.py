"""Thin layers and narrow bumps, which a Runge-Kutta step could leap between two of its stages.

Each is known by a quantity that changes greatly on the way to it. Over a step that quantity may
spread by no more than the larger of `share` * (its least size - `depth`) and `floor`.
"""

from collections.abc import Iterator, Set
from typing import NamedTuple

import sympy as sp

from symgen.codegen.functions import FUNCTIONS
from symgen.codegen.taylor.branches import STEEPEST_POWER, roots_that_may_jump
from symgen.equations import Model
from symgen.equations.model import right_sides
from symgen.equations.parts import distinct_parts
from symgen.equations.seams import at_the_zeros


class Layer(NamedTuple):
    quantity: sp.Expr
    share: float
    depth: float
    floor: float


def layers(model: Model, has_columns: bool) -> list[Layer]:
    moving = {model.time, *model.state, *model.inputs}
    parts = distinct_parts(map(at_the_zeros, right_sides(model)))
    found = (layer for part in parts for layer in _layers(part, moving, has_columns))
    return [layer for layer in dict.fromkeys(found) if layer.quantity.free_symbols & moving]


def _layers(part: sp.Basic, moving: Set[sp.Symbol], has_columns: bool) -> Iterator[Layer]:
    u, function = part.args[0], FUNCTIONS.get(type(part))
    if function and function.flattens:  # a tail of exp, tanh or erf
        yield Layer(u, 1.0, 14.0, 4.0)
    elif isinstance(part, sp.atan):
        yield Layer(u, 2.0, 0.0, 2.0)
    elif part.is_Mul and has_columns:  # no step reaches such a jump, so none misses its kick
        yield from (Layer(base, 7.0, 0.0, 0.0) for base in roots_that_may_jump(part, moving))
    elif part.is_Pow and part.exp.is_negative:
        if _is_softened(u, moving):
            yield Layer(u, 7.0, 0.0, 0.0)
    elif part.is_Pow and not (part.exp.is_Number and part.exp <= STEEPEST_POWER):
        for wave in u.atoms(sp.sin, sp.cos):  # sin(u)**n peaks over a width of 1/sqrt(n)
            yield Layer(sp.sqrt(sp.Abs(part.exp)) * wave.args[0], 0.0, 0.0, 4.0)


def _is_softened(divisor: sp.Expr, moving: Set[sp.Symbol]) -> bool:
    """A constant and even powers, as in a Lorentzian, or any powers in a Hill function."""
    constant, rest = divisor.as_independent(*moving, as_Add=True)
    powers = [term.as_independent(*moving, as_Add=False)[1] for term in sp.Add.make_args(rest)]
    is_steep = all(p.is_Pow and not p.exp.is_odd and not p.has(sp.exp) for p in powers)
    return bool(constant != 0 and is_steep)

"""The C at the end of a kernel: its SIMD types, and the functions that its equations call."""

from dataclasses import dataclass

import sympy as sp

from symgen.codegen.functions import FUNCTIONS, Function
from symgen.codegen.polynomials import Table
from symgen.codegen.program import Program
from symgen.equations.model import right_sides
from symgen.equations.parts import distinct_parts

MOST_INLINED_WAVES = 128


@dataclass(frozen=True)
class Arithmetic:
    headers: list[str]  # under templates/c, in order
    functions: list[Function]
    width: int  # of `lanes`, or the widest that is of use
    is_width_fixed: bool
    many_waves: bool

    @property
    def tables(self) -> list[Table]:
        return [function for function in self.functions if isinstance(function, Table)]


def arithmetic_for(program: Program) -> Arithmetic:
    """Printing notes what it calls, so this comes after it."""
    model = program.system.model
    headers = ["lanes.h", "many_orbits.h" if program.sweep else "one_orbit.h", "real.h"]
    headers += function_headers(program) + ["vectors.h"] * program.system.has_columns
    headers += ["denormals.h"] * model.discrete
    columns = max(model.perturbed, 2)  # gcc would keep a vector of one in memory
    useful = 8 if program.sweep or model.lags else min(8, 1 << (columns - 1).bit_length())
    waves = sum(isinstance(part, sp.sin | sp.cos) for part in distinct_parts(right_sides(model)))
    return Arithmetic(
        list(dict.fromkeys([*headers, *program.headers])),
        list(program.functions),
        program.fixed_width or useful,
        program.fixed_width is not None,
        waves > MOST_INLINED_WAVES,
    )


def function_headers(program: Program) -> list[str]:
    functions = program.functions
    headers = ["waves.h"] * bool({FUNCTIONS[sp.sin], FUNCTIONS[sp.cos]} & functions.keys())
    headers += ["functions.h"] * (not all(function.builtin for function in functions))
    return list(dict.fromkeys([*headers, *(each.header for each in functions if each.header)]))

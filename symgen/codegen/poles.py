"""Where a model's rates can grow without bound while the state stays near, as in a collision."""

import sympy as sp

from symgen.equations import Model
from symgen.equations.model import right_sides
from symgen.equations.parts import distinct_parts


def near_poles(model: Model) -> list[int]:
    """The variables that can bring a divisor to zero."""
    divisors = (
        part.base
        for part in distinct_parts(right_sides(model))
        if isinstance(part, sp.Pow) and part.exp.could_extract_minus_sign()
    )
    symbols = {s for divisor in divisors if not divisor.is_positive for s in divisor.free_symbols}
    return [i for i, variable in enumerate(model.state) if variable in symbols]

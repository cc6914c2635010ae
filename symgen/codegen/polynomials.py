"""The polynomials that stand in for a 0/0, as functions of a kernel."""

import textwrap
from dataclasses import dataclass

from symgen.codegen.functions import Function

NEGLIGIBLE = 2.0**-56  # of the largest term
CHAINS = 4  # of Horner's rule, side by side, in templates/c/polynomials.h
MOST_ORDER = 24  # of Taylor's method, in templates/c/series.h
SCRATCH = MOST_ORDER * (MOST_ORDER + 1) // 2  # the reals that the series of one polynomial takes


@dataclass(frozen=True)
class Table(Function):
    """A polynomial on (-1, 1), which templates/kernel/polynomials.pyx.j2 defines."""

    header: str | None = "polynomials.h"
    builtin: bool = True
    coefficients: tuple[float, ...] = ()

    @property
    def needed(self) -> int:
        """How many terms a value takes. Taylor's method takes them all."""
        floor = NEGLIGIBLE * max(map(abs, self.coefficients))
        last = max(n for n, c in enumerate(self.coefficients) if abs(c) > floor)
        return CHAINS * (last // CHAINS + 1)

    def lines(self, whole: bool) -> list[str]:
        padded = (*self.coefficients, *[0.0] * CHAINS)
        count = max(self.needed, len(self.coefficients) * whole)
        return textwrap.wrap(", ".join(map(repr, padded[:count])), 92)

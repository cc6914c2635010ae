"""The orders of zeros and poles on a surface, read from series at one typical point of it."""

import zlib
from functools import lru_cache

import sympy as sp

from symgen.equations.parts import distinct_parts
from symgen.symbolic.removable import laurent
from symgen.symbolic.removable.expansion import Expander
from symgen.symbolic.removable.laurent import NoSeriesError, Series, mp
from symgen.symbolic.removable.zeros import Zero, divisors


class Orders(Expander):
    """In z = u or, if `rooted`, in z = sqrt(u). What has no series counts as a typical constant."""

    def __init__(self, zero: Zero, rooted: bool) -> None:
        super().__init__({}, positive=rooted)
        self.zero, self.rooted = zero, rooted
        shifted = laurent.total([laurent.monomial(1, 1 + rooted), self(-zero.rest)])
        self.known[zero.pivot] = laurent.product(shifted, self(1 / zero.slope))

    def of(self, part: sp.Expr) -> int:
        """Positive at a zero, and negative at a pole."""
        return (self(part).order or 0) if part.has(self.zero.pivot) else 0

    def divides_by_zero(self, part: sp.Expr) -> bool:
        return any(self.of(divisor) > 0 for divisor in divisors(part))

    def expand(self, part: sp.Expr) -> Series:
        try:
            return super().expand(part)
        except NoSeriesError:
            return laurent.monomial(0.5 + mp.mpf(zlib.crc32(_name(part).encode())) / 2**32)


def orders_for(zero: Zero, parts: list[sp.Expr]) -> Orders:
    """In sqrt(u), if the parts hold that."""
    plain = _orders(zero, False)
    roots = (p for p in distinct_parts(parts) if p.is_Pow and p.exp.is_Number and p.exp % 1 != 0)
    rooted = any(float(2 * root.exp).is_integer() and plain.of(root.base) % 2 for root in roots)
    return _orders(zero, rooted)


@lru_cache(maxsize=1 << 8)
def _orders(zero: Zero, rooted: bool) -> Orders:
    return Orders(zero, rooted)


def _name(part: sp.Expr) -> str:
    return part.name if part.is_Symbol else str(part)

"""An order of terms that no size changes. sympy's own looks at the numbers, as in K/1000."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any

import sympy as sp

from symgen.equations.arrays.indices import NEAR, free_indices

PLAIN_NUMBERS = (0, 0.5, 1, 2)


def is_plain(number: sp.Expr) -> bool:
    """Whether it is too simple to come from a size."""
    return not number.is_finite or abs(float(number)) in PLAIN_NUMBERS


@lru_cache(maxsize=1 << 12)
def outline(part: sp.Basic, is_offset: bool = False) -> str:
    if part.is_Number:
        return str(part) if is_plain(part) or (is_offset and abs(part) <= NEAR) else "#"
    if isinstance(part, sp.Indexed):
        indices = (outline(index, len(free_indices(index)) == 1) for index in part.indices)
        return f"{part.base.name}[{', '.join(indices)}]"
    if not part.args:
        return str(part)
    return f"{type(part).__name__}({', '.join(outline(x, is_offset) for x in arguments(part))})"


def in_order(parts: Iterable[sp.Basic]) -> list[sp.Basic]:
    return sorted(parts, key=lambda part: (outline(part), sp.default_sort_key(part)))


def arguments(part: sp.Basic) -> list[sp.Basic]:
    commutes = isinstance(part, sp.Add | sp.Mul | sp.And | sp.Or | sp.Max | sp.Min)
    return sorted(part.args, key=outline) if commutes else list(part.args)


def outermost(part: sp.Basic, kind: Any) -> Iterator[sp.Basic]:
    if isinstance(part, kind):
        yield part
    else:
        for each in arguments(part):
            yield from outermost(each, kind)

"""Tell at once of a model that is written out so far that it would take minutes."""

import math
from collections.abc import Iterable
from typing import Any

import sympy as sp

from symgen import limits
from symgen.equations.inputs import RESTATE
from symgen.errors import ModelError, warn

SLOW_OPERANDS = 20_000  # distinct ones, which take about a minute to build


def foresee(expressions: Iterable[Any]) -> None:
    """Before any work on them. The count stops as soon as it is past hope."""
    pending = [(part, 1) for part in expressions if isinstance(part, sp.Basic)]
    seen, count = set(), 0
    while pending:
        part, copies = pending.pop()
        if not part.args or id(part) in seen or isinstance(part, sp.Indexed):
            continue
        seen.add(id(part))
        if isinstance(part, sp.Sum | sp.Product):
            spans = (last - first for _, first, last in part.limits)
            terms = math.prod(abs(int(span)) + 1 for span in spans if span.is_Integer)
            copies *= terms if terms <= limits.MAX_SUM_TERMS else 1  # which has its own refusal
        operands = part.args[:1] if hasattr(part, "limits") else part.args
        count += copies * len(operands)
        pending += [(each, copies) for each in operands]
        if count > 4 * limits.MAX_DISTINCT_OPERANDS:  # so many that no sharing brings them under it
            raise ModelError(
                f"The equations pass the limit of {limits.MAX_DISTINCT_OPERANDS:,} distinct "
                f"operands. {RESTATE}"
            )
    if count > SLOW_OPERANDS:
        warn(
            f"With {count:,} operands written out, this model may take minutes to build. {RESTATE}"
        )

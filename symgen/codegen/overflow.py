"""Quotients whose two sides overflow long before they do, as the slope of log(cosh(u)) has."""

from collections.abc import Sequence

import sympy as sp


def bounded(factors: Sequence[sp.Expr]) -> Sequence[sp.Expr]:
    """The same product, with tanh and sech in place of each division by cosh."""
    powers = dict(factor.as_base_exp() for factor in factors)
    kept, added = list(factors), []
    for base, power in powers.items():
        if isinstance(base, sp.cosh) and power.is_Integer and power < 0:
            sinh = sp.sinh(*base.args)
            above = powers.get(sinh, sp.S.Zero)
            shared = min(above, -power) if above.is_Integer and above > 0 else 0
            kept.remove(base**power)
            if shared:
                kept.remove(sinh**above)
                added += [sp.tanh(*base.args) ** shared, sinh ** (above - shared)]
            added.append(sp.sech(*base.args) ** (-power - shared))
    return [*kept, *added]

"""Forms whose parts overflow long before they do, as in the slope of 1/(1 + exp(-u))."""

from collections.abc import Sequence

import sympy as sp

MOST_SHARED = 8  # powers of exp above a division; each derivative adds one


class Logistic(sp.Function):
    """1/(1 + exp(-u))."""


class Softplus(sp.Function):
    """log(1 + exp(u))."""


def bounded(factors: Sequence[sp.Expr]) -> Sequence[sp.Expr]:
    """The same product, with bounded functions in place of each division by cosh or c + exp."""
    return _without_exp(_without_cosh(factors))


def softened(logarithm: sp.Basic) -> sp.Expr | None:
    """log(c + d exp(v)) with no exp, or None for anything else."""
    if not isinstance(logarithm, sp.log) or not (found := _shifted_exp(logarithm.args[0])):
        return None
    c, d, v = found
    return sp.log(c) + Softplus(v + sp.log(d / c))


def _without_exp(factors: Sequence[sp.Expr]) -> list[sp.Expr]:
    kept, added = list(factors), []
    for factor in factors:
        base, power = factor.as_base_exp()
        if not (power.is_Integer and power < 0 and (found := _shifted_exp(base))):
            continue
        c, d, v = found
        w = v + sp.log(d / c)
        above = (n for n in range(min(-power, MOST_SHARED), 0, -1) if sp.exp(n * v) in kept)
        shared = next(above, 0)
        kept.remove(factor)
        if shared:
            kept.remove(sp.exp(shared * v))
        rest = -power - shared
        added += [d**-shared, Logistic(w) ** shared, c**-rest, Logistic(-w) ** rest]
    return [*kept, *added]


def _shifted_exp(total: sp.Expr) -> tuple[sp.Expr, sp.Expr, sp.Expr] | None:
    """c, d and v of c + d exp(v), where c and d are positive numbers."""
    if not total.is_Add or len(total.args) > 2 or total.is_number:
        return None
    c, term = total.as_independent(*total.free_symbols, as_Add=True)
    d, growth = term.as_independent(*total.free_symbols, as_Add=False)
    fits = isinstance(growth, sp.exp) and c.is_positive and d.is_positive
    return (c, d, growth.args[0]) if fits else None


def _without_cosh(factors: Sequence[sp.Expr]) -> list[sp.Expr]:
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

"""The polynomials that stand in for a 0/0 near its zero, and how near that is."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import sympy as sp

from symgen.equations.cancellation import cancels
from symgen.equations.seams import Coefficients, Polynomial, Seam
from symgen.symbolic.removable.laurent import ROUNDED, NoSeriesError, Number, Series, mp
from symgen.symbolic.removable.orders import Orders
from symgen.symbolic.removable.separation import Groups, Separator, scales, tidy

# Twice the highest order of Taylor's method, which differentiates the polynomial that often.
TERMS = 48
# Of the radius of convergence. Nearer in, the series of the user's formula would be all rounding.
SHARE = 0.25


class Patch(NamedTuple):
    """`near` holds where |w| < radius."""

    w: sp.Expr
    radius: sp.Expr
    near: sp.Expr


def patch(expression: sp.Expr, orders: Orders, u: sp.Expr) -> Patch:
    """For an expression whose poles cancel, with `u` as the distance from their zero.

    Raises NoSeriesError if there is none.
    """
    lowest = min(orders.of(expression), 0)
    try:
        return _polynomials(*_separated(expression, orders, u, lowest), lowest)
    except NoSeriesError:
        if lowest:
            raise
    return _term_by_term(sp.Add.make_args(sp.expand_mul(expression, deep=False)), orders, u)


def _separated(
    expression: sp.Expr, orders: Orders, u: sp.Expr, lowest: int
) -> tuple[Separator, Groups]:
    """At the first scale that leaves no pole in a cofactor, and none beyond the `lowest` power."""
    for scale in scales(expression, orders):
        groups = (separator := Separator(orders, scale, u))(expression)
        if all(_fits(k, f.order or 0, orders, lowest) for k, f in groups.items()):
            return separator, groups
    raise NoSeriesError


def _fits(cofactor: sp.Expr, order: int, orders: Orders, lowest: int) -> bool:
    if cofactor.has(orders.zero.pivot):
        return order >= 0 and not orders.divides_by_zero(cofactor)
    return order >= lowest


def _term_by_term(terms: Sequence[sp.Expr], orders: Orders, u: sp.Expr) -> Patch:
    """As for a coth(a u) - b coth(b u): each term sheds its pole, at a scale of its own."""
    poles = defaultdict(list)
    seams, patches = [], []
    for term in terms:
        separator, groups = _separated(term, orders, u, min(orders.of(term), 0))
        principal = []
        for cofactor, series in groups.items():
            for n in range(series.order or 0, 0):
                poles[n].append(cofactor * tidy(series[n]) * separator.scale**n)
                principal.append(cofactor * tidy(series[n]) * separator.w**n)
        patches.append(_polynomials(separator, groups, 0))
        seams.append(Seam(*patches[-1], term - sp.Add(*principal)))
    if not all(cancels(*residues, rounding=ROUNDED) for residues in poles.values()):
        raise NoSeriesError
    bounded = next((each for each in patches if each.radius.is_finite), None)
    if bounded is None:  # the terms are mere powers, which cancel less far out
        raise NoSeriesError
    return bounded._replace(near=sp.Add(*seams))


def _polynomials(separator: Separator, groups: Groups, lowest: int) -> Patch:
    """From the `lowest` power on.

    Even functions go in w**2, so that sin(r)/r needs no r = sqrt(x**2 + y**2), nor its slope.
    """
    firsts = {k: n for k, f in groups.items() if (n := f.first_power(lowest)) is not None}
    is_even = not any(groups[k][n + j] for k, n in firsts.items() for j in range(1, TERMS, 2))
    stride = 1 + is_even
    rows = {k: _terms(groups[k], n, stride) for k, n in firsts.items()}
    guards = [_convergence(_terms(guard, guard.order or 0, 1)) / 2 for guard in separator.guards]
    limits = [*map(_radius, rows.values()), *(guard**stride for guard in guards)]
    limit = min(limits, default=mp.inf)
    if not (mp.isinf(limit) or 1e-300 < limit < 1e300):
        raise NoSeriesError
    radius = sp.oo if mp.isinf(limit) else sp.Float(mp.nstr(limit, 2))
    w = separator.w**stride
    terms = (k * separator.w**n * _polynomial(rows[k], w, radius) for k, n in firsts.items())
    return Patch(w, radius, sp.Add(*terms))


def _terms(series: Series, first: int, stride: int) -> list[Number]:
    return [series[first + stride * n] for n in range(TERMS)]


def _polynomial(terms: list[Number], w: sp.Expr, radius: sp.Expr) -> sp.Expr:
    if not any(terms[2:]):
        return tidy(terms[0]) + tidy(terms[1]) * w
    if any(mp.im(term) for term in terms):
        raise NoSeriesError
    unit = mp.mpf(float(radius))
    values = tuple(float(mp.re(term / terms[0]) * unit**n) for n, term in enumerate(terms))
    return tidy(terms[0]) * Polynomial(w, radius, Coefficients(values))


def _radius(terms: list[Number]) -> Number:
    """Where the last terms are lost in rounding, and the first do not cancel one another."""
    return min(SHARE * _convergence(terms), 0.5 * _overtaking(terms, 2, 2))


def _convergence(terms: list[Number]) -> Number:
    return _overtaking(terms, 2, TERMS // 2)


def _overtaking(terms: list[Number], leading: int, first: int) -> Number:
    """The least |z| at which a term from the `first` on outgrows all the `leading` ones."""
    logs = {n: float(mp.log(abs(term))) for n, term in enumerate(terms) if term}
    leaders = [j for j in logs if j < leading]
    crossings = (max((logs[j] - logs[n]) / (n - j) for j in leaders) for n in logs if n >= first)
    return mp.exp(min(crossings, default=mp.inf))

"""An expression as a sum of cofactors, each times a function of z = scale * u alone.

The functions are held as series. Whatever is no such function goes into a cofactor as it is.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import reduce

import sympy as sp

from symgen.equations.parts import distinct_parts
from symgen.symbolic.removable import laurent
from symgen.symbolic.removable.expansion import ANALYTIC, ARGUMENT, applied, constant, opened
from symgen.symbolic.removable.laurent import NoSeriesError, Number, Series, mp
from symgen.symbolic.removable.orders import Orders

Groups = dict[sp.Expr, Series]  # by cofactor
MOST_GROUPS = 64
_ONE = sp.S.One
_ADDING = (sp.sin, sp.cos, sp.sinh, sp.cosh)  # these have addition theorems


class Separator:
    """If the orders are `rooted`, z = scale * sqrt(u)."""

    def __init__(self, orders: Orders, scale: sp.Expr, u: sp.Expr) -> None:
        zero, power = orders.zero, 1 + orders.rooted
        self.pivot, self.scale, self.rooted = zero.pivot, scale, orders.rooted
        self.w = scale * (sp.sqrt(u) if orders.rooted else u)  # z, as the kernel has it
        # Where one of these is singular a function may leave its series, as sqrt(cos(z)**2) does.
        self.guards: list[Series] = []
        self._known: dict[sp.Expr, Groups] = {}
        self._known[zero.u] = {scale**-power: laurent.monomial(1, power)}
        shifted = _sum([self(zero.u), self(-zero.rest)])
        self._known[zero.pivot] = _times(shifted, _opaque(1 / zero.slope))

    def __call__(self, part: sp.Expr) -> Groups:
        if part not in self._known:
            try:
                self._known[part] = self._separate(part)
            except NoSeriesError:
                self._known[part] = _opaque(part)
        return self._known[part]

    def _separate(self, part: sp.Expr) -> Groups:
        if part.is_Add:
            return _sum(map(self, part.args))
        if not self._moves(part):
            return _opaque(part)
        if part.is_Mul:
            return reduce(_times, (self(f) if self._moves(f) else _opaque(f) for f in part.args))
        if (plain := opened(part)) is not part:
            groups = self(plain)
            return _opaque(part) if groups.keys() == {plain} else groups
        if part.is_Pow:
            return self._power(self(part.base), tidy(constant(part.exp)[0]))
        if type(part) not in ANALYTIC:
            raise NoSeriesError
        return self._call(part, self(part.args[-1]))

    def _moves(self, part: sp.Expr) -> bool:
        return bool(part.has(self.pivot))

    def _power(self, base: Groups, exponent: sp.Expr) -> Groups:
        if exponent.is_Integer and len(base) > 1 and 0 < exponent <= laurent.MOST_ORDERS:
            return reduce(_times, [base] * int(exponent))
        cofactor, series = _single(base)
        if not exponent.is_Integer:
            cofactor, series = _made_positive(cofactor, series)
            self.guards.append(laurent.power(series, -1))
        raised = laurent.power(series, constant(exponent)[0], self.rooted)
        carried = self.scale ** (series.order or 0)  # z has its sign, which a root would lose
        shed = self.scale ** -((series.order or 0) * exponent)
        return _sum([_times(_opaque((cofactor * carried) ** exponent * shed), {_ONE: raised})])

    def _call(self, call: sp.Expr, argument: Groups) -> Groups:
        if isinstance(call, sp.log):
            cofactor, inner = _made_positive(*_single(argument))
            self.guards.append(inner)
            return _sum([{_ONE: applied(call, inner)}, _opaque(sp.log(cofactor))])
        fixed = {k: f for k, f in argument.items() if k != 1 and f.is_constant}
        shift = sp.Add(*(k * tidy(f[0]) for k, f in fixed.items()))
        cofactor, inner = _single({k: f for k, f in argument.items() if k not in fixed})
        if cofactor != 1:
            raise NoSeriesError
        self.guards.append(inner)
        if not fixed or isinstance(call, sp.exp):
            return {sp.exp(shift): applied(call, inner)}
        if not isinstance(call, _ADDING):
            raise NoSeriesError
        other = sp.Dummy()
        products = sp.expand_trig(call.func(other + ARGUMENT)).args
        pairs = (term.as_independent(ARGUMENT) for term in products)
        return _sum(
            _times(_opaque(k.xreplace({other: shift})), {_ONE: applied(f, inner)}) for k, f in pairs
        )


def scales(expression: sp.Expr, orders: Orders) -> Iterator[sp.Expr]:
    """1, and then each scale that would leave the argument of some function free of symbols."""
    found = {_ONE}
    yield _ONE
    plain = Separator(orders, _ONE, orders.zero.u)
    for part in distinct_parts([expression]):
        if not (part.is_Pow or isinstance(part, ANALYTIC)) or not part.has(plain.pivot):
            continue
        part = opened(part) if part.is_Pow else part
        groups = plain(part.base if part.is_Pow else part.args[-1])
        moving = {k: f for k, f in groups.items() if not f.is_constant}
        is_relative = part.is_Pow or isinstance(part, sp.log)
        unit = sp.Add(*(k * tidy(f[0]) for k, f in groups.items())) if is_relative else _ONE
        try:
            cofactor, series = _single(moving)
        except NoSeriesError:
            continue
        if unit == 0 or not (power := series.first_power(1)) or cofactor.has(plain.pivot):
            continue
        ratio = (cofactor / unit).as_independent(*expression.free_symbols, as_Add=False)[1]
        powers = (factor.as_base_exp() for factor in sp.Mul.make_args(ratio))
        if (scale := sp.Mul(*(base ** (n / power) for base, n in powers))) not in found:
            found.add(scale)
            yield scale


def tidy(value: Number) -> sp.Expr:
    """A short fraction if one is within a rounding, so that equal cofactors look alike."""
    if mp.im(value):
        raise NoSeriesError
    value = mp.re(value)
    if abs(value) < 1e6:
        near = Fraction(float(value)).limit_denominator(1000)
        if abs(value * near.denominator - near.numerator) <= 2.0**-52 * abs(near.numerator):
            return sp.Rational(near.numerator, near.denominator)
    return sp.Float(mp.nstr(value, 20), 17)


def _opaque(part: sp.Expr) -> Groups:
    number, cofactor = part.as_independent(*part.free_symbols, as_Add=False)
    if part.is_number:
        number, cofactor = part, _ONE
    growths = [g for g in sp.Mul.make_args(cofactor) if isinstance(g, sp.exp | sp.sin | sp.cos)]
    floats = {x: tidy(constant(x)[0]) for growth in growths for x in growth.atoms(sp.Float)}
    return {cofactor.xreplace({x: y for x, y in floats.items() if y.is_Rational}): constant(number)}


def _sum(addends: Iterable[Groups]) -> Groups:
    terms = defaultdict(list)
    for groups in addends:
        for cofactor, series in groups.items():
            terms[cofactor].append(series)
    if len(terms) > MOST_GROUPS:
        raise NoSeriesError
    sums = {k: laurent.total(fs) if len(fs) > 1 else fs[0] for k, fs in terms.items()}
    return {cofactor: series for cofactor, series in sums.items() if series.order is not None}


def _times(a: Groups, b: Groups) -> Groups:
    return _sum(
        {cofactor: laurent.product(number, laurent.product(f, g))}
        for j, f in a.items()
        for k, g in b.items()
        for cofactor, number in _opaque(j * k).items()
    )


def _single(groups: Groups) -> tuple[sp.Expr, Series]:
    """One cofactor and one function, if the functions are all proportional."""
    if not groups:
        raise NoSeriesError
    (cofactor, series), *others = groups.items()
    for k, f in others:
        ratio = laurent.product(f, laurent.power(series, -1))
        if not ratio.is_constant:
            raise NoSeriesError
        cofactor += k * tidy(ratio[0])
    if others and (simple := sp.cancel(cofactor)).is_number:
        return _ONE, laurent.product(constant(simple), series)
    return cofactor, series


def _made_positive(cofactor: sp.Expr, series: Series) -> tuple[sp.Expr, Series]:
    """So that a root or a logarithm may be taken of each alone."""
    if mp.re(series[series.order or 0]) > 0:
        return cofactor, series
    return -cofactor, laurent.product(laurent.monomial(-1), series)

"""The Laurent series of a sympy expression. A function needs only its value and its slope."""

from collections.abc import Callable, Mapping
from functools import cache, lru_cache, reduce

import sympy as sp

from symgen.symbolic.removable import laurent
from symgen.symbolic.removable.laurent import NoSeriesError, Series, mp

ARGUMENT = sp.Dummy("argument")
LARGEST_ARGUMENT = 1e6  # past this a function may take long, or give a number of endless digits
NOISIEST = 1e-12

# mpmath has these under the same names. They are analytic in their last argument.
_DIRECT = (
    *(sp.exp, sp.log, sp.sin, sp.cos, sp.asin, sp.acos, sp.atan, sp.erf, sp.erfc),
    *(sp.sinh, sp.cosh, sp.tanh, sp.sech, sp.asinh, sp.acosh, sp.atanh),
    *(sp.gamma, sp.loggamma, sp.polygamma, sp.besselj, sp.bessely, sp.besseli, sp.besselk),
)
# These hide a division.
_QUOTIENTS: dict[type, Callable[..., sp.Expr]] = {
    sp.tan: lambda u: sp.sin(u) / sp.cos(u),
    sp.cot: lambda u: sp.cos(u) / sp.sin(u),
    sp.sec: lambda u: 1 / sp.cos(u),
    sp.csc: lambda u: 1 / sp.sin(u),
    sp.coth: lambda u: sp.cosh(u) / sp.sinh(u),
    sp.csch: lambda u: 1 / sp.sinh(u),
    sp.sinc: lambda u: sp.sin(u) / u,
    sp.jn: lambda n, u: sp.expand_func(sp.jn(n, ARGUMENT)).xreplace({ARGUMENT: u}),
}
WITH_POLES = (sp.tan, sp.cot, sp.sec, sp.csc, sp.coth, sp.csch)
ANALYTIC = (*_DIRECT, *_QUOTIENTS)


def opened(part: sp.Expr) -> sp.Expr:
    """`part` with its division, or the exp of a symbolic power, in plain sight."""
    if type(part) in _QUOTIENTS:
        return _QUOTIENTS[type(part)](*part.args)
    if part.is_Pow and not part.exp.is_number:
        return sp.exp(part.exp * sp.log(part.base), evaluate=False)
    return part


class Expander:
    """Expands expressions in the parts whose series are `known`."""

    def __init__(self, known: Mapping[sp.Expr, Series], positive: bool = False) -> None:
        self.known = dict(known)
        self.positive = positive  # whether z is

    def __call__(self, part: sp.Expr) -> Series:
        if part not in self.known:
            self.known[part] = self.expand(part)
        return self.known[part]

    def expand(self, part: sp.Expr) -> Series:
        if part.is_number:
            return constant(part)
        if part.is_Add:
            return laurent.total([self(term) for term in part.args])
        if part.is_Mul:
            return reduce(laurent.product, map(self, part.args))
        if (plain := opened(part)) is not part:
            return self(plain)
        if part.is_Pow:
            return laurent.power(self(part.base), constant(part.exp)[0], self.positive)
        return self.call(part)

    def call(self, part: sp.Expr) -> Series:
        if type(part) not in _DIRECT:
            raise NoSeriesError
        return applied(part, self(part.args[-1]))


class _Slopes(Expander):
    """For the functions in a slope, whose own slopes may go on without end, as Bessel's do."""

    def call(self, part: sp.Expr) -> Series:
        inner = self(part.args[-1])
        noise = min(inner.noise * max(1.0, float(abs(inner[0]))), NOISIEST)
        slope = cache(lambda: self(_slope(part)))
        return laurent.integral(_value(part, inner[0], inner.noise), slope, inner, noise)


def applied(call: sp.Expr, inner: Series) -> Series:
    """The function of `call`, with `inner` as its last argument."""
    orders = call.args[:-1]
    if type(call) not in _DIRECT or not all(order.is_Number for order in orders):
        raise NoSeriesError
    if (inner.order or 0) < 0 or abs(inner[0]) > LARGEST_ARGUMENT:
        raise NoSeriesError
    function = call.func(*orders, ARGUMENT)
    slopes = _Slopes({ARGUMENT: inner})
    if inner.end and (slopes(_slope(function)).order or 0) < 0:
        raise NoSeriesError
    return slopes(function)


@lru_cache(maxsize=1 << 10)
def constant(number: sp.Expr) -> Series:
    value = number.evalf(mp.dps)
    if not value.is_Number or not value.is_finite:
        raise NoSeriesError
    noise = laurent.ROUNDED if number.has(sp.Float) else laurent.EXACT
    return laurent.monomial(mp.mpf(sp.Float(value, mp.dps)._mpf_), noise=noise)


@lru_cache(maxsize=1 << 10)
def _slope(call: sp.Expr) -> sp.Expr:
    return call.fdiff(len(call.args))


def _value(call: sp.Expr, at: laurent.Number, noise: float) -> laurent.Number:
    """Zero if the function has a zero within rounding, as sin has at 3.141592653589793."""
    function, orders = getattr(mp, type(call).__name__), [constant(n)[0] for n in call.args[:-1]]
    try:
        value = function(*orders, at)
        beside = function(*orders, at + at * noise) if abs(value) < 1e-6 else value
    except (ValueError, ZeroDivisionError) as error:
        raise NoSeriesError from error
    if not mp.isfinite(value):
        raise NoSeriesError
    return mp.zero if abs(value) < abs(beside - value) else value

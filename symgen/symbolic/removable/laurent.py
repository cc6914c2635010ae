"""Laurent series in one variable z, to many digits, with each term computed when it is asked for.

A sum that cancels to the rounding of the user's floats is zero. That is how 0.01*u + 0.55 and
1 - 0.00408...*exp(-0.1*u) come to vanish at one point.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import mpmath

mp = mpmath.MPContext()
mp.dps = 50
Number = Any  # one of mp's

EXACT = 1e-40  # the relative error of a series with no float in it
ROUNDED = 1e-14  # and of one with floats, which sympy prints to 15 digits
MOST_ORDERS = 16  # a series that begins with more zeros counts as zero


class NoSeriesError(Exception):
    """The expression has no Laurent series here, or none that can be found."""


class Series:
    """`series[n]` is the coefficient of z**n. It is zero unless start <= n <= end."""

    def __init__(self, start: int, end: float, noise: float, rule: Callable[[int], Number]) -> None:
        self.start, self.end, self.noise, self._rule = start, end, noise, rule
        self._terms: list[Number] = []

    def __getitem__(self, n: int) -> Number:
        if not self.start <= n <= self.end:
            return mp.zero
        while len(self._terms) <= n - self.start:
            self._terms.append(self._rule(self.start + len(self._terms)))
        return self._terms[n - self.start]

    @cached_property
    def order(self) -> int | None:
        """The lowest power that it holds, or None if it is zero."""
        return self.first_power(self.start)

    def first_power(self, start: int) -> int | None:
        last = int(min(self.end, max(start, 0) + MOST_ORDERS))
        return next((n for n in range(start, last + 1) if self[n]), None)

    @property
    def is_constant(self) -> bool:
        return self.order is None or (self.order == 0 and self.first_power(1) is None)


def monomial(coefficient: Number, power: int = 0, noise: float = EXACT) -> Series:
    value = mp.convert(coefficient)
    return Series(power, power, noise, lambda n: value)


def total(terms: Sequence[Series]) -> Series:
    noise = max(term.noise for term in terms)
    start, end = min(term.start for term in terms), max(term.end for term in terms)
    return Series(start, end, noise, lambda n: _sum([term[n] for term in terms], noise))


def product(a: Series, b: Series) -> Series:
    noise = max(a.noise, b.noise)

    def term(n: int) -> Number:
        terms = []
        for j in range(int(max(a.start, n - b.end)), int(min(a.end, n - b.start)) + 1):
            if a[j] and b[n - j]:
                terms.append(a[j] * b[n - j])
        return _sum(terms, noise)

    return Series(a.start + b.start, a.end + b.end, noise, term)


def power(base: Series, exponent: Number, positive: bool = False) -> Series:
    """By Miller's recurrence. The root of z**2 is z only if z is known to be `positive`."""
    if exponent == 2:  # asks for no term yet, as the slope of tanh needs
        return product(base, base)
    if (order := base.order) is None:
        raise NoSeriesError
    whole = mp.isint(exponent)
    if order and not (whole or (positive and mp.isint(order * exponent))):
        raise NoSeriesError
    start = int(order * exponent) if order else 0
    end = base.end * int(exponent) if whole and exponent > 0 else math.inf

    def term(n: int) -> Number:
        if not (k := n - start):
            return base[order] ** exponent
        steps = [j for j in range(1, int(min(k, base.end - order)) + 1) if base[order + j]]
        terms = [((exponent + 1) * j - k) * base[order + j] * result[n - j] for j in steps]
        return _sum(terms, base.noise) / (k * base[order])

    result = Series(start, start if base.end == order else end, base.noise, term)
    return result


def integral(value: Number, slope: Callable[[], Series], inner: Series, noise: float) -> Series:
    """f(inner), from f's value at z = 0 and the series of f'(inner), which may refer to it."""

    def term(n: int) -> Number:
        terms = []
        for j in range(1, int(min(n, inner.end)) + 1):
            if inner[j]:
                terms.append(j * inner[j] * slope()[n - j])
        return _sum(terms, noise) / n if n else value

    return Series(0, math.inf if inner.end else 0, noise, term)


def _sum(terms: list[Number], noise: float) -> Number:
    if len(terms) < 2:
        return terms[0] if terms else mp.zero
    value = mp.fsum(terms)
    return value if abs(value) > noise * mp.fsum(terms, absolute=True) else mp.zero

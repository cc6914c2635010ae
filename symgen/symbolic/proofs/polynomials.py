"""An exact test for zero, by arithmetic on polynomials, which is far quicker than `expand`."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from functools import cache, reduce
from math import lcm, prod
from typing import NamedTuple

import sympy as sp
from sympy.polys.rings import PolyElement

WAVES = (sp.exp, sp.sin, sp.cos, sp.sinh, sp.cosh, sp.tanh, sp.coth)


class Quotient(NamedTuple):
    """The denominator stays in factors, so that a sum needs no greatest common divisor."""

    above: PolyElement
    below: Counter[PolyElement]


class Polynomials:
    """Writes `expressions` as quotients of polynomials with whole coefficients.

    Each of the `rules` says what polynomial a monomial equals, and rewriting by them must end.
    Sines, cosines and their hyperbolic kin become rational in exponentials. Anything else that is
    not a sum, a product or a whole power is an unknown, so no identity is ever wrongly accepted.
    """

    def __init__(self, expressions: Iterable[sp.Expr], rules: Mapping[sp.Expr, sp.Expr]) -> None:
        leaves = _leaves([*expressions, *rules, *rules.values()])
        self._meanings = _as_powers([leaf for leaf in leaves if isinstance(leaf, WAVES)])
        leaves = _leaves(self._meanings.get(leaf, leaf) for leaf in leaves)
        self._ring, *unknowns = sp.ring(sp.symbols(f"x:{len(leaves) + 1}"), sp.ZZ)
        named = dict(zip(leaves, unknowns, strict=False))
        self._known = {leaf: Quotient(x, Counter()) for leaf, x in named.items()}
        self._rules = [
            (self._quotient(old).above, self._quotient(new)) for old, new in rules.items()
        ]
        self._rules += [
            (x**2, self._quotient(surd**2))
            for surd, x in named.items()
            if surd.is_number and (surd**2).is_Integer
        ]
        assert not any(new.below for _, new in self._rules)

    def is_zero(self, expression: sp.Expr) -> bool:
        above, below = self._quotient(expression)
        return not self._rewritten(above) and all(map(self._rewritten, below))

    def _rewritten(self, polynomial: PolyElement) -> PolyElement:
        ring, before = self._ring, None
        while polynomial is not before:
            before = polynomial
            for old, new in self._rules:
                [divisor] = old
                multiples = {
                    rest: coefficient
                    for monomial, coefficient in polynomial.items()
                    if (rest := ring.monomial_div(monomial, divisor)) is not None
                }
                if multiples:
                    polynomial = polynomial + ring.dtype(multiples) * (new.above - old)
        return polynomial

    def _quotient(self, expression: sp.Expr) -> Quotient:
        if expression not in self._known:
            self._known[expression] = self._converted(expression)
        return self._known[expression]

    def _converted(self, expression: sp.Expr) -> Quotient:
        if expression in self._meanings:
            return self._quotient(self._meanings[expression])
        if expression.is_Rational:
            primes = {self._ring(p): n for p, n in sp.factorint(expression.q).items()}
            return Quotient(self._ring(expression.p), Counter(primes))
        if expression.is_Pow:
            return self._power(self._quotient(expression.base), int(expression.exp))
        parts = [self._quotient(part) for part in expression.args]
        if expression.is_Mul:
            below = sum((part.below for part in parts), Counter[PolyElement]())
            return Quotient(prod(sorted((part.above for part in parts), key=len)), below)
        below = reduce(Counter.__or__, (part.below for part in parts))
        return Quotient(sum(p.above * self._product(below - p.below) for p in parts), below)

    def _power(self, base: Quotient, power: int) -> Quotient:
        above, below = base
        if power < 0:
            above, below = self._product(below), Counter([above])
        return Quotient(above ** abs(power), Counter({f: n * abs(power) for f, n in below.items()}))

    def _product(self, factors: Counter[PolyElement]) -> PolyElement:
        return prod((factor**n for factor, n in factors.items()), start=self._ring.one)


def _leaves(expressions: Iterable[sp.Expr]) -> list[sp.Expr]:
    """The unknowns in which the expressions are rational, in the order that they are met."""
    seen, leaves = set(), []

    def visit(part: sp.Expr) -> None:
        if part in seen or part.is_Rational:
            return
        seen.add(part)
        if part.is_Add or part.is_Mul or (part.is_Pow and part.exp.is_Integer):
            for argument in part.args:
                visit(argument)
        else:
            leaves.append(part)

    for expression in expressions:
        visit(expression)
    return leaves


def _as_powers(waves: list[sp.Expr]) -> dict[sp.Expr, sp.Expr]:
    """Each wave in powers of unknowns: one exp(term/n) for each term that an exponent has."""
    forms = {wave: _in_exponentials(wave) for wave in waves}
    exponents = {
        power: sp.expand(power.exp).as_coefficients_dict()
        for form in forms.values()
        for power in form.atoms(sp.exp)
    }
    divisors: dict[sp.Expr, int] = defaultdict(lambda: 1)
    for terms in exponents.values():
        for term, multiple in terms.items():
            divisors[term] = lcm(divisors[term], sp.denom(multiple))
    unknowns = {term: sp.Dummy() for term in divisors}
    powers = {
        power: sp.Mul(*(unknowns[term] ** (n * divisors[term]) for term, n in terms.items()))
        for power, terms in exponents.items()
    }
    return {wave: form.xreplace(powers) for wave, form in forms.items()}


@cache
def _in_exponentials(wave: sp.Expr) -> sp.Expr:
    return wave.rewrite(sp.exp, deep=False)

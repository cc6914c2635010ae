"""Where a divisor may vanish. These are guesses, and a series then tells which are right."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import sympy as sp

from symgen.equations.parts import distinct_parts, is_root
from symgen.symbolic.removable.expansion import ANALYTIC, WITH_POLES, opened

MOST_FACTORED = 4  # the highest power, and number of terms, of a polynomial that is factorised


class Zero(NamedTuple):
    """The surface u = 0. As u = slope * pivot + rest, the pivot can give way to u."""

    u: sp.Expr
    pivot: sp.Expr
    slope: sp.Expr
    rest: sp.Expr
    is_angle: bool = False  # whether the divisor vanishes again after each turn of u


@lru_cache(maxsize=1 << 16)
def divisors(part: sp.Expr) -> tuple[sp.Expr, ...]:
    """What a sum or a product divides by, other than inside the arguments of its functions."""
    if isinstance(part, WITH_POLES):
        return divisors(opened(part))
    if part.is_number or not (part.is_Add or part.is_Mul or part.is_Pow):
        return ()
    if part.is_Pow and not part.exp.is_Number:
        return ()
    own = [part.base] if part.is_Pow and part.exp.is_negative else []
    return tuple(dict.fromkeys([*own, *(d for inner in part.args for d in divisors(inner))]))


def suspects(term: sp.Expr) -> Iterator[Zero]:
    """The zeros of a term's divisors. Those of exp(u) - 2 or cos(u) may show only above it."""
    open_ended = False
    for divisor in divisors(term):
        if not _is_softened(divisor):
            yield from zeros(divisor)
            open_ended |= is_transcendental(divisor)
    for factor in sp.Mul.make_args(term) if open_ended else ():
        yield from zeros(factor)


@lru_cache(maxsize=1 << 14)
def is_transcendental(part: sp.Expr) -> bool:
    """Roots count as such."""
    return any(is_root(each) or isinstance(each, ANALYTIC) for each in distinct_parts([part]))


@lru_cache(maxsize=1 << 14)
def zeros(part: sp.Expr) -> tuple[Zero, ...]:
    return tuple(dict.fromkeys(_zeros(part)))


def _zeros(part: sp.Expr) -> Iterator[Zero]:
    if part.is_number or isinstance(part, sp.exp):
        return
    if part.is_Pow:
        yield from zeros(part.base) if part.exp.is_positive else ()
    elif part.is_Mul or (part := _factorised(part)).is_Mul:
        yield from (zero for factor in part.args for zero in zeros(factor))
    elif part.is_Pow:
        yield from zeros(part)
    else:
        for call in map(opened, distinct_parts([part])):
            yield from _of_call(call)
        yield from _of_exponentials(part)
        yield from _solved(part)


def _of_call(call: sp.Expr) -> Iterator[Zero]:
    if isinstance(call, sp.Mul):  # a quotient, as tan is
        for factor in call.args:
            yield from _of_call(factor.as_base_exp()[0])
    if type(call) not in ANALYTIC:
        return
    argument = call.args[-1]
    if isinstance(call, sp.sin | sp.cos):
        for quarters in (0, 2) if isinstance(call, sp.sin) else (0, 2, 1, -1):
            shifted = argument - quarters * sp.pi / 2
            yield from (zero._replace(is_angle=True) for zero in _solved(shifted))
    yield from zeros(argument - 1 if isinstance(call, sp.log) else argument)


def _of_exponentials(part: sp.Expr) -> tuple[Zero, ...]:
    """sympy takes the shift out of an exponent, as a factor. This puts it back."""
    if not (part.is_Add and len(part.args) == 2 and part.has(sp.exp)):
        return ()
    number, ratio = (-part.args[0] / part.args[1]).as_independent(*part.free_symbols, as_Add=False)
    factors = sp.Mul.make_args(ratio)
    if not (number.is_positive and all(isinstance(factor, sp.exp) for factor in factors)):
        return ()
    return zeros(sp.Add(sp.log(number), *(factor.exp for factor in factors)))


def _solved(u: sp.Expr) -> Iterator[Zero]:
    """The pivot is a symbol if one serves, or else a factor such as the x**2 of x**2 + y**2."""
    terms = sp.Add.make_args(u)
    factors = {
        factor for term in terms for factor in sp.Mul.make_args(term) if not factor.is_number
    }
    for pivot in sorted(factors, key=lambda f: (not f.is_Symbol, sp.default_sort_key(f))):
        holding = [term for term in terms if term.has(pivot)]
        if pivot.is_Add or not all(pivot in sp.Mul.make_args(term) for term in holding):
            continue
        if not (slope := sp.Add(*(term / pivot for term in holding))).has(pivot):
            yield Zero(u, pivot, slope, sp.Add(*(term for term in terms if term not in holding)))
            return


def _factorised(part: sp.Expr) -> sp.Expr:
    """A product if `part` is a sum with a common factor, or a small polynomial that has factors."""
    if not part.is_Add:
        return part
    bases = [{factor.as_base_exp()[0] for factor in sp.Mul.make_args(t)} for t in part.args]
    powers = part.atoms(sp.Pow)
    if any(not base.is_number for base in set.intersection(*bases)):
        factored = sp.factor_terms(part)
    elif (
        0 < len(powers) <= len(part.args) <= MOST_FACTORED
        and all(p.base.is_Atom and p.exp.is_Integer and 0 < p.exp <= MOST_FACTORED for p in powers)
        and not (is_transcendental(part) or all(map(_is_unsigned, part.args)))
    ):
        factored = sp.factor(part)
    else:
        return part
    factored = factored.as_coeff_Mul()[1]
    return part if factored.is_Add else factored


def _is_softened(part: sp.Expr) -> bool:
    """Whether it is plainly positive. sympy's own test would take most of the search's time."""
    terms = sp.Add.make_args(part)
    floors = (term.is_number or isinstance(opened(term), sp.exp) for term in terms)
    return all(map(_is_unsigned, terms)) and any(floors)


def _is_unsigned(term: sp.Expr) -> bool:
    number, factors = term.as_coeff_mul(rational=False)
    return number > 0 and all(
        isinstance(opened(f), sp.exp | sp.cosh) or (f.is_Pow and f.exp.is_even) for f in factors
    )

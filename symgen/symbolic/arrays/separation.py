"""The terms of a sum over j as products: of the site alone, of a constant link, and of j alone."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple

import sympy as sp

from symgen.equations.arrays.indices import Axis, free_indices, substituted

MOST_TERMS = 64
ONE = sp.S.One


class Term(NamedTuple):
    outer: sp.Expr = ONE
    link: sp.Expr = ONE
    inner: sp.Expr = ONE
    is_centred: bool = False  # then it keeps its digits only if all sites are linked alike

    def times(self, other: "Term") -> "Term":
        products = (a * b for a, b in zip(self[:3], other[:3], strict=True))
        return Term(*products, self.is_centred or other.is_centred)  # type: ignore[call-arg]


class Inseparable(Exception):
    pass


class Separator:
    """`is_inner` says what can be computed once for each j, whatever the site."""

    def __init__(
        self,
        axis: Axis,
        is_inner: Callable[[sp.Basic], bool],
        is_constant: Callable[[sp.Basic], bool],
    ) -> None:
        self._axis, self._is_inner, self._is_constant = axis, is_inner, is_constant

    def __call__(self, part: sp.Expr) -> list[Term]:
        kind = self._kind(part)
        if kind == "link" and isinstance(part, sp.sin | sp.cos):  # as in cos(2 pi (i - j)/n)
            return (
                self._wave(part) if self._addends(part.args[0])["link"] == 0 else [Term(link=part)]
            )
        if kind in ("outer", "inner") or (kind and not (part.is_Add or part.is_Mul)):
            return [Term(**{kind: part})]
        if part.is_Add:
            return [term for addend in part.args for term in self(addend)]
        if part.is_Mul:
            is_product = sum(self._kind(x) is None and x.is_Add for x in part.args) > 1
            return _multiplied(map(self._centred if is_product else self, part.args))
        if part.is_Pow and part.exp.is_Integer and 1 < part.exp <= 6:
            return _multiplied([self._centred(part.base)] * int(part.exp))
        if isinstance(part, sp.sin | sp.cos):
            return self._wave(part)
        if isinstance(part, sp.exp):
            outer, inner = self._about_a_site(part.args[0])
            return [Term(sp.exp(outer), ONE, sp.exp(inner), is_centred=True)]
        if isinstance(part, sp.Piecewise):
            return self._pieces(part)
        raise Inseparable

    def _kind(self, part: sp.Basic) -> str | None:
        if self._axis.symbol not in free_indices(part):
            return "outer"
        return "inner" if self._is_inner(part) else "link" if self._is_constant(part) else None

    def _addends(self, total: sp.Expr) -> dict[str, sp.Expr]:
        found = dict.fromkeys(Term._fields[:3], sp.S.Zero)
        for whole in sp.Add.make_args(total):
            spread = (
                whole
                if self._kind(whole) in ("outer", "inner")
                else sp.expand_mul(whole, deep=False)
            )
            for addend in sp.Add.make_args(spread):
                if (kind := self._kind(addend)) is None:
                    raise Inseparable
                found[kind] += addend
        return found

    def _wave(self, wave: sp.Expr) -> list[Term]:
        """By the addition theorem, with a sine and a cosine from each of the three."""
        terms = []
        angles = self._addends(wave.args[0])
        for sines in itertools.product((0, 1), repeat=3):
            quarter_turns = sum(sines) - isinstance(wave, sp.sin)
            outer, link, inner = (
                (sp.sin if is_sine else sp.cos)(angle)
                for is_sine, angle in zip(sines, angles.values(), strict=True)
            )
            if quarter_turns % 2 == 0 and 0 not in (outer, link, inner):
                terms.append(Term((-1) ** (quarter_turns // 2) * outer, link, inner))
        return terms

    def _about_a_site(self, difference: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """x[j] - x[i] as (x[0] - x[i]) + (x[j] - x[0]), so that a common offset costs no digits."""
        parts = self._addends(difference)
        centre = substituted(parts["inner"], {self._axis.symbol: self._axis.first})
        if parts["link"] != 0 or not self._is_inner(parts["inner"] - centre):
            raise Inseparable
        return parts["outer"] + centre, parts["inner"] - centre

    def _centred(self, factor: sp.Expr) -> list[Term]:
        if self._kind(factor) or not factor.is_Add or factor.has(sp.sin, sp.cos):
            return self(factor)
        outer, inner = self._about_a_site(factor)
        return [Term(outer=outer, is_centred=True), Term(inner=inner, is_centred=True)]

    def _pieces(self, pieces: sp.Piecewise) -> list[Term]:
        """The conditions go to the one factor that they depend on."""
        conditions = [condition for _, condition in pieces.args]
        kind = self._kind(sp.Tuple(*conditions))
        if kind is None or conditions[-1] is not sp.true:
            raise Inseparable

        def masked(term: Term, place: int) -> Term:
            own = [getattr(term, kind) if n == place else 0 for n in range(len(conditions))]
            return term._replace(**{kind: sp.Piecewise(*zip(own, conditions, strict=True))})

        values = [value for value, _ in pieces.args]
        return [masked(term, n) for n, x in enumerate(values) if x != 0 for term in self(x)]


def _multiplied(factors: Iterable[list[Term]]) -> list[Term]:
    terms = [Term()]
    for factor in factors:
        terms = gathered((a.times(b) for a in terms for b in factor), ["outer"])
        if len(terms) > MOST_TERMS:
            raise Inseparable
    return terms


def gathered(terms: Iterable[Term], kinds: Iterable[str] = ("outer", "inner")) -> list[Term]:
    """Add up the terms that differ only in one factor, for each of these in turn."""
    terms = [*map(_with_numbers_outside, terms)]
    for kind in kinds:
        alike = defaultdict(list)
        for term in terms:
            alike[term._replace(**{kind: ONE})].append(getattr(term, kind))
        terms = [term._replace(**{kind: sp.Add(*factors)}) for term, factors in alike.items()]
    return [term for term in terms if 0 not in term[:3]]


def _with_numbers_outside(term: Term) -> Term:
    (a, link), (b, inner) = term.link.as_coeff_Mul(), term.inner.as_coeff_Mul()
    return Term(a * b * term.outer, link, inner, term.is_centred)

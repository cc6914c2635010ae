"""Find each removable 0/0, and put a seam in its place: a series near it, the formula beyond."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

import sympy as sp

from symgen.equations.model import Model, right_sides
from symgen.equations.parts import distinct_parts, symbols_in
from symgen.equations.seams import Seam, Unmended, Wrapped, has_seams
from symgen.symbolic.removable.expansion import WITH_POLES
from symgen.symbolic.removable.laurent import NoSeriesError
from symgen.symbolic.removable.orders import Orders, orders_for
from symgen.symbolic.removable.patches import Patch, patch
from symgen.symbolic.removable.zeros import Zero, divisors, is_transcendental, suspects, zeros


@lru_cache(maxsize=64)
def mended(model: Model) -> Model:
    """The model that a kernel computes. One with no 0/0 is returned as it is."""
    sides = right_sides(model)
    if not any(map(_divides, distinct_parts(sides))) or has_seams(sides):
        return model
    mend = Mender(model.parameters)
    rates = tuple(map(mend, model.rates))
    mass = None if model.mass is None else model.mass.applyfunc(mend)
    is_same = rates == model.rates and mass == model.mass
    return model if is_same else replace(model, rates=rates, mass=mass)


class Mender:
    """Mends expressions, but not on the surfaces that are `done`, from which a seam keeps them."""

    def __init__(self, parameters: Iterable[sp.Symbol], done: tuple[Orders, ...] = ()) -> None:
        self._parameters = frozenset(parameters)
        self._done = done
        self._known: dict[sp.Basic, sp.Basic] = {}

    def __call__(self, part: sp.Basic) -> sp.Basic:
        if not part.args or part.is_number or isinstance(part, Seam):
            return part
        if part not in self._known:
            self._known[part] = self._mend(part)
        return self._known[part]

    def _mend(self, part: sp.Basic) -> sp.Basic:
        holders = _holders(part) if (part.is_Add or part.is_Mul) and divisors(part) else {}
        if any(len(each) > 1 for each in holders.values()):
            terms = sp.Add.make_args(part)
            for zero in dict.fromkeys(zero for term in terms for zero in suspects(term)):
                fewest = min((holders.get(symbol, []) for symbol in symbols_in(zero.u)), key=len)
                if found := self._cancelling(part, fewest, zero):
                    return self._removed(part, *found)
        arguments = tuple(map(self, part.args))
        whole = part if arguments == part.args else part.func(*arguments)
        if holders and part.is_Mul and (pole := self._may_meet(part)):
            return Unmended(pole.u, whole)
        return whole

    def _may_meet(self, product: sp.Expr) -> Zero | None:
        """A pole that some values of the parameters cancel, as in (V - a)/(1 - exp(b - V))."""
        above = [zero for factor in product.args for zero in zeros(factor)]
        for divisor in filter(is_transcendental, divisors(product)):
            for pole in zeros(divisor) if divisor.is_Add and divisor.has(sp.exp) else ():
                is_near = any(self._are_parallel(zero.u, pole.u) for zero in above)
                if is_near and self._is_new(pole, divisor):
                    return pole
        return None

    def _are_parallel(self, u: sp.Expr, v: sp.Expr) -> bool:
        """Whether the parameters alone set the distance between the zeros of u and v."""
        moving = symbols_in(u) - self._parameters
        if not moving or moving != symbols_in(v) - self._parameters:
            return False
        x = min(moving, key=str)
        gap = symbols_in(sp.expand_mul(u * v.diff(x) - v * u.diff(x)))
        return bool(gap) and gap <= self._parameters

    def _is_new(self, pole: Zero, divisor: sp.Expr) -> bool:
        is_done = any(done.of(pole.u) > 0 for done in self._done)
        return not is_done and orders_for(pole, [divisor]).of(divisor) > 0

    def _cancelling(
        self, part: sp.Expr, among: list[sp.Expr], zero: Zero
    ) -> tuple[list[sp.Expr], Orders] | None:
        """The terms whose poles cancel at `zero`, or the factors whose zeros and poles do."""
        near = [
            arg for arg in among if symbols_in(zero.u) <= symbols_in(arg) and arg.has(zero.pivot)
        ]
        if len(near) < 2 or self._is_plain(near, zero):
            return None
        if any(done.of(zero.u) > 0 for done in self._done):
            return None
        orders = orders_for(zero, near)
        each = {arg: n for arg in near if (n := orders.of(arg)) < 0 or (n and part.is_Mul)}
        if len(each) < 2:
            return None
        worst = min(each.values()) if part.is_Add else sum(min(n, 0) for n in each.values())
        left = orders.of(part.func(*each))
        # A pole in r = sqrt(x**2 + y**2) may be all that a cofactor x needs to stay finite.
        is_removable = worst < 0 and left > worst and (left >= 0 or orders.rooted)
        return (list(each), orders) if is_removable else None

    def _is_plain(self, parts: Sequence[sp.Expr], zero: Zero) -> bool:
        """Whether u comes only in powers, as in Lennard-Jones forces or the masses of a linkage."""
        factors = [f for part in parts for f in sp.Mul.make_args(part) if f.has(zero.pivot)]
        if all(factor.as_base_exp()[0] == zero.u for factor in factors):
            return True
        return zero.u in self._parameters and not any(
            inner.has(zero.u) and is_transcendental(inner)
            for inner in distinct_parts(factors)
            if not (inner.is_Add or inner.is_Mul or (inner.is_Pow and inner.exp.is_Integer))
        )

    def _removed(self, part: sp.Expr, involved: list[sp.Expr], orders: Orders) -> sp.Expr:
        """`part`, with the terms or factors that are `involved` in a 0/0 behind a seam."""
        zero, far = orders.zero, part.func(*involved)
        others = part.func(*(arg for arg in part.args if arg not in involved))
        if part.is_Mul and not orders.divides_by_zero(reduced := sp.factor_terms(far)):
            return self(reduced * others)  # a common factor was all, as in x/(x + x**2)
        with suppress(NoSeriesError):
            u = Wrapped(zero.u) if zero.is_angle and _is_periodic(far, zero) else zero.u
            found = patch(far, orders, u)
            if part.is_Add:
                return self._seam(found, far, orders) + self(others)
            # The series of sin(x y)/x has a factor y, which a divisor y must meet.
            scale = symbols_in(found.w) if symbols_in(found.w) > symbols_in(zero.u) else frozenset()
            akin = sp.Mul(
                *(f for f in sp.Mul.make_args(others) if scale and symbols_in(f) <= scale)
            )
            found = found._replace(near=found.near * akin)
            return self._seam(found, far * akin, orders) * self(others / akin)
        with suppress(NoSeriesError):
            if part.is_Mul and not orders.rooted:
                # As for sin(a u)/sin(b u): each factor sheds its power of u, at a scale of its own.
                shed = [factor / zero.u ** orders.of(factor) for factor in involved]
                seams = [self._seam(patch(each, orders, zero.u), each, orders) for each in shed]
                return sp.Mul(zero.u ** orders.of(far), *seams, self(others))
        left = Mender(self._parameters, (*self._done, orders))(far)
        is_constant = symbols_in(zero.u) <= self._parameters
        return part.func(left if is_constant else Unmended(zero.u, left), self(others))

    def _seam(self, found: Patch, far: sp.Expr, orders: Orders) -> sp.Expr:
        w, radius, near = found
        near = near.xreplace(
            {
                each: self._seam(Patch(*each.args[:3]), each.args[3], orders)
                for each in near.atoms(Seam)
            }
        )
        factors = (f.as_base_exp() for f in sp.Mul.make_args(w))
        kept = [
            z for base, power in factors if power.is_positive for z in zeros(base) if z.u == base
        ]
        done = (*self._done, orders, *(orders_for(zero, []) for zero in kept))
        return Seam(self(w), radius, self(near), Mender(self._parameters, done)(far))


def _divides(part: sp.Basic) -> bool:
    return isinstance(part, WITH_POLES) or bool(part.is_Pow and part.exp.is_negative)


def _holders(part: sp.Expr) -> dict[sp.Symbol, list[sp.Expr]]:
    """By symbol, the factors that hold it, or the terms that divide by something that does."""
    holders = defaultdict(list)
    for argument in part.args:
        places = divisors(argument) if part.is_Add else [argument]
        for symbol in frozenset().union(*map(symbols_in, places)):
            holders[symbol].append(argument)
    return holders


def _is_periodic(expression: sp.Expr, zero: Zero) -> bool:
    turned = expression.xreplace({zero.pivot: zero.pivot + 2 * sp.pi / zero.slope})
    return bool(turned == expression or sp.expand_mul(turned) == sp.expand_mul(expression))

"""The one classifier of what is not smooth: each such term becomes a smooth one in a held side.

A switch has a guard, and its side is the guard's sign. Between events the side is a constant, so
the equations are analytic within every step.
"""

from collections.abc import Iterable, Set
from functools import reduce

import sympy as sp

from symgen.equations.continuation import continued
from symgen.equations.kinks import NON_SMOOTH
from symgen.equations.modes import FallibleMode, Mode, Switch, gap, vanishes
from symgen.equations.parts import distinct_parts, is_root, symbols_in

_QUOTIENTS = (sp.cot, sp.csc, sp.coth, sp.csch, sp.tan, sp.sec)
_ANGLES = (sp.atan2, sp.acot, sp.atan)


def has_switches(expressions: Iterable[sp.Expr]) -> bool:
    return any(isinstance(part, (*NON_SMOOTH, *_ANGLES)) for part in distinct_parts(expressions))


def may_have_jumps(expressions: Iterable[sp.Expr], moving: Set[sp.Symbol]) -> bool:
    """Whether any of them may jump, at some values of the other symbols."""
    freeze = Freezer(moving)
    frozen = [*map(freeze, expressions)]
    return any(freeze.may_jump(switch, frozen) for switch in freeze.switches)


class Freezer:
    """Rewrites expressions in terms of sides, and lists the `switches`, inner ones first."""

    def __init__(self, moving: Set[sp.Symbol]) -> None:
        self.moving = moving
        self.switches: list[Switch] = []
        self._by_guard: dict[tuple[sp.Expr, bool], Switch] = {}
        self._in_divisors: set[sp.Symbol] = set()
        self._known: dict[sp.Basic, sp.Basic] = {}

    def __call__(self, part: sp.Basic) -> sp.Basic:
        if not part.args or part.is_number:
            return part
        if part not in self._known:
            self._known[part] = self._frozen(part)
        return self._known[part]

    def with_laws(self, frozen: sp.Expr) -> sp.Expr:
        """An Eq on a switch's surface holds while the side is 0. Any other stays as it is."""
        tests = {}
        for test in frozen.atoms(sp.Eq, sp.Ne):
            guard = self._oriented(test.lhs - test.rhs)[0] if self._moves(test) else None
            if switch := self._by_guard.get((guard, False)):
                switch.has_law, switch.is_kink = True, False
                tests[test] = test.func(switch.side, 0)
        return frozen.xreplace(tests)

    def new_switch(self, guard: sp.Expr, is_stair: bool = False) -> Switch:
        number = len(self.switches) + 1
        kind = Mode if _is_always_defined(guard, self.moving) else FallibleMode
        level = Mode(f"level{number}", real=True) if is_stair else None
        switch = Switch(guard - (level or 0), kind(f"side{number}", real=True), level)
        self.switches.append(switch)
        return switch

    def may_jump(self, switch: Switch, frozen: Iterable[sp.Expr]) -> bool:
        """Whether any of these expressions may. A division can make a kink a jump, as in |u|/u."""
        if switch.is_kink and not self._in_divisors & switch.guard.free_symbols & self.moving:
            return False
        holding = [expression for expression in frozen if switch.side in symbols_in(expression)]
        others = [other for other in self.switches if other is not switch]
        return (switch.has_law and bool(holding)) or not all(
            vanishes(gap(expression, switch), switch, others, self.moving) for expression in holding
        )

    def meanings(self) -> dict[Mode, sp.Expr]:
        """Each mode as a function of the state, for reading."""
        found: dict[Mode, sp.Expr] = {}
        for switch in self.switches:
            if switch.level:
                u = (switch.guard + switch.level).xreplace(found)
                found[switch.level] = sp.floor(u + sp.S.Half)
            found[switch.side] = sp.sign(switch.guard.xreplace(found))
        return found

    def written(self, switch: Switch) -> sp.Expr:
        """Its guard, with no modes in it."""
        guard = switch.guard + (switch.level or 0)
        return guard.xreplace(self.meanings()) if guard.has(Mode) else guard

    def _frozen(self, part: sp.Basic) -> sp.Basic:
        inner = tuple(map(self, part.args))
        if isinstance(part, _QUOTIENTS) or (part.is_Pow and not part.exp.is_positive):
            self._in_divisors |= symbols_in(part.args[0])
        if isinstance(part, (*NON_SMOOTH, *_ANGLES, sp.Rel)) and self._moves(part):
            return self._switched(part, inner)
        if inner == part.args:
            return part
        whole = part.func(*inner)
        return self._by_sides(whole) if is_root(part) or isinstance(part, sp.log) else whole

    def _switched(self, part: sp.Basic, inner: tuple[sp.Expr, ...]) -> sp.Basic:
        u = inner[0]
        if isinstance(part, sp.Rel):
            is_plain = isinstance(part, sp.Eq | sp.Ne) or any(x.is_infinite for x in inner)
            return part.func(*inner) if is_plain else part.func(self._side(u - inner[1]), 0)
        if isinstance(part, sp.Piecewise):
            return self._pieces([pair.args for pair in inner])
        if isinstance(part, sp.Max | sp.Min):
            return reduce(lambda a, b: self._extreme(part, a, b), sorted(inner, key=self._moves))
        if isinstance(part, _ANGLES):
            return self._angle(part, inner)
        if isinstance(part, sp.Abs):
            return self._side(u, is_kink=True) * u
        if isinstance(part, sp.sign):
            return self._side(u)
        if isinstance(part, sp.Heaviside):
            return sp.Heaviside(self._side(u), inner[1])
        if isinstance(part, sp.Mod):
            return u - inner[1] * self._floor(u / inner[1])
        if isinstance(part, sp.ceiling):
            return -self._floor(-u)
        return u - self._floor(u) if isinstance(part, sp.frac) else self._floor(u)

    def _moves(self, part: sp.Basic) -> bool:
        return not self.moving.isdisjoint(part.free_symbols)

    def _side(self, u: sp.Expr, is_kink: bool = False) -> sp.Expr:
        if not self._moves(u):
            return sp.sign(u)
        guard, way = self._oriented(u)
        return way * self._switch(guard, False, is_kink).side

    def _floor(self, u: sp.Expr) -> sp.Expr:
        if not self._moves(u):
            return sp.floor(u)
        switch = self._switch(u, True, False)
        return switch.level - sp.Heaviside(-switch.side, 0)

    def _switch(self, guard: sp.Expr, is_stair: bool, is_kink: bool) -> Switch:
        if (guard, is_stair) not in self._by_guard:
            self._by_guard[guard, is_stair] = self.new_switch(guard, is_stair)
        switch = self._by_guard[guard, is_stair]
        switch.is_kink &= is_kink
        return switch

    def _oriented(self, u: sp.Expr) -> tuple[sp.Expr, int]:
        """One spelling for the multiples of a guard, in which its first moving term is added."""
        number, guard = u.as_content_primitive()[1].as_coeff_Mul()
        terms = sp.ordered(filter(self._moves, sp.Add.make_args(guard)))
        way = -1 if next(iter(terms)).as_coeff_Mul()[0] < 0 else 1
        return way * guard, way if number > 0 else -way

    def _extreme(self, kind: sp.Basic, a: sp.Expr, b: sp.Expr) -> sp.Expr:
        if not self._moves(a - b):
            return b + kind.func(a - b, 0) if self._moves(b) else kind.func(a, b)
        side = self._side(a - b, is_kink=True) * (1 if isinstance(kind, sp.Max) else -1)
        return self._pieces([(a, side >= 0), (b, sp.true)])

    def _angle(self, part: sp.Basic, inner: tuple[sp.Expr, ...]) -> sp.Expr:
        """The branch cut becomes a switch, with a formula on each side that is smooth across it."""
        if isinstance(part, sp.acot):
            return sp.pi * (sp.Heaviside(self._side(inner[0]), 1) - sp.S.Half) - sp.atan(inner[0])
        if isinstance(part, sp.atan):
            y, x = inner[0].replace(sp.tan, _tangent).replace(sp.cot, _cotangent).as_numer_denom()
            if not self._moves(x) or x.is_positive:
                return sp.atan(inner[0])
            side = 2 * sp.Heaviside(self._side(x), 1) - 1
            return sp.atan2(side * y, side * x, evaluate=False)
        y, x = inner
        half_turn = sp.pi * (2 * sp.Heaviside(self._side(y), 1) - 1)
        right, left = (sp.atan2(way * y, way * x, evaluate=False) for way in (1, -1))
        return self._pieces([(right, self._side(x, True) >= 0), (left + half_turn, sp.true)])

    def _pieces(self, pieces: list[tuple[sp.Expr, sp.Basic]]) -> sp.Expr:
        values, conditions = zip(*pieces, strict=True)
        sides = sp.Tuple(*conditions).atoms(Mode)
        is_total = sides and conditions[-1] is sp.true and not any(map(self._moves, conditions))
        if is_total and all(_is_polynomial(value, self.moving) for value in values):
            # As a sum the equations stay polynomial, which Taylor's method does fastest.
            weights = (
                sp.Piecewise(*((int(j == i), condition) for j, condition in enumerate(conditions)))
                for i in range(len(values))
            )
            return sp.Add(*map(sp.Mul, weights, values))
        deciding = [switch for switch in self.switches if switch.side in sides]
        return sp.Piecewise(*((continued(v, deciding, self.moving), c) for v, c in pieces))

    def _by_sides(self, root: sp.Expr) -> sp.Expr:
        """Take a switch out of a root or a logarithm, which may have no value on its idle side."""
        for switch in reversed(self.switches):
            if self._moves(root) and root.has(switch.side):
                cases = [self._by_sides(root.xreplace({switch.side: sp.S(s)})) for s in (1, -1)]
                return self._pieces([(cases[0], switch.side >= 0), (cases[1], sp.true)])
        return root


def _tangent(u: sp.Expr) -> sp.Expr:
    return sp.sin(u) / sp.cos(u)


def _cotangent(u: sp.Expr) -> sp.Expr:
    return sp.cos(u) / sp.sin(u)


def _is_polynomial(value: sp.Expr, moving: Set[sp.Symbol], *also: type) -> bool:
    """Constants count only if they cannot be infinite or undefined either."""
    return not value.has(sp.nan, FallibleMode) and all(
        part.is_Add
        or part.is_Mul
        or (part.is_Pow and part.exp.is_Integer and part.exp > 0)
        or isinstance(part, also)
        or not isinstance(part, sp.Expr)
        or (
            isinstance(part, sp.Heaviside)
            or (isinstance(part, sp.Piecewise) and part.args[-1].cond is sp.true)
        )
        or (part.is_Pow and part.exp.is_Integer and part.base.is_Symbol and part.base not in moving)
        for part in distinct_parts([value])
    )


def _is_always_defined(guard: sp.Expr, moving: Set[sp.Symbol]) -> bool:
    return _is_polynomial(guard, moving, sp.sin, sp.cos)

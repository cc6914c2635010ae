"""Slopes for an orbit that lands exactly on a kink: those of one side, the same for every kink.

A derivative holds away from the kinks, and on one it can be neither side's, as sign(0) = 0 is.
So each tie is broken as if the state had moved a little, in one fixed direction.
"""

import math
from collections import Counter
from collections.abc import Mapping
from functools import cached_property

import sympy as sp

from symgen.equations.cancellation import cancels
from symgen.equations.model import Model, right_sides
from symgen.equations.parts import distinct_parts
from symgen.equations.seams import at_the_zeros
from symgen.equations.sparse import derivatives_along
from symgen.equations.switches import may_have_jumps


class Nudged(sp.Function):
    """Nudged(u, way): u, or `way` where u is 0."""

    is_extended_real = True


class Side:
    """Takes a model's slopes on the side of greater variables, or of lesser if `way` is -1."""

    def __init__(self, model: Model, way: int = 1) -> None:
        self._model = model
        # No surface with rational coefficients holds this direction.
        variables = enumerate(model.state[: model.perturbed])
        self._direction = {x: way / math.log(math.e + i) if i else way for i, x in variables}
        self._known: dict[sp.Basic, sp.Basic] = {}

    def __call__(self, slope: sp.Basic) -> sp.Basic:
        if not slope.args:
            return slope
        if slope not in self._known:
            self._known[slope] = self._decided(slope)
        return self._known[slope]

    def _decided(self, part: sp.Basic) -> sp.Basic:
        if isinstance(part, sp.Piecewise):
            is_free = self._is_finite(part)
            pieces = [(self(v), self._condition(c) if is_free else c) for v, c in part.args]
            is_same = pieces == [pair.args for pair in part.args]
            return part if is_same else sp.Piecewise(*pieces, evaluate=False)
        is_step = isinstance(part, sp.Heaviside) and part.args[0] not in self._jumps
        if (is_step or isinstance(part, sp.sign)) and (way := self._way(part.args[0])) != 0:
            return part.func(Nudged(part.args[0], way), *part.args[1:], evaluate=False)
        arguments = tuple(map(self, part.args))
        return part if arguments == part.args else part.func(*arguments)

    def _condition(self, condition: sp.Basic) -> sp.Basic:
        tests = {}
        for test in condition.atoms(sp.Rel):
            gap = test.lhs - test.rhs
            if gap.has(sp.oo, -sp.oo) or gap in self._jumps or (way := self._way(gap)) == 0:
                continue
            if not way.is_number:
                tests[test] = test.func(Nudged(gap, way), 0, evaluate=False)
            elif isinstance(test, sp.Eq | sp.Ne):
                tests[test] = test.func(way, 0)
            else:
                tests[test] = test.weak if test.func(way, 0) else test.strict
        return condition.xreplace(tests)

    def _way(self, u: sp.Expr) -> sp.Expr:
        """Has the sign with which u leaves 0."""
        moving = {x: sp.S(self._direction[x]) for x in u.free_symbols if x in self._direction}
        if not moving:
            return sp.S.Zero
        [rate] = derivatives_along([u], moving)
        return sp.sign(rate) if rate.is_number else self(rate)

    def _is_finite(self, pieces: sp.Piecewise) -> bool:
        """Else a tie may guard against an infinite slope, as that of sqrt(Max(0, x)) does."""
        if pieces.args[-1].cond is not sp.true or pieces.has(sp.nan):
            return False
        for part in distinct_parts(at_the_zeros(value) for value, _ in pieces.args):
            is_singular = isinstance(part, sp.log) or (part.is_Pow and not part.exp.is_positive)
            base = part.args[0]
            if is_singular and base.free_symbols & self._direction.keys() and not base.is_positive:
                return False
        return True

    @cached_property
    def _jumps(self) -> set[sp.Expr]:
        """Where the model may jump, and says to which side the point belongs: so does its slope."""
        gaps, is_map = [], self._model.discrete
        for part in distinct_parts(right_sides(self._model)):
            if is_map and isinstance(part, sp.Heaviside) and part.args[1] in (0, 1):
                gaps.append(part.args[0])
            elif isinstance(part, sp.Piecewise) and (tests := part.atoms(sp.Rel)):
                may_jump = is_map and may_have_jumps([part], self._direction.keys())
                kept = (test for test in tests if may_jump or self._stands_apart(part, test))
                gaps += [test.lhs - test.rhs for test in kept]
        return {*gaps, *(-gap for gap in gaps)}

    def _stands_apart(self, pieces: sp.Piecewise, test: sp.Rel) -> bool:
        """Whether an Eq may give its surface a law of its own, as the test of a flag does."""
        if not isinstance(test, sp.Eq | sp.Ne):
            return False
        on, off = (pieces.xreplace({test: truth}) for truth in (sp.true, sp.false))
        x, root = sp.solve_linear(test.lhs - test.rhs, symbols=[*self._direction])
        return not (x.is_Symbol and cancels(on.subs(x, root), -off.subs(x, root)))


def one_sided(
    model: Model, jacobian: Mapping[tuple[int, int], sp.Expr], side: Side
) -> dict[tuple[int, int], sp.Expr]:
    """A map of one variable that is flat on that side of a kink takes the other."""
    entries = {place: side(entry) for place, entry in jacobian.items()}
    if not model.discrete:
        return entries
    other = Side(model, -1)
    rows = Counter(row for row, _ in jacobian)
    for place, entry in jacobian.items():
        if rows[place[0]] == 1 and (opposite := other(entry)) != entries[place]:
            entries[place] = Nudged(entries[place], opposite)
    return entries

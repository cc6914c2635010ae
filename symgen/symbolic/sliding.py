"""Filippov's rule: where both sides push an orbit onto a surface, their blend moves it along."""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy as sp

from symgen.equations.cancellation import cancels
from symgen.equations.model import Model
from symgen.equations.modes import Mode, Switch, gap
from symgen.equations.sparse import derivatives_along, gradients
from symgen.equations.switches import Freezer


@dataclass(frozen=True)
class Slide:
    switch: Switch
    flag: Mode
    """1 while the orbit slides; the side is then -1, or 0 under a law of the user's. Its other
    values, for an orbit at rest on the surface, are in templates/events/filippov.pyx.j2."""
    above: sp.Expr  # the guard's rate under the equations of each side
    below: sp.Expr
    normal: dict[int, sp.Expr]  # the rates' jump, scaled to change the guard by 1

    def is_coupled_to(self, other: "Slide") -> bool:
        """Then the blend on both surfaces at once is not the sum of the two, if it is unique."""
        return any(
            x.has(other.switch.side) for x in (self.above, self.below, *self.normal.values())
        )


def slides(
    model: Model, rates: Sequence[sp.Expr], jumping: Sequence[Switch], freeze: Freezer
) -> tuple[Slide, ...]:
    """One for each switch whose jump changes its own guard's rate, and moves no other guard."""
    found = []
    for switch in jumping:
        if freeze.may_jump(switch, [other.guard for other in freeze.switches]):
            continue
        jump = {i: size for i, rate in enumerate(rates) if (size := gap(rate, switch)) != 0}
        [slopes] = gradients([switch.guard], switch.guard.free_symbols & {*model.state})
        across = [slopes.get(model.state[i], 0) * size for i, size in jump.items()]
        if cancels(*across):
            continue
        motion = {model.time: sp.S.One, **dict(zip(model.state, rates, strict=True))}
        [rate] = derivatives_along([switch.guard], motion)
        above, below = (rate.xreplace({switch.side: sp.S(side)}) for side in (1, -1))
        # In some modes of other switches there may be no jump, and so no sliding.
        inverse = (1 / sp.Add(*across)).xreplace({sp.zoo: sp.nan})
        crossing = [i for i in jump if model.state[i] in slopes]
        normal = {
            i: 1 / slopes[model.state[i]] if crossing == [i] else size * inverse
            for i, size in jump.items()
        }
        flag = Mode(switch.side.name.replace("side", "sliding"), real=True)
        found.append(Slide(switch, flag, above, below, normal))
    return tuple(found)


def with_sliding(model: Model, rates: Sequence[sp.Expr], found: Sequence[Slide]) -> list[sp.Expr]:
    """The rates in every mode."""
    blended = list(rates)
    for slide in found:
        is_sliding = slide.flag * slide.switch.side < 0
        for i, share in slide.normal.items():
            blended[i] += sp.Piecewise((-share * slide.below, is_sliding), (0, True))
    for slide in found:  # a stuck velocity must not move by rounding
        guard = slide.switch.guard
        (variable, *others) = guard.free_symbols & {*model.state}
        if not others:
            [slopes] = gradients([guard], [variable, model.time])
            held, i = -slopes.get(model.time, 0) / slopes[variable], model.state.index(variable)
            free = blended[i].xreplace({slide.flag: sp.S.Zero})
            blended[i] = sp.Piecewise((held, slide.flag * slide.switch.side < 0), (free, True))
    return blended

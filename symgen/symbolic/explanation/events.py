"""What a derivation says about switches and resets."""

from collections.abc import Iterator

import sympy as sp

from symgen.equations.display import CROSSINGS
from symgen.symbolic.explanation.display import Equation, Remark
from symgen.symbolic.saltation import Jump
from symgen.symbolic.steps import Steps
from symgen.text import SHOWN_ITEMS


def saltations(steps: Steps) -> Iterator[Equation | Remark]:
    yield Remark("At an event the deviations are multiplied by its saltation matrix.")
    for number, jump in enumerate(steps.jumps[:SHOWN_ITEMS], 1):
        yield _when(jump)
        for variable, value in jump.surface.reset.changes if jump.surface.reset else ():
            yield Remark("{} becomes {}.", variable, value)
        if jump.matrix is None:
            yield Remark("Its matrix needs the accelerations, which are solved for at run time.")
        else:
            yield Equation(steps.symbol(f"Xi{number}"), jump.matrix)
        if jump.sliding:
            yield Remark("Where both sides push towards it, the orbit slides by Filippov's rule:")
            for variable, rate in zip(steps.model.state, jump.sliding, strict=True):
                yield Equation(sp.Derivative(variable, steps.model.time), rate)
    if len(steps.jumps) > SHOWN_ITEMS:
        yield Remark(f"There are {len(steps.jumps) - SHOWN_ITEMS} more.")


def _when(jump: Jump) -> Remark:
    surface, reset = jump.surface, jump.surface.reset
    if reset is None:
        level = "a whole number" if surface.switch.level else "0"
        return Remark(f"Where {{}} rises through {level}, the rates may jump.", surface.written)
    if reset.guard is None:
        return Remark("At each whole multiple of {}:", reset.interval)
    return Remark(f"Where {{}} {CROSSINGS[reset.direction]} 0:", reset.guard)

"""The table of integrators."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

from symgen.codegen.integrators import runge_kutta, symplectic, taylor
from symgen.codegen.integrators.schemes import FOURTH_ORDER, SIXTH_ORDER
from symgen.codegen.integrators.tableaux import DOP853, RK4
from symgen.codegen.plan import Plan
from symgen.codegen.program import Program


class Integrator(NamedTuple):
    template: str
    context: Callable[[Program, Plan], Mapping[str, object]]  # prints what the template needs
    fixed_step: bool
    objection: Callable[[Program], str | None] = lambda program: None  # why it cannot serve
    discrete: bool = False  # whether it is for maps
    stuck_status: str = "collapsed"  # what it means when the step goes to zero
    method: str | None = None  # the one that it is made for, which `auto` then takes


_symplectic = partial(
    Integrator,
    symplectic.TEMPLATE,
    fixed_step=True,
    objection=symplectic.objection,
    stuck_status="unconverged",
)


INTEGRATORS = {
    "taylor": Integrator("integrators/taylor.pyx.j2", taylor.context, False, taylor.objection),
    "dop853": Integrator(runge_kutta.TEMPLATE, partial(runge_kutta.context, DOP853), False),
    "rk4": Integrator(runge_kutta.TEMPLATE, partial(runge_kutta.context, RK4), True),
    "symplectic4": _symplectic(partial(symplectic.context, FOURTH_ORDER)),
    "symplectic6": _symplectic(partial(symplectic.context, SIXTH_ORDER)),
    "symplectic4+rk3": _symplectic(
        symplectic.paper_context,
        objection=symplectic.paper_objection,
        method=symplectic.PAPER_METHOD,
    ),
    "map": Integrator("integrators/map.pyx.j2", runge_kutta.slope_context, True, discrete=True),
}


def fastest_adaptive(program: Program, plan: Plan) -> str:
    """What `auto` means for a flow with no fixed step."""
    return "taylor" if taylor.is_preferred(program, plan) else "dop853"

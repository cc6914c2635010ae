"""The table of integrators."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple, Protocol

from symgen.codegen.integrators import delays, noise, radau, runge_kutta, symplectic, taylor
from symgen.codegen.integrators.schemes import FOURTH_ORDER, SIXTH_ORDER
from symgen.codegen.integrators.tableaux import DOP853, RK4
from symgen.codegen.layout import Field
from symgen.codegen.plan import Plan
from symgen.codegen.program import Program


class Stepper(Protocol):
    """An integrator's record for one program: its template, and all that is printed for it."""

    template: str


class Integrator(NamedTuple):
    stepper: Callable[[Program, Plan], Stepper]
    fixed_step: bool
    objection: Callable[[Program], str | None] = lambda program: None  # why it cannot serve
    discrete: bool = False  # whether it is for maps
    noisy: bool = False  # whether it is for flows with noise
    stuck_status: str = "collapsed"  # what it means when the step goes to zero
    method: str | None = None  # the one that it is made for, which `auto` then takes
    fields: tuple[Field, ...] = ()  # of `Orbit`, and carried from step to step in `Work`
    report: tuple[Field, ...] = ()  # those of them that go into a row


_COUNTDOWN = Field("countdown", "attempts until the integrator next checks itself")
_STEP_ERROR = Field("step_error", "the sum over the steps so far, by doubling some")
_fixed = partial(
    Integrator, fixed_step=True, fields=(_COUNTDOWN, _STEP_ERROR), report=(_STEP_ERROR,)
)
_symplectic = partial(_fixed, objection=symplectic.objection, stuck_status="unconverged")


def _dop853(program: Program, plan: Plan) -> Stepper:
    plain = runge_kutta.stepper(DOP853, program, plan)
    return delays.stepper(program, plain) if program.system.model.lags else plain


INTEGRATORS = {
    "taylor": Integrator(taylor.stepper, False, taylor.objection),
    "dop853": Integrator(_dop853, False, fields=(_COUNTDOWN,)),
    "radau": Integrator(radau.stepper, False, radau.objection, fields=radau.FIELDS),
    "rk4": _fixed(partial(runge_kutta.stepper, RK4)),
    "symplectic4": _symplectic(partial(symplectic.stepper, FOURTH_ORDER)),
    "symplectic6": _symplectic(partial(symplectic.stepper, SIXTH_ORDER)),
    "symplectic4+rk3": _symplectic(
        symplectic.paper_stepper,
        objection=symplectic.paper_objection,
        method=symplectic.PAPER_METHOD,
    ),
    "split_rk4": Integrator(noise.stepper, True, noisy=True),
    "map": Integrator(runge_kutta.iteration, True, discrete=True),
}


def fastest_adaptive(program: Program, plan: Plan) -> str:
    """What `auto` means for a flow with no fixed step."""
    return "taylor" if taylor.is_preferred(program, plan) else "dop853"

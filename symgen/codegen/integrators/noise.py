"""Half a kick of the noise, a step of the drift, and half a kick: Strang's splitting."""

from copy import copy
from dataclasses import dataclass

import sympy as sp

from symgen.codegen.functions import FUNCTIONS, SQRT
from symgen.codegen.integrators import runge_kutta
from symgen.codegen.integrators.tableaux import RK4
from symgen.codegen.layout import Field
from symgen.codegen.plan import Plan
from symgen.codegen.program import Program
from symgen.codegen.rates import Slope
from symgen.equations.sparse import gradients
from symgen.symbolic.sides import Side

FIELDS = (
    Field("seed"),
    Field("stream", "which of the seed's paths the orbit has"),
    Field("first_step", "its number on that path"),
    Field("stride", "how many of the path's steps make one of the orbit's: 1 or 2", default=1),
)


@dataclass(frozen=True)
class Split(runge_kutta.RungeKutta):
    template = "noise/splitting.pyx.j2"
    kick: Slope
    kick_entries: int  # of the kick's Jacobian, that vary
    moves_columns: bool
    is_straight: bool  # whether a kick leaves alone all that it depends on, and so takes one stage


def draw_normals(program: Program) -> None:
    program.functions |= dict.fromkeys([FUNCTIONS[sp.log], FUNCTIONS[sp.sin], SQRT])
    program.headers["threefry.h"] = None


def stepper(program: Program, plan: Plan) -> Split:
    system, model, convert = program.system, program.system.model, program.graph.convert
    own, side = model.state[: model.perturbed], Side(model)
    rows = gradients(system.kick[: len(own)], own) if system.has_columns else []
    kicking = copy(program)  # it shares the graph and the constants
    kicking.rates = list(map(convert, system.kick))
    kicking.jacobian = {
        (i, own.index(x)): convert(side(slope))
        for i, row in enumerate(rows)
        for x, slope in row.items()
    }
    kicking.varying_entries = list(dict.fromkeys(kicking.jacobian.values()))
    kicked = [x for x, term in zip(model.state, system.kick, strict=True) if term != 0]
    return Split(
        **vars(runge_kutta.stepper(RK4, program, plan)),
        kick=Slope.of(kicking),
        kick_entries=len(kicking.varying_entries),
        moves_columns=bool(kicking.jacobian),
        is_straight=not any(term.has_free(*kicked) for term in system.kick),
    )

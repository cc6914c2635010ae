"""What the templates need to evaluate a system stage by stage, or once for a map."""

from dataclasses import dataclass

from symgen.codegen.integrators import breakpoints
from symgen.codegen.integrators.tableaux import Tableau
from symgen.codegen.plan import Plan
from symgen.codegen.program import Program
from symgen.codegen.rates import Slope, Values


@dataclass(frozen=True)
class RungeKutta:
    template = "integrators/runge_kutta.pyx.j2"
    tableau: Tableau
    slope: Slope
    switches: Values


@dataclass(frozen=True)
class Iteration:
    template = "integrators/map.pyx.j2"
    slope: Slope


def stepper(tableau: Tableau, program: Program, plan: Plan) -> RungeKutta:
    switches = breakpoints.switches(program) if tableau.estimators else Values(0, [])
    return RungeKutta(tableau, Slope.of(program), switches)


def iteration(program: Program, plan: Plan) -> Iteration:
    return Iteration(Slope.of(program))

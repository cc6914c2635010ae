"""What the templates need to evaluate a system stage by stage, or once for a map."""

from dataclasses import dataclass

from symgen.codegen.integrators.layers import Layer, layers
from symgen.codegen.integrators.tableaux import Tableau
from symgen.codegen.plan import Plan
from symgen.codegen.program import Program
from symgen.codegen.rates import Slope, rates_body, tangent_body

LANDED_GLANCES = "integrators/landed_glances.pyx.j2"


@dataclass(frozen=True)
class RungeKutta:
    template = "integrators/runge_kutta.pyx.j2"
    glances = LANDED_GLANCES
    tableau: Tableau
    slope: Slope
    layers: list[Layer]


@dataclass(frozen=True)
class Iteration:
    template = "integrators/map.pyx.j2"
    slope: Slope
    looks_at_each: bool  # whether the loop has work to do after every iteration


def stepper(tableau: Tableau, program: Program, plan: Plan) -> RungeKutta:
    system = program.system
    found = layers(system.model, system.has_columns) if tableau.estimators else []
    quantities = [program.graph.convert(layer.quantity) for layer in found]
    slope = Slope(rates_body(program, layers=quantities), tangent_body(program))
    return RungeKutta(tableau, slope, found)


def iteration(program: Program, plan: Plan) -> Iteration:
    system = program.system
    return Iteration(Slope.of(program), bool(plan.until or system.tallies or system.model.noises))

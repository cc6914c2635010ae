"""Radau IIA, with Newton's method on all its stages at once and each stage's own Jacobian."""

from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

from symgen.codegen.integrators.layers import Layer, layers
from symgen.codegen.integrators.runge_kutta import LANDED_GLANCES
from symgen.codegen.integrators.tableaux import Row
from symgen.codegen.layout import Field
from symgen.codegen.plan import Plan
from symgen.codegen.printer import Body, Printer
from symgen.codegen.program import Program
from symgen.codegen.rates import Slope, rates_body, tangent_body
from symgen.symbolic.linearisation import linearise
from symgen.symbolic.sides import Side

FIELDS = (
    Field("refusals", "of a step, in a row"),
    Field("hampered", "steps of late that only the columns have kept short"),
)
MOST_VARIABLES = 200
MOST_FOR_ORDER_9 = 6  # variables; the matrix costs the cube of their number times the stages'


class Scheme(NamedTuple):
    nodes: Row  # 0, and then the stages'
    matrix: tuple[Row, ...]
    gamma: float  # the matrix's real eigenvalue
    mode: Row  # its eigenvector, which ends in 1
    by_slopes: Row  # these take the stages' slopes back to the step's start
    by_changes: Row  # and these their changes, to that slope times the step


@dataclass(frozen=True)
class Radau:
    template = "integrators/radau.pyx.j2"
    glances = LANDED_GLANCES
    tableau: Scheme
    slope: Slope
    layers: list[Layer]
    jacobian: Body  # writes a `Slope`'s, of the whole state, into a square array


@cache
def scheme(stages: int) -> Scheme:
    import mpmath as mp

    with mp.workdps(40):
        radau = mp.taylor(
            lambda x: mp.legendre(stages, 2 * x - 1) - mp.legendre(stages - 1, 2 * x - 1), 0, stages
        )
        nodes = sorted(mp.re(root) for root in mp.polyroots(radau[::-1], maxsteps=200))
        lagrange = mp.matrix([[c**k for k in range(stages)] for c in nodes]) ** -1
        matrix = (
            mp.matrix([[c ** (k + 1) / (k + 1) for k in range(stages)] for c in nodes]) * lagrange
        )
        values, vectors = mp.eig(matrix)
        real = min(range(stages), key=lambda n: abs(mp.im(values[n])))
        vector = [mp.re(x / vectors[stages - 1, real]) for x in vectors[:, real]]
        rows = [[0, *nodes], vector, lagrange[0, :], lagrange[0, :] * matrix**-1, *matrix.tolist()]
        first, mode, by_slopes, by_changes, *square = (tuple(map(float, row)) for row in rows)
        return Scheme(first, tuple(square), float(mp.re(values[real])), mode, by_slopes, by_changes)


def objection(program: Program) -> str | None:
    system = program.system
    if system.model.mass is not None:
        return "it takes no mass matrix over three or more coordinates"
    if len(system.model.state) > MOST_VARIABLES:
        return f"its matrices are dense, and serve up to {MOST_VARIABLES} variables"
    if system.tallies or any(quantity.name != "volume_gain" for quantity in system.added):
        return "it serves neither 'habib-ryne' nor MEGNO and FLI"
    return None


def stepper(program: Program, plan: Plan) -> Radau:
    system, model = program.system, program.system.model
    whole, side = replace(model, perturbed=len(model.state)), Side(model)
    entries = {at: program.graph.convert(side(x)) for at, x in linearise(whole).entries.items()}
    varying = (node for node in entries.values() if node.varies)
    program.varying_entries = list(dict.fromkeys([*program.varying_entries, *varying]))
    found = layers(model, system.has_columns)
    quantities = [program.graph.convert(layer.quantity) for layer in found]
    rates = rates_body(program, layers=quantities, further=entries.values())

    printer = Printer(program)
    printer.compute(node for node in entries.values() if not node.varies)
    for (i, j), node in entries.items():
        stored = node.varies and f"slope.jacobian[{program.varying_entries.index(node)}]"
        printer.lines.append(f"out[{i}][{j}] = {stored or printer.real(node)}")
    stages = 5 if len(model.state) <= MOST_FOR_ORDER_9 else 3
    return Radau(scheme(stages), Slope(rates, tangent_body(program)), found, printer.lines)

"""The symplectic integrators: which form a model gets, and what its template needs."""

from dataclasses import dataclass

from symgen.codegen.integrators.forcing import Forced, forced
from symgen.codegen.integrators.runge_kutta import LANDED_GLANCES
from symgen.codegen.integrators.schemes import FOURTH_ORDER, Collocation, Composition, Family
from symgen.codegen.integrators.tableaux import KUTTA3, Tableau
from symgen.codegen.methods import METHODS
from symgen.codegen.plan import Plan
from symgen.codegen.printer import Body
from symgen.codegen.program import Program
from symgen.codegen.rates import Slope, rates_body, tangent_body
from symgen.symbolic.splitting import is_mechanical, split

PAPER_METHOD = "habib-ryne"


@dataclass(frozen=True)
class Part:
    """The kick or the drift."""

    name: str
    rows: tuple[int, ...]
    perturbed: list[int]
    slope: Slope


@dataclass(frozen=True)
class Splitting:
    template = "integrators/splitting.pyx.j2"
    scheme: Composition
    parts: tuple[Part, Part]


@dataclass(frozen=True)
class Gauss:
    template = "integrators/gauss.pyx.j2"
    scheme: Collocation
    forced: Forced


@dataclass(frozen=True)
class Symplectic:
    template = "integrators/symplectic.pyx.j2"
    glances = LANDED_GLANCES
    form: Splitting | Gauss
    moved: int  # how many variables the form moves
    slope: Slope | None  # only Gauss's columns need a whole one
    trailing: Tableau | None = None  # moves the other variables
    trailing_rates: Body | None = None


def objection(program: Program) -> str | None:
    model = program.system.model
    if is_mechanical(model):
        return None
    return (
        "it has no symplectic structure to keep, as its variables do not pair up as coordinates "
        "with momenta or velocities"
    )


def paper_objection(program: Program) -> str | None:
    if reason := objection(program):
        return reason
    if not program.system.has_columns:
        return None
    if reason := METHODS[PAPER_METHOD].objection(program.system.model):
        return f"it works only with the method {PAPER_METHOD!r}, which is ruled out since {reason}"
    return f"it moves no tangent columns, so for exponents it needs method={PAPER_METHOD!r}"


def stepper(family: Family, program: Program, plan: Plan) -> Symplectic:
    """One scheme for all variables. Those that a method adds feed on themselves, so never split."""
    form = _form(family, program, len(program.rates))
    needs_slope = isinstance(form, Gauss) and program.system.has_columns
    return Symplectic(form, len(program.rates), Slope.of(program) if needs_slope else None)


def paper_stepper(program: Program, plan: Plan) -> Symplectic:
    """Half steps for the model's state, and Kutta's method for the variables that trail it."""
    size = len(program.system.model.state)
    trailing = rates_body(program, range(size, len(program.rates)))
    return Symplectic(_form(FOURTH_ORDER, program, size), size, None, KUTTA3, trailing)


def _form(family: Family, program: Program, moved: int) -> Splitting | Gauss:
    model = program.system.model
    parts = split(model) if moved == len(model.state) else None
    if parts is None:
        return Gauss(family.gauss, forced(program, moved))

    def part(name: str, rows: tuple[int, ...]) -> Part:
        perturbed = [i for i in rows if i < model.perturbed]
        slope = Slope(rates_body(program, rows), tangent_body(program, perturbed))
        return Part(name, rows, perturbed, slope)

    scheme = family.nystrom if parts.linear_drift else family.separable
    return Splitting(scheme, (part("kick", parts.kicked), part("drift", parts.drifted)))

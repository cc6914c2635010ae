"""Taylor's method: its order, its cost, and what its template needs."""

import math
from dataclasses import dataclass, replace

from symgen.codegen.nodes import Op, reachable
from symgen.codegen.plan import Plan
from symgen.codegen.program import Program
from symgen.codegen.taylor.branches import may_mislead_a_series
from symgen.codegen.taylor.columns import SeparateColumns
from symgen.codegen.taylor.series import NotAnalyticError
from symgen.codegen.taylor.shared_lanes import SharedLanes
from symgen.codegen.taylor.terms import ColumnTerms, OrbitTerms, name_series, orbit_terms

Form = SeparateColumns | SharedLanes

# Operations in a step, past which unrolling costs more in build time than it can repay.
MOST_UNROLLED = 4000
# Operations in a step, past which the series take far longer to compile than the rates alone.
MOST_AFFORDABLE = 50_000
# Perturbed variables, past which the series are far beyond the first cache.
MOST_PREFERRED = 64


@dataclass(frozen=True)
class Taylor:
    template = "integrators/taylor.pyx.j2"
    glances = "integrators/series_glances.pyx.j2"
    order: int
    unrolled: bool
    orbit: OrbitTerms
    columns: ColumnTerms


def order_for(tol: float) -> int:
    """The cheapest even order, as measured. The step grows as tol ** (1 / order)."""
    return 2 * round(2.2 - 0.22 * math.log(tol))


def objection(program: Program) -> str | None:
    if program.system.no_series:
        return f"it needs a Taylor series of every term, and {program.system.no_series}"
    try:
        SeparateColumns(program)
    except NotAnalyticError as error:
        return f"it needs a Taylor series of every term, and has none for {error}"
    return None


def is_preferred(program: Program, plan: Plan) -> bool:
    """Whether Taylor's method is safe, and likely to reach a given error sooner than DOP853.

    The weights are nanoseconds for one step of DOP853, or for a Taylor step's share of that span,
    fitted to chains, rings, pendulums and few-body problems at an error of 1e-10.
    """
    model = program.system.model
    if model.perturbed > MOST_PREFERRED or objection(program) or may_mislead_a_series(model):
        return False
    typical = replace(plan, order=order_for(1e-10))
    operations = _operations(_cheapest_form(program, typical), typical)
    if operations > MOST_AFFORDABLE:
        return False
    nodes = reachable([*program.rates, *program.varying_entries])
    evaluating = sum(35 if node.op is Op.CALL else 2 for node in nodes if node.varies)
    combining = 25 * len(program.variables)
    return operations / (16 if operations <= MOST_UNROLLED else 8) < evaluating + combining


def stepper(program: Program, plan: Plan) -> Taylor:
    form = _cheapest_form(program, plan)
    name_series(program, [*form.expansion.stored, *form.stored])
    program.headers["series.h"] = None
    unrolled = _operations(form, plan) <= MOST_UNROLLED
    assert plan.order is not None
    # Calls and cache misses make a large model's step dear, whatever its order.
    order = plan.order if unrolled else plan.order + 4
    if isinstance(form, SharedLanes):  # its orders are cheap beside the rest of a step
        order += 2
    return Taylor(order, unrolled, orbit_terms(program, form.expansion), form.terms())


def _cheapest_form(program: Program, plan: Plan) -> Form:
    separate, shared = SeparateColumns(program), SharedLanes(program)
    is_cheaper = _operations(shared, plan) < min(_operations(separate, plan), MOST_UNROLLED)
    serves = shared.serves(plan.width) and not shared.expansion.margins
    return shared if is_cheaper and serves else separate


def _operations(form: Form, plan: Plan) -> float:
    """In one step, for the orbit and one block of columns."""
    assert plan.order is not None
    convolutions = form.expansion.convolutions() + form.convolutions
    others = len(form.expansion.nodes) + form.operations
    return plan.order * (convolutions * plan.order / 2 + others)

"""Taylor's method: its order, its cost, and what its template needs."""

import math

from symgen.codegen.branches import may_mislead_a_series
from symgen.codegen.plan import Plan
from symgen.codegen.program import Program
from symgen.codegen.series import Expansion, NotAnalyticError
from symgen.codegen.terms import first_terms_body, name_series, next_terms_body, tangent_terms_body

# Multiply-adds in a step, past which unrolling costs more in build time than it can repay.
MOST_UNROLLED = 4000


def order_for(tol: float) -> int:
    """The cheapest even order, as measured. The step grows as tol ** (1 / order)."""
    return 2 * round(2.2 - 0.22 * math.log(tol))


def objection(program: Program) -> str | None:
    if program.system.no_series:
        return f"it needs a Taylor series of every term, and {program.system.no_series}"
    try:
        Expansion(program)
    except NotAnalyticError as error:
        return f"it needs a Taylor series of every term, and has none for {error}"
    return None


def is_preferred(program: Program, plan: Plan) -> bool:
    if objection(program) or may_mislead_a_series(program.system.model):
        return False
    return _multiply_adds(program, Expansion(program), plan) <= 5 * MOST_UNROLLED


def context(program: Program, plan: Plan) -> dict[str, object]:
    expansion = Expansion(program)
    name_series(program, expansion)
    unrolled = _multiply_adds(program, expansion, plan) <= MOST_UNROLLED
    program.headers["series.h"] = None
    sums = {product.combination for product in expansion.products if len(product.combination) > 1}
    return {
        "order": plan.order,
        "unrolled": unrolled,
        "sum_count": len(sums),
        "convolution_count": expansion.sum_count(),
        "product_count": len(expansion.products),
        "series_count": len(expansion.stored),
        "watched_series": [expansion.stored.index(node) for node in expansion.watched],
        "first_terms_body": first_terms_body(program, expansion),
        "next_terms_body": next_terms_body(program, expansion),
        "tangent_terms_body": tangent_terms_body(program, expansion),
    }


def _multiply_adds(program: Program, expansion: Expansion, plan: Plan) -> float:
    assert plan.order is not None
    convolutions = expansion.convolutions() + len(expansion.products)
    return plan.order * (
        convolutions * plan.order / 2 + len(expansion.nodes) + len(program.jacobian)
    )

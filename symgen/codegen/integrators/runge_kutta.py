"""What the templates need to evaluate a system stage by stage."""

from symgen.codegen import landmarks
from symgen.codegen.integrators.tableaux import Tableau
from symgen.codegen.plan import Plan
from symgen.codegen.program import Program
from symgen.codegen.rates import rates_body, tangent_body

TEMPLATE = "integrators/runge_kutta.pyx.j2"


def context(tableau: Tableau, program: Program, plan: Plan) -> dict[str, object]:
    stops = landmarks.context(program) if tableau.estimators else {}
    return {"tableau": tableau, **slope_context(program, plan), **stops}


def slope_context(program: Program, plan: Plan) -> dict[str, object]:
    """For templates/integrators/slope.pyx.j2."""
    return {"rates_body": rates_body(program), "tangent_body": tangent_body(program)}

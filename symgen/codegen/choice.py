"""Settle a plan's method and integrator, or refuse them and name those that can serve."""

from symgen.codegen.integrators import INTEGRATORS, fastest_adaptive
from symgen.codegen.methods import METHODS
from symgen.codegen.plan import Plan
from symgen.codegen.program import Program
from symgen.codegen.system import System
from symgen.equations import Model
from symgen.errors import ModelError
from symgen.symbolic.hybrid import Hybrid, hybrid_of
from symgen.symbolic.removable.mending import mended
from symgen.text import either


def hybrid_for(model: Model, plan: Plan) -> Hybrid:
    return hybrid_of(model, plan.until, METHODS[plan.method].needs_smoothness)


def system_for(model: Model, plan: Plan) -> System:
    model = mended(hybrid_for(model, plan).model)
    if reason := METHODS[plan.method].objection(model):
        able = (name for name, m in METHODS.items() if m.public and not m.objection(model))
        raise ModelError(
            f"The method {plan.method!r} cannot serve this model: {reason}. Use {either(able)}."
        )
    return METHODS[plan.method].system(model)


def integrator_for(program: Program, plan: Plan) -> str:
    if plan.integrator == "auto":
        return fastest_adaptive(program, plan)
    if reason := INTEGRATORS[plan.integrator].objection(program):
        able = (name for name, i in INTEGRATORS.items() if not (i.discrete or i.objection(program)))
        raise ModelError(
            f"The integrator {plan.integrator!r} cannot serve this model: {reason}. "
            f"Use {either(able)}."
        )
    return plan.integrator

"""Settle a plan's method and integrator, or refuse them and name those that can serve."""

from dataclasses import replace

import sympy as sp

from symgen.codegen.integrators import INTEGRATORS, fastest_adaptive
from symgen.codegen.methods import METHODS, columns
from symgen.codegen.plan import Plan
from symgen.codegen.program import Program
from symgen.codegen.system import System
from symgen.equations import Model, noise
from symgen.errors import ModelError
from symgen.symbolic.hybrid import Hybrid, hybrid_of
from symgen.symbolic.removable.mending import Mender, mended
from symgen.text import either


def hybrid_for(model: Model, plan: Plan) -> Hybrid:
    return hybrid_of(model, plan.until, METHODS[plan.method].needs_smoothness)


def system_for(model: Model, plan: Plan) -> System:
    kick: tuple[sp.Expr, ...] = ()
    if model.noises and not model.discrete:
        kick = tuple(map(Mender(model.parameters), noise.kick(model)))
        model = replace(model, rates=noise.drift(model))
    model = mended(hybrid_for(model, plan).model)
    if reason := METHODS[plan.method].objection(model):
        able = (name for name, m in METHODS.items() if m.public and not m.objection(model))
        raise ModelError(
            f"The method {plan.method!r} cannot serve this model: {reason}. Use {either(able)}."
        )
    system = replace(METHODS[plan.method].system(model), kick=kick)
    if plan.method in ("polar", "qr") and kick:
        system = columns.under_noise(system)
    elif plan.method in ("polar", "qr") and plan.integrator == "radau":
        system = columns.under_implicit_steps(system)
    return columns.for_sweeps(system) if plan.method == "polar" and plan.sweep else system


def integrator_for(program: Program, plan: Plan) -> str:
    if plan.integrator == "auto":
        return fastest_adaptive(program, plan)
    if reason := INTEGRATORS[plan.integrator].objection(program):
        able = (
            name
            for name, i in INTEGRATORS.items()
            if not (i.discrete or i.noisy or i.objection(program))
        )
        raise ModelError(
            f"The integrator {plan.integrator!r} cannot serve this model: {reason}. "
            f"Use {either(able)}."
        )
    return plan.integrator

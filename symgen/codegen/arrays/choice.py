"""Settle the plan of a model of families, or refuse by name what loops do not serve."""

from symgen.codegen.plan import Plan
from symgen.equations.arrays.model import NotForArrays
from symgen.text import either

SPLITTINGS = ("symplectic4", "symplectic6")
SERVED = ("dop853", "rk4", *SPLITTINGS)


def array_plan(plan: Plan) -> Plan:
    """One kernel serves single runs and sweeps, at any tolerance and on any width of vector."""
    integrator = "dop853" if plan.integrator == "auto" else plan.integrator
    if integrator not in (*SERVED, "map"):
        raise NotForArrays(f"use the integrator {integrator!r}", f"Use {either(SERVED)}.")
    if plan.method == "habib-ryne":
        raise NotForArrays("use the method 'habib-ryne'", "Use 'qr' or 'polar'.")
    return Plan(plan.method, integrator, surface=plan.surface, capped=plan.capped)

"""The symplectic integrators: which form a model gets, and what its template needs."""

from symgen.codegen.integrators import forcing
from symgen.codegen.integrators.runge_kutta import slope_context
from symgen.codegen.integrators.schemes import FOURTH_ORDER, Family
from symgen.codegen.integrators.tableaux import KUTTA3
from symgen.codegen.methods import METHODS
from symgen.codegen.plan import Plan
from symgen.codegen.program import Program
from symgen.codegen.rates import rates_body, tangent_body
from symgen.symbolic.splitting import Split, is_mechanical, split

TEMPLATE = "integrators/symplectic.pyx.j2"
PAPER_METHOD = "habib-ryne"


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
    if program.system.jacobian is None:
        return None
    if reason := METHODS[PAPER_METHOD].objection(program.system.model):
        return f"it works only with the method {PAPER_METHOD!r}, which is ruled out since {reason}"
    return f"it moves no tangent columns, so for exponents it needs method={PAPER_METHOD!r}"


def context(family: Family, program: Program, plan: Plan) -> dict[str, object]:
    """One scheme for all variables. Those that a method adds feed on themselves, so never split."""
    return {"trailing": None, **_form(family, program, plan, len(program.rates))}


def paper_context(program: Program, plan: Plan) -> dict[str, object]:
    """Half steps for the model's state, and Kutta's method for the variables that trail it."""
    size = len(program.system.model.state)
    return {
        "trailing": KUTTA3,
        "trailing_body": rates_body(program, range(size, len(program.rates))),
        **_form(FOURTH_ORDER, program, plan, size),
    }


def _form(family: Family, program: Program, plan: Plan, moved: int) -> dict[str, object]:
    model = program.system.model
    parts = split(model) if moved == len(model.state) else None
    if parts is not None:
        return {"form": "splitting", "moved": moved, **_splitting(family, program, parts)}
    has_columns = program.system.jacobian is not None  # only they need a whole `Slope`
    return {
        "form": "gauss",
        "moved": moved,
        "scheme": family.gauss,
        **forcing.context(program, moved),
        **(slope_context(program, plan) if has_columns else {"rates_body": None}),
    }


def _splitting(family: Family, program: Program, parts: Split) -> dict[str, object]:
    def printed(rows: tuple[int, ...]) -> dict[str, object]:
        perturbed = [i for i in rows if i < program.system.model.perturbed]
        return {
            "rows": rows,
            "perturbed": perturbed,
            "rates_body": rates_body(program, rows),
            "tangent_body": tangent_body(program, perturbed),
        }

    return {
        "scheme": family.nystrom if parts.linear_drift else family.separable,
        "parts": {"kick": printed(parts.kicked), "drift": printed(parts.drifted)},
    }

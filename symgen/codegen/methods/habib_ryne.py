"""Habib and Ryne's method: the derived equations for mu and a, as further variables."""

import sympy as sp

from symgen.codegen.methods import habib_ryne_sp4
from symgen.codegen.methods.volume import with_volume
from symgen.codegen.system import Field, System, Variable
from symgen.equations import Model
from symgen.symbolic import sp2
from symgen.symbolic.damping import is_planar, planar_form
from symgen.symbolic.linearisation import linearise


def objection(model: Model) -> str | None:
    if model.discrete:
        return "it integrates differential equations, and this is a map"
    if model.mass is not None:
        return "it needs coordinates and momenta, and this model has velocities and a mass matrix"
    if model.perturbed not in (2, 4):
        return (
            "it needs a Hamiltonian linearisation with one or two degrees of freedom, and this "
            f"one has {model.perturbed} variable{'s' * (model.perturbed > 1)}"
        )
    if model.perturbed == 4 and linearise(model).pairs is None:
        return (
            "it needs a Hamiltonian linearisation, damped uniformly if at all, and no pairing of "
            "these four variables as coordinates and momenta gives one"
        )
    return None


def system(model: Model) -> System:
    if not is_planar(model):
        return habib_ryne_sp4.system(model)
    form = planar_form(model)
    first, second, is_polar, base = sp.symbols("first second is_polar base", cls=sp.Dummy)
    g_dot, mu_dot, a_dot, X_dot, Y_dot = sp.symbols("g_dot mu_dot a_dot X_dot Y_dot", cls=sp.Dummy)

    # Numbers go straight into the rates, where a zero removes its terms.
    hessian = {sp2.s11: form.S[0, 0], sp2.s12: form.S[0, 1], sp2.s22: form.S[1, 1]}
    numbers = {symbol: entry for symbol, entry in hessian.items() if entry.is_number}
    rates = [rate.xreplace(numbers) for rate in (*sp2.polar_rates(), *sp2.regular_rates())]

    planar = System(
        model,
        "methods/habib_ryne.pyx.j2",
        added=(
            Variable(first, sp.Piecewise((mu_dot, is_polar > 0), (X_dot, True))),
            Variable(second, sp.Piecewise((a_dot, is_polar > 0), (Y_dot, True))),
        ),
        held=(is_polar, base),
        definitions=(
            (g_dot, form.g_dot),
            *hessian.items(),
            (sp2.X, first),
            (sp2.Y, second),
            (sp2.mu, base + first),
            (sp2.a, second),
            *zip((mu_dot, a_dot, X_dot, Y_dot), rates, strict=True),
        ),
        observed={"shear": form.shear},
        fields=(Field("mu", compensated=True), Field("a")),
        reported=("mu", "a", "g"),
        watches_steps=True,
        summary=(
            "The exponents are (g + mu)/t and (g - mu)/t, by Habib and Ryne's method. Near mu = 0 "
            "the regular coordinates (X, Y) = sinh(2 mu) (cos a, sin a) take over."
        ),
    )
    return with_volume(planar, 2 * form.g_dot)

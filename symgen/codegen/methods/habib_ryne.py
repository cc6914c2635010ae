"""Habib and Ryne's method: the derived equations for mu and a, as further variables."""

import sympy as sp

from symgen.codegen.methods import habib_ryne_sp4
from symgen.codegen.methods.falls import with_falls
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
    first, second, is_polar, base, scale = sp.symbols(
        "first second is_polar base scale", cls=sp.Dummy
    )
    g_dot, mu_dot, a_dot, X_dot, Y_dot = sp.symbols("g_dot mu_dot a_dot X_dot Y_dot", cls=sp.Dummy)

    hessian = {sp2.s11: form.S[0, 0], sp2.s12: form.S[0, 1], sp2.s22: form.S[1, 1]}
    scaled = hessian | {sp2.s11: form.S[0, 0] / scale, sp2.s22: form.S[1, 1] * scale}
    # Numbers go straight into the rates, where a zero removes its terms.
    numbers = {symbol: entry for symbol, entry in scaled.items() if entry.is_number}
    rates = [rate.xreplace(numbers) for rate in (*sp2.polar_rates(), *sp2.regular_rates())]

    planar = System(
        model,
        "methods/habib_ryne.pyx.j2",
        added=(
            Variable(first, sp.Piecewise((mu_dot, is_polar > 0), (X_dot, True))),
            Variable(second, sp.Piecewise((a_dot, is_polar > 0), (Y_dot, True))),
        ),
        held=(is_polar, base, scale),
        definitions=(
            (g_dot, form.g_dot),
            *scaled.items(),
            (sp2.X, first),
            (sp2.Y, second),
            (sp2.mu, base + first),
            (sp2.a, second),
            *zip((mu_dot, a_dot, X_dot, Y_dot), rates, strict=True),
        ),
        observed={"shear": form.shear} | {s.name: entry for s, entry in hessian.items()},
        fields=(
            Field("mu", compensated=True),
            Field("a"),
            *(Field(f"size{ij}", f"the largest |s{ij}| of late") for ij in (11, 12, 22)),
            Field("span", "the time that those look back over"),
            Field("steps_seen", "when they were brought up to date"),
        ),
        reported=("mu", "a", "g"),
        watches_steps=True,
        summary=(
            "By Habib and Ryne's method the exponents are (g + mu)/t and (g - mu)/t. A deviation "
            "is exp(g) times one with the Hamiltonian (s11 q**2 + 2 s12 q p + s22 p**2)/2, whose "
            "stretch has the logarithm mu, and a direction set by an angle:"
        ),
        shown=(
            (sp.Derivative(sp.Dummy("g"), model.time), form.g_dot),
            *hessian.items(),
            (sp.Derivative(sp2.mu, model.time), sp2.polar_rates()[0]),
            (sp.Derivative(sp2.a, model.time), sp2.polar_rates()[1]),
        ),
    )
    return with_volume(with_falls(planar, "peak"), 2 * form.g_dot)

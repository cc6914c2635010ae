"""Habib and Ryne's method: the derived equations for mu and a, as further variables."""

from dataclasses import replace

import sympy as sp

from symgen.codegen.layout import LOGS, Field
from symgen.codegen.methods import habib_ryne_sp4
from symgen.codegen.methods.columns import IMBALANCE, PLANAR_REPORT
from symgen.codegen.methods.reversal import with_reversal
from symgen.codegen.methods.volume import with_volume
from symgen.codegen.system import ByChart, Definition, Quantity, System
from symgen.equations import Model
from symgen.symbolic import sp2
from symgen.symbolic.damping import is_planar, planar_form
from symgen.symbolic.linearisation import linearise
from symgen.symbolic.units import pairs_in_norm

LARGE_MU = 14  # a leg that begins above it ends if mu falls to 12, where coth 2mu is 1 + 3e-21


def objection(model: Model) -> str | None:
    if model.discrete:
        return "it integrates differential equations, and this is a map"
    if not model.has_smooth_tangent_map:
        return "its equations do not hold across a jump or a reset"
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
    if model.perturbed == 4 and pairs_in_norm(model) is None:
        return "it needs `scales` whose product is the same for each coordinate and its momentum"
    return None


def system(model: Model) -> System:
    if not is_planar(model):
        return habib_ryne_sp4.system(model)
    form = planar_form(model)
    mu_gain, is_polar, base, scale = _symbols("mu_gain is_polar base scale")
    polar, regular = _symbols("in_polar_chart in_regular_chart")
    moderate, large, a_dot_limit = _symbols("mu_is_moderate mu_is_large a_dot_limit")
    g_dot, mu_dot, a_dot, X_dot, Y_dot = _symbols("g_dot mu_dot a_dot X_dot Y_dot")
    difference, cosh_2mu = _symbols("s22_minus_s11 cosh_2mu")

    aspect = model.scales[0] / model.scales[1] if model.scales else 1
    s11, s22 = form.S[0, 0] * aspect, form.S[1, 1] / aspect
    hessian = {sp2.s11: s11, sp2.s12: form.S[0, 1], sp2.s22: s22}
    scaled = hessian | {sp2.s11: s11 / scale, sp2.s22: s22 * scale}
    named = {difference: sp2.s22 - sp2.s11, cosh_2mu: sp.sqrt(1 + sp2.X**2 + sp2.Y**2)}
    shorter = {k * value: k * name for name, value in named.items() for k in (1, -1, sp.S.Half)}
    # Numbers go straight into the rates, where a zero removes its terms.
    shorter |= {symbol: entry for symbol, entry in scaled.items() if entry.is_number}
    rates = [rate.xreplace(shorter) for rate in (*sp2.polar_rates(), *sp2.regular_rates())]
    limit = rates[1].xreplace({sp.coth(2 * sp2.mu): 1})
    of_s11 = "(27)" if form.S[1, :] == sp.Matrix([[0, 1]]) else "(7)"

    planar = System(
        model,
        "methods/habib_ryne.pyx.j2",
        summary=(
            "By Habib and Ryne's method the exponents are (g + mu)/t and (g - mu)/t. A deviation "
            "is exp(g) times one with the Hamiltonian (s11 q**2 + 2 s12 q p + s22 p**2)/2, whose "
            "stretch has the logarithm mu, and a direction set by the angle a. The numbers are "
            "those of the paper's equations:"
        ),
        shown=(
            Definition(sp.Derivative(sp.Dummy("g"), model.time), form.g_dot, "(26)"),
            *(Definition(s, entry, of_s11) for s, entry in hessian.items()),
            Definition(sp.Derivative(sp2.mu, model.time), sp2.polar_rates()[0], "(18)"),
            Definition(sp.Derivative(sp2.a, model.time), sp2.polar_rates()[1], "(18)"),
        ),
        added=(
            Quantity("mu_gain", "mu less `base`", (mu_gain,), (ByChart(polar, mu_dot),)),
            Quantity("a", "", (sp2.a,), (ByChart(moderate, a_dot, large, a_dot_limit),)),
            Quantity("X", "sinh(2 mu) cos(a)", (sp2.X,), (ByChart(regular, X_dot),)),
            Quantity("Y", "sinh(2 mu) sin(a)", (sp2.Y,), (ByChart(regular, Y_dot),)),
        ),
        held=(
            Quantity("is_polar", "whether mu and a move, or X and Y", (is_polar,)),
            Quantity("base", "mu at the start of the leg", (base,)),
            Quantity("scale", "which balances s11 and s22", (scale,)),
        ),
        definitions=(
            Definition(polar, is_polar > 0),
            Definition(regular, is_polar <= 0),
            Definition(moderate, (is_polar > 0) & (base <= LARGE_MU)),
            Definition(large, base > LARGE_MU),
            Definition(g_dot, form.g_dot, "(26)"),
            *(Definition(s, entry, of_s11 * (s is sp2.s11)) for s, entry in scaled.items()),
            Definition(sp2.mu, base + mu_gain),
            *(Definition(name, value) for name, value in named.items()),
            Definition(mu_dot, rates[0], "(18)"),
            Definition(a_dot, rates[1], "(18), with coth 2mu for the printed coth mu"),
            Definition(a_dot_limit, limit, "(18), where coth 2mu is 1 in doubles"),
            Definition(X_dot, rates[2], "(9), for X = sinh(2mu) cos a"),
            Definition(Y_dot, rates[3], "(9), for Y = sinh(2mu) sin a"),
        ),
        observed={"shear": form.shear * aspect} | {s.name: entry for s, entry in hessian.items()},
        fields=(
            Field("mu", compensated=True),
            *(Field(f"size{ij}", f"the largest |s{ij}| of late") for ij in (11, 12, 22)),
            Field("span", "the time that those look back over"),
            Field("steps_seen", "when they were brought up to date"),
            Field("tuned", "the scale that was last found to save steps", default=1),
            Field("steps_tuned", "when that was last looked at"),
        ),
        report=(LOGS, *PLANAR_REPORT, IMBALANCE),
        ends_legs=True,
    )
    planar = with_reversal(planar, "peak")
    sums = (Field(f"sum{ij}", f"of s{ij} squared, over the steps since then") for ij in (11, 22))
    return with_volume(replace(planar, tallies=(*planar.tallies, *sums)), 2 * form.g_dot)


def _symbols(names: str) -> tuple[sp.Dummy, ...]:
    return tuple(map(sp.Dummy, names.split()))

"""Habib and Ryne's method for two degrees of freedom: a and b, as further variables."""

from dataclasses import replace

import sympy as sp

from symgen.codegen.layout import Field
from symgen.codegen.methods.reversal import with_reversal
from symgen.codegen.methods.volume import with_volume
from symgen.codegen.system import ByChart, Definition, Quantity, System
from symgen.equations import Model
from symgen.symbolic.linearisation import linearise
from symgen.symbolic.sp4_chart import (
    Frame,
    Motion,
    aligned_frame,
    aligned_motion,
    motion,
    principal_axes,
)
from symgen.symbolic.sp4_flow import Stretch, Turn, name_vector, split


def system(model: Model) -> System:
    definitions: list[Definition] = []
    names: dict[sp.Expr, sp.Symbol] = {}

    def let(name: str, value: sp.Expr) -> sp.Expr:
        # A number goes straight into the rates, where a zero removes its terms.
        if isinstance(value, sp.Expr) and value.is_number:
            return value
        if value not in names:
            names[value] = sp.Dummy(name)
            definitions.append(Definition(names[value], value))
        return names[value]

    linearisation = linearise(model)
    assert linearisation.pairs is not None and linearisation.trace is not None
    order = [pair[side] for side in (0, 1) for pair in linearisation.pairs]
    units = sp.diag(*model.scales or [1] * 4)
    jacobian = (units.inv() * sp.Matrix(linearisation.matrix()) * units).extract(order, order)
    _, Omega, B = split(jacobian)
    Omega = Turn(name_vector(let, "omega", Omega.omega), let("nu", Omega.nu))
    B = B.named(let, "alpha", "beta")
    from_the_model = tuple(definitions)
    entries = sp.Matrix(4, 4, lambda i, j: let(f"a{i + 1}{j + 1}", jacobian[i, j]))

    change = Stretch(_vector("a"), _vector("b"))
    base = Stretch(_vector("base_a"), _vector("base_b"))
    *rotor, phase, turning, aligned = sp.symbols("rotor:4 phase turning aligned", cls=sp.Dummy)
    frame = Frame(sp.Quaternion(*rotor), phase)
    regular = let("in_regular_chart", aligned <= 0)
    charts = {
        regular: motion(base, change, frame, turning, Omega, B, let),
        let("in_aligned_chart", aligned > 0): aligned_motion(base, change, frame, Omega, B, let),
    }
    *rates, u_x, u_y = (
        ByChart(*sp.flatten(zip(charts, values, strict=True)))
        for values in zip(*map(_parts, charts.values()), strict=True)
    )
    axes = principal_axes(base, change, base.plus(change).named(let, "whole_a", "whole_b"), let)
    quaternion, chi = aligned_frame(frame, axes, let)

    stretches = System(
        model,
        "methods/habib_ryne_sp4.pyx.j2",
        added=(
            Quantity("change", "a and b, less `base`", (*change.a, *change.b), (*rates[:6],)),
            Quantity("rotor", "the frame's quaternion", tuple(rotor), (*rates[6:10],)),
            Quantity("phase", "the frame's", (phase,), (rates[10],)),
        ),
        held=(
            Quantity("base", "a and b at the start of the leg", (*base.a, *base.b)),
            Quantity("turning", "whether the frame has begun to turn", (turning,)),
            Quantity("aligned", "whether it keeps a and b on the first two axes", (aligned,)),
        ),
        definitions=tuple(definitions),
        observed={
            "u_x": u_x,
            "u_y": u_y,
            "aligned_frame": tuple(ByChart(regular, part) for part in (*quaternion.args, chi)),
            "B_squared": B.a.dot(B.a) + B.b.dot(B.b),
            # Units change neither of these two, and together they bound the eigenvalues.
            "cycles": sum(map(abs, entries.multiply_elementwise(entries.T))),
            "determinant": entries.det(method="laplace"),
        },
        fields=(
            Field("span", "the time since the start"),
            Field("rate", "the fastest of the motion so far"),
            Field("imbalance", "the most by which B has exceeded that"),
        ),
        ends_legs=True,
        summary=(
            "The exponents are (g +- u_x)/t and (g +- u_y)/t, by Habib and Ryne's method. "
            "X = a.F + b.G has the eigenvalues +-u_x and +-u_y, and X' = [Omega, X] + phi(ad X) B "
            "with phi(z) = z coth z, Omega = (nu J - omega.JK)/2 and B = alpha.F + beta.G. These "
            "components of the Jacobian are not plain numbers:"
        ),
        shown=from_the_model,
        no_series="the equations of 'habib-ryne' for two degrees of freedom have none",
    )
    stretches = with_reversal(stretches, "peak_x", "peak_y", "peak_gap")
    nearness = Field("least_root", "the lesser of u_y and u_x - u_y")
    return with_volume(
        replace(stretches, tallies=(*stretches.tallies, nearness)), linearisation.trace
    )


def _parts(moving: Motion) -> list[sp.Expr]:
    (a, b), (quaternion, phase), u_x, u_y = moving
    return [*a, *b, *quaternion.args, phase, u_x, u_y]


def _vector(name: str) -> sp.Matrix:
    return sp.Matrix(sp.symbols(f"{name}1:4", cls=sp.Dummy))

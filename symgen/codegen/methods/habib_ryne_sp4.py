"""Habib and Ryne's method for two degrees of freedom: a and b, as further variables."""

import sympy as sp

from symgen.codegen.layout import Field
from symgen.codegen.methods.reversal import with_reversal
from symgen.codegen.methods.volume import with_volume
from symgen.codegen.system import Definition, Quantity, System
from symgen.equations import Model
from symgen.symbolic.linearisation import linearise
from symgen.symbolic.sp4_chart import Frame, motion
from symgen.symbolic.sp4_flow import Stretch, Turn, name_vector, split


def system(model: Model) -> System:
    definitions: list[Definition] = []

    def let(name: str, value: sp.Expr) -> sp.Expr:
        if value.is_number:  # it goes straight into the rates, where a zero removes its terms
            return value
        definitions.append(Definition(sp.Dummy(name), value))
        return definitions[-1].symbol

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
    *rotor, phase, turning = sp.symbols("rotor:4 phase turning", cls=sp.Dummy)
    moving = motion(base, change, Frame(sp.Quaternion(*rotor), phase), turning, Omega, B, let)
    (a_dot, b_dot), (rotor_dot, phase_dot) = moving.stretch, moving.frame

    stretches = System(
        model,
        "methods/habib_ryne_sp4.pyx.j2",
        added=(
            Quantity("change", "a and b, less `base`", (*change.a, *change.b), (*a_dot, *b_dot)),
            Quantity("rotor", "the frame's quaternion", tuple(rotor), rotor_dot.args),
            Quantity("phase", "the frame's", (phase,), (phase_dot,)),
        ),
        held=(
            Quantity("base", "a and b at the start of the leg", (*base.a, *base.b)),
            Quantity("turning", "whether the frame has begun to turn", (turning,)),
        ),
        definitions=tuple(definitions),
        observed={
            "u_x": moving.u_x,
            "u_y": moving.u_y,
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
    return with_volume(
        with_reversal(stretches, "peak_x", "peak_y", "peak_gap"), linearisation.trace
    )


def _vector(name: str) -> sp.Matrix:
    return sp.Matrix(sp.symbols(f"{name}1:4", cls=sp.Dummy))

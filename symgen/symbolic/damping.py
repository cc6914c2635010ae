"""Split a planar linearisation into a uniform growth g and a Hamiltonian part: (25) to (27)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp

from symgen.equations.kinks import NON_SMOOTH, derivative
from symgen.equations.model import Model
from symgen.equations.modes import Mode
from symgen.errors import ModelError
from symgen.symbolic.linearisation import linearise
from symgen.symbolic.sp2 import symplectic_form

# Smooth wherever they are finite. Roots and their kin can be finite with an infinite slope.
_CUSPED = (sp.asin, sp.acos, sp.asec, sp.acsc, sp.acosh, sp.asech, sp.acot, sp.atan2, sp.log)


@dataclass(frozen=True)
class PlanarForm:
    """(Delta, Delta') = exp(-g) [[1, 0], [-shear, 1]] (delta, delta') has the matrix J S."""

    g_dot: sp.Expr
    S: sp.ImmutableMatrix
    shear: sp.Expr


@lru_cache(maxsize=64)
def planar_form(model: Model) -> PlanarForm:
    """The normal form (27) of a scalar second-order equation, else the traceless part."""
    if not is_planar(model):
        raise ModelError(
            f"{model.name} is not a flow with two perturbed variables and explicit rates, so it "
            "has no mu and a. Use the method 'polar' or 'qr'."
        )
    linearisation = linearise(model)
    assert linearisation.trace is not None
    g_dot = linearisation.trace / 2
    sheared = model.rates[0] == model.state[1] and _has_bounded_slope(g_dot, model)
    return split_growth(
        sp.Matrix(linearisation.matrix()),
        g_dot,
        g_dot if sheared else sp.S.Zero,
        lambda expression: rate_along(model, expression),
    )


def is_planar(model: Model) -> bool:
    return model.perturbed == 2 and not model.discrete and model.mass is None


def rate_along(model: Model, expression: sp.Expr) -> sp.Expr:
    """The time derivative of `expression` along an orbit."""
    rates = zip((model.time, *model.state), (1, *model.rates), strict=True)
    return sp.Add(*(derivative(expression, variable) * rate for variable, rate in rates))


def split_growth(
    jacobian: sp.Matrix, g_dot: sp.Expr, shear: sp.Expr, rate_of: Callable[[sp.Expr], sp.Expr]
) -> PlanarForm:
    """Change variables in Z' = `jacobian` Z; `rate_of` differentiates along the orbit."""
    change = sp.Matrix([[1, 0], [-shear, 1]])
    inverse = sp.Matrix([[1, 0], [shear, 1]])
    generator = (change * (jacobian - g_dot * sp.eye(2)) + change.applyfunc(rate_of)) * inverse
    S = sp.Matrix(-symplectic_form(1) * generator)
    S[0, 1] = S[1, 0]  # equal by construction, but sympy may write one more clumsily
    return PlanarForm(g_dot, sp.ImmutableMatrix(S), shear)


def _has_bounded_slope(g_dot: sp.Expr, model: Model) -> bool:
    """Whether g'' can be integrated in place of g': no jump, kink or cusp along any orbit."""
    rough = [
        *g_dot.atoms(*NON_SMOOTH, *_CUSPED),
        *(p for p in g_dot.atoms(sp.Pow) if not (p.exp.is_integer or p.base.is_positive)),
    ]
    return not (g_dot.has(Mode) or any(part.has_free(model.time, *model.state) for part in rough))

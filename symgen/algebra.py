"""The algebras sp(2) and sp(4): bases, closed-form exponentials, and the way back.

The order is (q, p) or (q1, q2, p1, p2), and `B[0]` is the paper's B_1. Equation numbers are those
of Habib and Ryne, "Symplectic Computation of Lyapunov Exponents". The bases are sympy matrices.
Each function answers in sympy if any argument is from sympy, and otherwise in floats and arrays.
"""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import sympy as sp

from symgen.errors import ModelError
from symgen.symbolic import sp2, sp4
from symgen.symbolic.proofs.residuals import residual
from symgen.symbolic.sp2 import B, symplectic_form
from symgen.symbolic.sp4 import F, G, K
from symgen.text import brief

__all__ = [
    "B",
    "F",
    "G",
    "K",
    "sp2_coordinates",
    "sp2_exponential",
    "sp4_coordinates",
    "sp4_exponential",
    "sp4_stretches",
    "symplectic_form",
]

_SYMPLECTIC_TO = 1e-6  # relative to the size of M J M^T's terms; room for an integrator's error
_ROUNDING = 2.0**-47  # what rounding may have left in a matrix, relative to its largest entry
_DIGITS = 60  # (31) and (32) cancel near v = 0 and u_y = 0


def sp2_exponential(mu: Any, a: Any, b: Any = 0) -> Any:
    """exp(mu (B2 cos a + B3 sin a)) exp(b B1), the general element (12) of Sp(2)."""
    return _evaluate(
        lambda x: sp2.stretch(x[0], x[1]) * sp2.rotation(x[2]), {"mu, a and b": (mu, a, b)}
    )


def sp4_exponential(a: Iterable[Any], b: Iterable[Any]) -> Any:
    """exp(a.F + b.G) by the resummation (31), for two triples of numbers or expressions."""
    return _evaluate(lambda a, b: sp4.resummation(a, b, *sp4.stretches(a, b)), {"a": a, "b": b})


def sp4_stretches(a: Iterable[Any], b: Iterable[Any]) -> tuple[Any, Any]:
    """u_x >= u_y >= 0 of (32): exp(a.F + b.G) has the eigenvalues exp(+-u_x) and exp(+-u_y)."""
    row = _evaluate(lambda a, b: sp.Matrix([sp4.stretches(a, b)]), {"a": a, "b": b})
    u_x, u_y = row.tolist()[0]
    return u_x, u_y


def sp2_coordinates(matrix: Any) -> tuple[Any, Any]:
    """mu >= 0 and a in [-pi, pi] of a symplectic 2 x 2 matrix, as in (12). At mu = 0, a is 0."""
    if isinstance(matrix, sp.MatrixBase) and matrix.shape == (2, 2) and not matrix.has(sp.Float):
        return _exact_sp2_coordinates(matrix)
    exponent = _stretch_exponent(matrix, 1)
    cosine, sine = (_component(exponent, basis) for basis in B[1:])
    found = math.hypot(cosine, sine), math.atan2(sine, cosine)
    mu, a = map(sp.Float, found) if isinstance(matrix, sp.MatrixBase) else found
    return mu, a


def sp4_coordinates(matrix: Any) -> tuple[Any, Any]:
    """a and b, in floating point, of a symplectic matrix exp(a.F + b.G) times a rotation."""
    exponent = _stretch_exponent(matrix, 2)
    vector = sp.ImmutableMatrix if isinstance(matrix, sp.MatrixBase) else np.array
    a, b = (vector([_component(exponent, basis) for basis in triplet]) for triplet in (F, G))
    return a, b


def _evaluate(formula: Callable[..., sp.Matrix], triples: dict[str, Any]) -> Any:
    """Apply a formula to triples: exactly, or with digits to spare if all are floating point."""
    given = {what: _three(values) for what, values in triples.items()}
    vectors = [_scalars(values, what) for what, values in given.items()]
    in_sympy = any(isinstance(x, sp.Basic) for values in given.values() for x in values)
    scalars = sp.Matrix(vectors)
    if scalars.free_symbols or (in_sympy and not scalars.has(sp.Float)):
        return sp.ImmutableMatrix(formula(*vectors))
    result = formula(*(vector.evalf(_DIGITS) for vector in vectors))
    if in_sympy:
        return sp.ImmutableMatrix(result.evalf())
    array = np.array(result, dtype=float)
    if not np.isfinite(array).all():
        raise ModelError("The result overflows a double. Give sympy numbers, which cannot.")
    return array


def _three(values: Any) -> Any:
    if isinstance(values, np.ndarray):
        return values.ravel().tolist()
    return list(values) if isinstance(values, Iterable | sp.MatrixBase) else [values]


def _scalars(values: list[Any], what: str) -> sp.Matrix:
    try:
        scalars = [sp.sympify(value, strict=True) for value in values]
    except sp.SympifyError:
        scalars = []
    if len(scalars) != 3 or not all(map(_may_be_real, scalars)):
        raise ModelError(
            f"{what} must be three finite real numbers or sympy expressions, not {brief(values)}."
        )
    return sp.Matrix(scalars)


def _may_be_real(x: sp.Basic) -> bool:
    return isinstance(x, sp.Expr) and not (x.is_Matrix or x is sp.nan or x.is_real is False)


def _exact_sp2_coordinates(M: sp.MatrixBase) -> tuple[sp.Expr, sp.Expr]:
    if residual(M.det(method="berkowitz") - 1) != 0:
        raise ModelError(
            "Give a symplectic 2 x 2 matrix: this one's determinant does not simplify to 1. "
            "Divide it by the determinant's square root."
        )
    cosine, sine = (sp.simplify((basis * M * M.T).trace() / 2) for basis in B[1:])
    size = sp.sqrt(sp.simplify(cosine**2 + sine**2))
    return sp.asinh(size) / 2, sp.S.Zero if size.is_zero else sp.atan2(sine, cosine)


def _stretch_exponent(matrix: Any, degrees: int) -> np.ndarray:
    """The symmetric X with M M^T = exp(2X)."""
    J = np.array(symplectic_form(degrees), dtype=float)
    directions, values, _ = np.linalg.svd(_symplectic_array(matrix, J))
    if _ROUNDING * values[0] > _SYMPLECTIC_TO * values[degrees - 1]:
        raise ModelError(
            "This matrix stretches so much more in one direction than in the other that rounding "
            "has destroyed u_y. Use the matrix of a shorter time, or symgen.lyapunov."
        )
    # Rounding destroys the small singular values first, so J supplies them from the large ones.
    growing = directions[:, :degrees]
    half = growing * np.log(np.maximum(values[:degrees], 1.0)) @ growing.T
    return half - J @ half @ J.T


def _symplectic_array(matrix: Any, J: np.ndarray) -> np.ndarray:
    wanted = f"Give a symplectic {len(J)} x {len(J)} matrix of finite real numbers"
    try:
        # Through a list, since numpy would drop an array's imaginary part with only a warning.
        M = np.array(matrix.tolist() if hasattr(matrix, "tolist") else matrix, dtype=float)
    except (TypeError, ValueError) as error:
        raise ModelError(f"{wanted}; substitute values for any symbols first.") from error
    if M.shape != J.shape or not np.isfinite(M).all():
        raise ModelError(f"{wanted}, not {brief(matrix)}.")
    scale = max(np.abs(M).max(), 1.0)
    unit, one = M / scale, 1 / scale / scale
    allowed = _SYMPLECTIC_TO * (abs(unit) @ abs(J) @ abs(unit).T + one) + _ROUNDING
    if (abs(unit @ J @ unit.T - one * J) > allowed).any():
        raise ModelError(
            f"{wanted}: here M J M^T is not J. Put the coordinates before the momenta, and divide "
            "a damped system's matrix by exp(g)."
        )
    return M


def _component(exponent: np.ndarray, basis: sp.Matrix) -> float:
    element = np.array(basis, dtype=float)
    return float((exponent * element).sum() / (element * element).sum())

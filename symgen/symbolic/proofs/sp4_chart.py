"""Exact proofs that `sp4_chart.motion`, which the kernel is printed from, is the proved flow.

`motion` is run on a general Y = base + change, stated by its axes. A result that it names is proved
equal to what a lemma says, and a short form then stands in for it. The guard against 0/0 is taken
as zero here; `sp4_doubles` checks the points where it acts.
"""

from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple

import sympy as sp

from symgen.symbolic import sp4_chart, sp4_flow
from symgen.symbolic.proofs.residuals import Differences, residual
from symgen.symbolic.proofs.sp4_flow import ROOTS, B, Omega, gap, u_y, vector
from symgen.symbolic.report import Check
from symgen.symbolic.sp4_chart import Frame, Motion
from symgen.symbolic.sp4_flow import Roots, Stretch

TOPIC = "The equations that the Sp(4) kernel is printed from"
NEGLIGIBLE = 1e-50

cosine, sine, turning = sp.symbols("cos_chi sin_chi turning", real=True)
E_1, E_2 = vector("e1_"), vector("e2_")
SIGMA_1, SIGMA_2 = (z / sp4_flow.ROOT_PER_SIGMA for z in (ROOTS.sum, ROOTS.difference))
Y = Stretch(SIGMA_1 * E_1, SIGMA_2 * E_2).phased(cosine, sine)
CHANGE = Stretch(vector("da"), vector("db"))
FRAME = Frame(sp.Quaternion(*sp.symbols("r0:4", real=True)), sp.Symbol("theta", real=True))
SEEN = Stretch(vector("alpha_R"), vector("beta_R"))  # R^T B R
WEIGHTS = Roots(*sp.symbols("f1:5", real=True))


class Lemma(NamedTuple):
    equals: sp.Expr
    short: sp.Expr | None = None  # a symbol to stand in for it
    is_root: bool = False  # it is plainly not negative, so it is the root of its square


Lemmas = dict[str, Lemma]


def prove_sp4_chart() -> Iterator[Check]:
    # Reversing both axes adds pi to chi, so these two ranges reach every Y.
    ranges = {"|chi| <= pi/4": _axes(1, cosine), "|chi - pi/2| < pi/4": _axes(-1, sine)}
    functions, seen = _functions(), _seen()
    function_defects: list[Differences] = []
    rate_defects: list[Differences] = []
    for where, axes in ranges.items():
        defects, moving = _follow(axes | functions | seen)
        yield _check(
            f"for {where}, any base + change gives its own chi, e_1, e_2, u_x and u_y",
            [*map(defects.__getitem__, axes), moving.u_x - u_y - gap, moving.u_y - u_y],
        )
        function_defects += map(defects.__getitem__, functions)
        rate_defects += [*map(defects.__getitem__, seen), _rate_defects(moving)]
    yield _check(
        "tanh(u_y) and tanh((u_x - u_y)/2) give z coth z and z / sinh z at all four roots",
        function_defects,
    )
    yield _check(
        "the rates of a, b and the frame are those proved above, in both frames",
        rate_defects,
    )


def _check(statement: str, differences: Differences) -> Check:
    return Check(TOPIC, statement, residual(differences, given=_orthonormal()))


@cache
def _orthonormal() -> dict[sp.Expr, sp.Expr]:
    """A Groebner basis, so that whatever follows from these relations is rewritten to zero."""
    relations = [E_1.dot(E_1) - 1, E_2.dot(E_2) - 1, E_1.dot(E_2), cosine**2 + sine**2 - 1]
    basis = sp.groebner(relations, order="grevlex").polys
    leading = [relation.LM("grevlex").as_expr() for relation in basis]
    return {x: x - relation.as_expr() for x, relation in zip(leading, basis, strict=True)}


def _follow(lemmas: Lemmas) -> tuple[dict[str, list[sp.Expr]], Motion]:
    """What must vanish for each lemma to hold, and what `motion` returns if all do."""
    defects: dict[str, list[sp.Expr]] = {name: [] for name in lemmas}
    meanings: dict[sp.Expr, sp.Expr] = {}

    def let(name: str, value: sp.Expr) -> sp.Expr:
        value = value.xreplace({x: 0 for x in value.atoms(sp.Float) if abs(x) < NEGLIGIBLE})
        if name not in lemmas:
            return value
        equals, short, is_root = lemmas[name]
        value = value.xreplace(meanings)
        if is_root and value.is_Pow and value.exp == sp.S.Half:
            defects[name].append(value.base - equals**2)
        else:
            defects[name].append(value - equals)
        if short is None:
            return equals
        meanings[short] = equals
        return short

    return defects, sp4_chart.motion(Y.plus(CHANGE, -1), CHANGE, FRAME, turning, Omega, B, let)


def _axes(sign: int, larger: sp.Expr) -> Lemmas:
    """For the chi at which cos 2 chi has this `sign`, and the `larger` of the two is positive."""
    modulus = (u_y + gap) * u_y / 2
    # Its sign is all that picks the half-angle formula.
    real = sp.Symbol("real_part", **{"nonnegative" if sign > 0 else "negative": True})
    return {
        "square_real": Lemma(modulus * (cosine**2 - sine**2), real),
        "square_imaginary": Lemma(2 * modulus * cosine * sine),
        **_components("normal", SIGMA_1 * SIGMA_2 * E_1.cross(E_2)),
        "modulus": Lemma(modulus, is_root=True),
        "larger_part": Lemma(2 * modulus * larger**2),
        "length": Lemma(2 * modulus * larger, is_root=True),
        "cos_chi": Lemma(cosine),
        "sin_chi": Lemma(sine),
        **_components("major", SIGMA_1 * E_1),
        "sigma_1": Lemma(SIGMA_1, is_root=True),
        **_components("e1_", E_1),
        **_components("minor", SIGMA_2 * E_2),
        "sigma_2": Lemma(SIGMA_2, is_root=True),
        **_components("e2_", E_2),
        "u_y": Lemma(u_y),
        "u_gap": Lemma(gap),
    }


def _functions() -> Lemmas:
    lemmas: Lemmas = {}
    for name, z, weight in zip(Roots._fields, ROOTS, WEIGHTS, strict=True):
        either = (1 - turning) * sp4_flow.phi(z) + turning * z / sp.sinh(z)
        lemmas |= {f"phi_{name}": Lemma(either, weight), f"tanh_{name}": Lemma(sp.tanh(z / 2))}
    return lemmas


def _seen() -> Lemmas:
    alpha, beta = sp4_chart.into_frame(FRAME, B)
    return _components("alpha_turned", alpha, SEEN.a) | _components("beta_turned", beta, SEEN.b)


def _components(
    name: str, equals: sp.Matrix, short: Iterable[sp.Expr | None] = [None] * 3
) -> Lemmas:
    return {f"{name}{i}": Lemma(*pair) for i, pair in enumerate(zip(equals, short, strict=True), 1)}


def _rate_defects(moving: Motion) -> Differences:
    """A phase commutes with every turn, so the equations at chi = 0 carry over to any chi."""
    on_axes = SEEN.phased(cosine, -sine)
    growth = sp4_flow.even_function(WEIGHTS, E_1, E_2, on_axes).phased(cosine, sine)
    spin = sp4_flow.odd_function(ROOTS.map(lambda z: sp.tanh(z / 2)), E_1, E_2, on_axes)
    quaternion, phase = sp4_chart.frame_rate(FRAME, Omega, spin)
    return (
        moving.stretch.plus(growth.plus(Omega.of(Y), 1 - turning), -1),
        (moving.frame.quaternion - turning * quaternion).args,
        moving.frame.phase - turning * phase,
    )

"""The rates of (a, b) in a form that keeps its digits at any size of X.

In a fixed frame, X swings about at a speed proportional to u_x, and every error in that swing lands
on u_y. So once X is large the frame turns with the rotation R of M = exp(X) R, equation (10):

    X = R Y R^T,    Y' = (z / sinh z) R^T B R,    R^T R' = R^T Omega R - tanh(z/2) R^T B R,

with z standing for ad Y. Y has the u_x and u_y of X, and its rate is never larger than B. Both
frames are regular everywhere, so the change is made only once.
Y is a constant `base` plus the six integrated numbers, which keeps rounding out of small roots.

Where no root is small, a frame that turns at coth z in place of tanh(z/2) keeps Y on the first two
axes. Then only u_x and u_y change, as mu does in (18), and the rates cost far less.
"""

from typing import NamedTuple

import sympy as sp

from symgen.symbolic.sp4_flow import (
    ROOT_PER_SIGMA,
    Namer,
    Roots,
    Stretch,
    Turn,
    even_function,
    name_vector,
    odd_function,
    unnamed,
)

# Turns 0/0 into 0 or 1 where the axes are ambiguous. Its square is still a normal double.
TINY = sp.Float(1e-100)
FAR = 40  # 1 - exp(-FAR) is 1 in doubles


class Frame(NamedTuple):
    """A rotation in Sp(4): a quaternion of any length for a and b, and a phase for a + i b."""

    quaternion: sp.Quaternion
    phase: sp.Expr


class Axes(NamedTuple):
    """a + i b = (cosine + i sine) (sigma_1 e_1 + i sigma_2 e_2)."""

    cosine: sp.Expr
    sine: sp.Expr
    e_1: sp.Matrix
    e_2: sp.Matrix
    u_y: sp.Expr
    u_gap: sp.Expr  # u_x - u_y


class Root(NamedTuple):
    """An eigenvalue z of ad Y, and two functions of z/2."""

    z: sp.Expr
    tanh: sp.Expr
    sech_squared: sp.Expr


class Motion(NamedTuple):
    """The rates of a `Stretch` and its `Frame`, and the stretches u_x and u_y."""

    stretch: Stretch
    frame: Frame
    u_x: sp.Expr
    u_y: sp.Expr


def motion(
    base: Stretch,
    change: Stretch,
    frame: Frame,
    turning: sp.Expr,
    Omega: Turn,
    B: Stretch,
    let: Namer = unnamed,
) -> Motion:
    """How Y = base + change moves. `turning` is 1, or 0 while the frame is still the identity."""
    Y = base.plus(change).named(let, "whole_a", "whole_b")
    axes = principal_axes(base, change, Y, let)
    seen = into_frame(frame, B, let).named(let, "alpha_turned", "beta_turned")
    seen = seen.phased(axes.cosine, -axes.sine).named(let, "alpha_axes", "beta_axes")
    weights, tanh = root_functions(axes.u_y + TINY, axes.u_gap + TINY, turning, let)
    growth = even_function(weights, axes.e_1, axes.e_2, seen, let).named(let, "grow_a", "grow_b")
    spin = odd_function(tanh, axes.e_1, axes.e_2, seen, let)
    turn = frame_rate(frame, Omega, Turn(name_vector(let, "spin", spin.omega), spin.nu))
    return Motion(
        growth.phased(axes.cosine, axes.sine).plus(Omega.of(Y), 1 - turning),
        Frame(turning * turn.quaternion, turning * turn.phase),
        axes.u_y + axes.u_gap,
        axes.u_y,
    )


def aligned_motion(
    base: Stretch, change: Stretch, frame: Frame, Omega: Turn, B: Stretch, let: Namer = unnamed
) -> Motion:
    """How Y moves while a and b lie on the first two axes. It is singular where a root vanishes."""
    e_1, e_2 = sp.eye(3)[:, 0], sp.eye(3)[:, 1]
    apart = let("base_apart", base.a[0] - base.b[1]) + let("apart_gain", change.a[0] - change.b[1])
    u_y = let("aligned_u_y", ROOT_PER_SIGMA / 2 * apart)
    u_gap = let("aligned_u_gap", ROOT_PER_SIGMA * (base.b[1] + change.b[1]))
    y, gap = let("decay_y", _decay(4 * u_y)), let("decay_difference", _decay(2 * u_gap))
    decays = Roots(y * gap**2, y, y * gap, gap)._asdict()
    coth = Roots(*(let(f"coth_{name}", 2 / (1 - decay) - 1) for name, decay in decays.items()))
    seen = into_frame(frame, B, let).named(let, "alpha_turned", "beta_turned")
    spin = odd_function(coth, e_1, e_2, seen, lambda name, x: let(name.replace("tanh", "coth"), x))
    return Motion(
        Stretch(seen.a[0] * e_1, seen.b[1] * e_2),
        frame_rate(frame, Omega, Turn(name_vector(let, "aligned_spin", spin.omega), spin.nu)),
        u_y + u_gap,
        u_y,
    )


def _decay(z: sp.Expr) -> sp.Expr:
    """exp(-z), to be subtracted from 1. One orbit skips the call, and lanes its slow underflow."""
    return sp.Piecewise((sp.exp(-sp.Min(z, FAR)), z < FAR), (0, True))


def aligned_frame(frame: Frame, axes: Axes, let: Namer = unnamed) -> Frame:
    """The frame in which the same X has its a and b on the first two axes."""
    turn = sp.Matrix.hstack(axes.e_1, axes.e_2, name_vector(let, "e3_", axes.e_1.cross(axes.e_2)))
    skew, trace = turn - turn.T, turn.trace()
    axis = sp.Matrix([skew[2, 1], skew[0, 2], skew[1, 0]])
    # For the quaternion q of that turn this is 4 q q^T, so one row is sure to be a large multiple.
    rows = sp.Matrix([[1 + trace, *axis]]).col_join(
        axis.row_join(turn + turn.T + (1 - trace) * sp.eye(3))
    )
    parts = (
        let(
            f"to_axes{j}",
            sp.Piecewise(*((rows[i, j], i == 3 or rows[i, i] >= 1) for i in range(4))),
        )
        for j in range(4)
    )
    chi = sp.atan2(axes.sine, axes.cosine)
    return Frame(frame.quaternion * sp.Quaternion(*parts), frame.phase + chi)


def root_functions(
    u_y: sp.Expr, u_gap: sp.Expr, turning: sp.Expr, let: Namer = unnamed
) -> tuple[Roots, Roots]:
    """z coth z, or z / sinh z if `turning`, and tanh(z/2), from two calls of tanh.

    sech^2 has its own addition theorem, as the rounding in 1 - tanh^2 would be multiplied by z.
    """

    def called(name: str, z: sp.Expr) -> Root:
        tanh = let(f"tanh_{name}", sp.tanh(z / 2))
        return Root(z, tanh, let(f"sech2_{name}", 1 - tanh**2))

    def added(name: str, one: Root, other: Root) -> Root:
        below = 1 + one.tanh * other.tanh
        return Root(
            let(f"root_{name}", one.z + other.z),
            let(f"tanh_{name}", (one.tanh + other.tanh) / below),
            let(f"sech2_{name}", one.sech_squared * other.sech_squared / below**2),
        )

    y = called("y", let("root_y", 2 * u_y))
    difference = called("difference", let("root_difference", u_gap))
    total = added("sum", y, difference)
    four = added("x", total, difference), y, total, difference
    weights = (
        let(f"phi_{name}", z * (sech_squared / (2 * tanh) + (1 - turning) * tanh))
        for name, (z, tanh, sech_squared) in zip(Roots._fields, four, strict=True)
    )
    return Roots(*weights), Roots(*(root.tanh for root in four))


def principal_axes(base: Stretch, change: Stretch, Y: Stretch, let: Namer = unnamed) -> Axes:
    """The axes of Y = base + change.

    u_y is small when (a + i b)^2 cancels, and u_x - u_y when a x b does. The base's own share of
    each is rounded once, so that the rates stay smooth in `change` however large the base is.
    """
    (a_0, b_0), (da, db) = base, change
    real = let("base_real", a_0.dot(a_0) - b_0.dot(b_0))
    real = let("square_real", real + let("real_gain", (a_0 + Y.a).dot(da) - (b_0 + Y.b).dot(db)))
    product = let("base_product", a_0.dot(b_0)) + let("product_gain", a_0.dot(db) + da.dot(Y.b))
    imaginary = let("square_imaginary", 2 * let("a_dot_b", product))
    normal = name_vector(let, "base_normal", a_0.cross(b_0))
    normal += name_vector(let, "normal_gain", a_0.cross(db) + da.cross(Y.b))
    normal = name_vector(let, "normal", normal)

    # chi is half the argument of (a + i b)^2, by whichever half-angle formula does not cancel.
    modulus = let("modulus", sp.sqrt(real**2 + imaginary**2))
    larger = let("larger_part", modulus + abs(real) + TINY)
    length = let("length", sp.sqrt(larger**2 + imaginary**2))
    cosine = let("cos_chi", sp.Piecewise((larger, real >= 0), (imaginary, True)) / length)
    sine = let("sin_chi", sp.Piecewise((imaginary, real >= 0), (larger, True)) / length)

    major = name_vector(let, "major", Y.phased(cosine, -sine).a)
    sigma_1 = let("sigma_1", sp.sqrt(major.dot(major)) + TINY)
    e_1 = name_vector(let, "e1_", major / sigma_1)
    minor = name_vector(let, "minor", normal.cross(e_1) / sigma_1)
    sigma_2 = let("sigma_2", sp.sqrt(minor.dot(minor)))
    e_2 = name_vector(let, "e2_", minor / (sigma_2 + TINY))
    u_y = let("u_y", ROOT_PER_SIGMA / 2 * modulus / (sigma_1 + sigma_2))
    return Axes(cosine, sine, e_1, e_2, u_y, let("u_gap", ROOT_PER_SIGMA * sigma_2))


def into_frame(frame: Frame, B: Stretch, let: Namer = unnamed) -> Stretch:
    """R^T B R."""
    scalar, *rest = frame.quaternion.args
    axis = sp.Matrix(rest)
    scale = let("scale", 2 / (scalar**2 + axis.dot(axis)))

    def turned_back(name: str, vector: sp.Matrix) -> sp.Matrix:
        swing = name_vector(let, f"{name}_swing", scale * vector.cross(axis))
        return name_vector(let, f"{name}_back", vector + scalar * swing + swing.cross(axis))

    back = Stretch(turned_back("alpha", B.a), turned_back("beta", B.b))
    return back.phased(sp.cos(frame.phase), -sp.sin(frame.phase))


def frame_rate(frame: Frame, outer: Turn, inner: Turn) -> Frame:
    """R' = outer R + R inner."""
    left, right = (sp.Quaternion(0, *turn.omega) for turn in (outer, inner))
    return Frame((left * frame.quaternion + frame.quaternion * right) / 2, outer.nu + inner.nu)

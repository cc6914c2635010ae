"""A spot check of `sp4_chart.motion` in doubles, against (9) solved by an eigendecomposition.

It reaches what the proofs leave out: rounding, and the points where the axes are ambiguous.
"""

import math
from collections.abc import Callable, Iterator
from itertools import product

import numpy as np
import sympy as sp

from symgen.symbolic import sp4, sp4_chart, sp4_flow
from symgen.symbolic.proofs.sp4_chart import CHANGE, FRAME, TOPIC, turning
from symgen.symbolic.proofs.sp4_flow import B, Omega, X
from symgen.symbolic.report import Check
from symgen.symbolic.sampling import TOLERANCE

STRETCHES = ((1.3, 0.4), (25, 0.4), (1.3, 0), (1.3, 1.3), (1.3, 1e-8), (2e-8, 1e-8), (0, 0))


def check_sp4_in_doubles() -> Check:
    motion = motion_in_doubles()
    try:
        error = np.max([_error(motion, *case) for case in _cases()])
    except (ArithmeticError, ValueError):
        error = math.inf
    statement = "in doubles they solve (9) in both frames, at X = 0, u_y = 0 and u_x = u_y too"
    return Check(TOPIC, statement, sp.Float(error), tolerance=TOLERANCE)


def motion_in_doubles() -> Callable[..., np.ndarray]:
    """From the numbers of base, change, frame, turning, Omega and B to their rates, u_x and u_y."""
    definitions: list[tuple[sp.Symbol, sp.Expr]] = []

    def let(name: str, value: sp.Expr) -> sp.Expr:
        definitions.append((sp.Symbol(f"{name}_{len(definitions)}"), value))
        return definitions[-1][0]

    (a, b), (quaternion, phase), *u = sp4_chart.motion(X, CHANGE, FRAME, turning, Omega, B, let)
    arguments = [*X.a, *X.b, *CHANGE.a, *CHANGE.b, *FRAME.quaternion.args, FRAME.phase, turning]
    arguments += [*Omega.omega, Omega.nu, *B.a, *B.b]
    results = [*a, *b, *quaternion.args, phase, *u]
    function = sp.lambdify(
        arguments, results, "math", cse=lambda last: (definitions, last), docstring_limit=0
    )
    return lambda *parts: np.array(function(*np.hstack(parts).tolist()))


def _cases() -> Iterator[tuple[np.ndarray, ...]]:
    """Base, change, frame, turning, Omega and B. The plain axes make the zeros exact."""
    random = np.random.default_rng(0)
    tilted = np.linalg.qr(random.normal(size=(3, 3)))[0]
    phases = 1, 1j, 0.8 + 0.6j, -0.6 + 0.8j
    for (u_x, u_y), axes, phase, turns in product(STRETCHES, (np.eye(3), tilted), phases, (0, 1)):
        z = phase * ((u_x + u_y) * axes[0] + 1j * (u_x - u_y) * axes[1]) / math.sqrt(8)
        change = turns * u_x * random.normal(size=6)
        frame = random.normal(size=5) if turns else np.eye(5)[0]
        base = np.concatenate([z.real, z.imag]) - change
        yield base, change, frame, np.array(turns), random.normal(size=4), random.normal(size=6)


def _error(motion: Callable[..., np.ndarray], *case: np.ndarray) -> float:
    base, change, frame, _, turn, stretch = case
    rate, frame_rate, u = np.split(motion(*case), [6, 11])
    stretches, units = np.array([*sp4.F, *sp4.G], float), _units()
    R, R_dot = _rotation(frame, frame_rate, units)
    Y, Y_dot, symmetric = np.tensordot([base + change, rate, stretch], stretches, 1)
    found = R_dot @ Y @ R.T + R @ Y_dot @ R.T + R @ Y @ R_dot.T

    values, vectors = np.linalg.eigh(R @ Y @ R.T)
    A = vectors.T @ (np.tensordot(turn, units[1:], 1) / 2 + symmetric) @ vectors
    # With exp(2X) diagonal, (9) is (exp(2 x_j) A_ij + exp(2 x_i) A_ji), and the logarithm's
    # derivative divides that by (exp(2 x_j) - exp(2 x_i)) / (x_j - x_i).
    gaps = 2 * (values[:, None] - values)
    weights = np.divide(gaps, np.expm1(gaps), out=np.ones((4, 4)), where=gaps != 0)
    expected = vectors @ (weights * A + (weights * A).T) @ vectors.T / 2
    errors = np.append((found - expected) / abs(expected).max(), u - values[:1:-1])
    return float(abs(errors).max())


def _units() -> np.ndarray:
    """The quaternion's 1, i, j and k as matrices, and J for the phase."""
    J, K = np.array(sp4_flow.J, float), np.array(sp4.K, float)
    return np.array([np.eye(4), *(-J @ K), J])


def _rotation(frame: np.ndarray, rate: np.ndarray, units: np.ndarray) -> tuple[np.ndarray, ...]:
    """R and R', where the quaternion keeps its length."""
    one, J = units[0], units[4]
    phase = one * math.cos(frame[4] / 2) + J * math.sin(frame[4] / 2)
    R, moved = phase @ np.tensordot([frame[:4], rate[:4]], units[:4], 1) / np.linalg.norm(frame[:4])
    return R, moved + rate[4] / 2 * J @ R

import subprocess
import sys

import numpy as np
import pytest
import sympy as sp
from scipy.linalg import expm

from symgen import ModelError, algebra

B, F, G = (
    np.array([m.tolist() for m in each], float) for each in (algebra.B, algebra.F, algebra.G)
)
PAIRS = [
    ((0.3, -0.2, 0.5), (0.1, 0.7, -0.4)),
    ((1, 2, 0), (sp.Rational(1, 2), 1, 0)),  # v = 0
    ((0.1, 0.2, 0.3), (0.3, 0.6, 0.9)),  # v = 0 but for rounding
    ((1, 0, 0), (0, 1, 0)),  # u_y = 0
    ((0.6, 0.8, 0.0), (-0.8, 0.6, 0.0)),
    ((1e-200, 0, 0), (0, 2e-200, 0)),
    ((0, 0, 0), (0, 0, 0)),
]


def exponential(a, b):
    return expm(np.tensordot(np.array(a, float), F, 1) + np.tensordot(np.array(b, float), G, 1))


@pytest.mark.parametrize("a, b", PAIRS)
def test_sp4_exponential_and_stretches_agree_with_scipy(a, b):
    expected = exponential(a, b)
    assert np.array(algebra.sp4_exponential(a, b), float) == pytest.approx(expected, rel=1e-12)
    stretches = [float(u) for u in algebra.sp4_stretches(a, b)]
    assert stretches == pytest.approx(np.log(np.linalg.eigvalsh(expected))[:1:-1], abs=1e-12)


@pytest.mark.parametrize("a, b", PAIRS)
def test_sp4_coordinates_ignore_the_rotation(a, b):
    J, K = (np.array(m, float) for m in (algebra.symplectic_form(2), algebra.K[1]))
    found = algebra.sp4_coordinates(exponential(a, b) @ expm(0.4 * J + 1.1 * J @ K))
    assert np.array(found) == pytest.approx(np.array([a, b], float), abs=1e-12)


@pytest.mark.parametrize("mu", [0.7, 300.0])
def test_sp2_there_and_back(mu):
    M = algebra.sp2_exponential(mu, -2.0, 0.4)
    expected = expm(mu * (B[1] * np.cos(-2) + B[2] * np.sin(-2))) @ expm(0.4 * B[0])
    assert np.array(M, float) == pytest.approx(expected, rel=1e-10)
    assert algebra.sp2_coordinates(M) == pytest.approx((mu, -2.0), rel=1e-13)


def test_symbolic_arguments_stay_exact():
    s = sp.Symbol("s", positive=True)
    M = algebra.sp4_exponential((s, 0, 0), (0, 0, 0))
    assert M.trace() == 4 * sp.cosh(sp.sqrt(2) * s)


def test_numpy_in_gives_numpy_out_and_sympy_gives_sympy():
    a, b = np.array([0.3, 0.2, 0.1]), np.array([0, 1, 0], np.float32)
    M = algebra.sp4_exponential(a, b)
    assert M.dtype == float and np.allclose(M, exponential(a, b), rtol=1e-13, atol=1e-15)
    assert isinstance(algebra.sp2_exponential(np.float64(1), 2), np.ndarray)
    back = algebra.sp4_exponential(*algebra.sp4_coordinates(sp.Matrix(M)))
    assert isinstance(back, sp.MatrixBase) and np.array(back, float) == pytest.approx(M)


def test_importing_symgen_is_enough():
    subprocess.run([sys.executable, "-c", "import symgen; symgen.algebra.F"], check=True)


def test_the_exact_way_back():
    s = sp.Symbol("s", positive=True)
    mu, a = algebra.sp2_coordinates(algebra.sp2_exponential(s, sp.pi / 3, 1))
    assert (complex(mu.subs(s, 2)), complex(a.subs(s, 2))) == pytest.approx((2, np.pi / 3))
    assert algebra.sp2_coordinates(sp.eye(2)) == (0, 0)


@pytest.mark.parametrize(
    "function, arguments",
    [
        (algebra.sp2_coordinates, [np.diag([2.0, 2.0])]),
        (algebra.sp2_coordinates, [np.diag([1e4, 1e-3])]),
        (algebra.sp2_coordinates, [sp.diag(2, 2)]),
        (algebra.sp2_coordinates, [np.eye(4)]),
        (algebra.sp4_coordinates, [exponential((15, 0, 0), (0, 14, 0))]),  # u_y lost to rounding
        (algebra.sp2_exponential, [1000.0, 0]),
        (algebra.sp2_exponential, [np.nan, 0]),
        (algebra.sp2_exponential, [1, np.inf]),
        (algebra.sp2_exponential, [1j, 0]),
        (algebra.sp2_coordinates, [np.eye(2) * 1j]),
        (algebra.sp2_coordinates, [[[1, np.nan], [0, 1]]]),
        (algebra.sp4_coordinates, [sp.eye(4) * sp.Symbol("s")]),
        (algebra.sp2_exponential, ["1 + 1", 0]),
        (algebra.sp4_exponential, [(1, 2), (1, 2, 3)]),
        (algebra.sp4_exponential, [1, 2]),
    ],
)
def test_bad_arguments_are_refused(function, arguments):
    with pytest.raises(ModelError):
        function(*arguments)

import mpmath
import numpy as np
import pytest
import sympy as sp

import symgen
from symgen.models.henon_heiles import model as henon_heiles
from symgen.symbolic import sp4, sp4_chart, sp4_flow
from symgen.symbolic.proofs.sp4_doubles import motion_in_doubles
from symgen.symbolic.proofs.sp4_flow import prove_sp4_flow

BASIS = np.array([*sp4.F, *sp4.G], dtype=float)
J = np.array(sp4_flow.J, dtype=float)


def failures():
    return [check.statement for check in prove_sp4_flow() if not check.ok]


def test_the_proofs_catch_the_misprint_of_18_and_a_frame_turned_from_the_wrong_side(monkeypatch):
    frame_rate = sp4_chart.frame_rate
    monkeypatch.setattr(sp4_flow, "phi", lambda z: z * sp.coth(z / 2))
    monkeypatch.setattr(
        sp4_chart, "frame_rate", lambda R, outer, inner: frame_rate(R, inner, outer)
    )
    failed = " | ".join(failures())
    assert "solve (9)" in failed and "follow such a frame" in failed


@pytest.fixture(scope="module")
def evaluate():
    """(a', b', u_x, u_y) in doubles, of base, change, turning and the Jacobian."""
    motion = motion_in_doubles()
    entries = sp.symbols("A:16")
    _, Omega, B = sp4_flow.split(sp.Matrix(4, 4, entries))
    parts = sp.lambdify(entries, [*Omega.omega, Omega.nu, *B.a, *B.b], "math")

    def evaluate(base, change, turning, A):
        found = motion(base, change, [1, 0, 0, 0, 0], turning, parts(*A.flat))
        return np.append(found[:6], found[-2:])

    return evaluate


def hamiltonian_matrix():
    S = np.random.default_rng(4).normal(size=(4, 4))
    return J @ (S + S.T)


def on_tilted_axes(u_x, u_y, chi=0.7):
    axes = np.linalg.qr(np.random.default_rng(5).normal(size=(3, 3)))[0]
    z = np.exp(1j * chi) * ((u_x + u_y) * axes[0] + 1j * (u_x - u_y) * axes[1]) / np.sqrt(8)
    return np.concatenate([z.real, z.imag])


def rate_by_logarithm(coordinates, A):
    """X' as a difference quotient of log(M M^T)/2, in 120 digits."""
    with mpmath.workdps(120):
        h = mpmath.mpf(10) ** -30
        terms = zip(coordinates, BASIS, strict=True)
        X = sum((mpmath.mpf(x) * mpmath.matrix(basis) for x, basis in terms), mpmath.zeros(4))
        M = mpmath.expm(h * mpmath.matrix(A)) * mpmath.expm(X)
        values, vectors = mpmath.eigsy(M * M.T)
        moved = vectors * mpmath.diag([mpmath.log(value) / 2 for value in values]) * vectors.T
        rate = np.array(((moved - X) / h).tolist(), dtype=float)
    return np.einsum("kij,ij->k", BASIS, rate) / 8


NEAR = (0, 1e-200, 1e-60, 1e-15, 1e-8, 1e-3)


@pytest.mark.parametrize(
    ("u_x", "u_y", "chi"),
    [
        *((1.3, 0.4, chi) for chi in np.arange(8) * np.pi / 8),
        *((2 * small, small, 0.7) for small in NEAR),
        *((1.3, small, 0.7) for small in NEAR),
        *((1.3, 1.3 - small, 0.7) for small in NEAR),
        (25, 0.4, 0.7),
        (25, 24.6, 0.7),
    ],
)
def test_the_rates_in_doubles_are_those_of_the_logarithm(evaluate, u_x, u_y, chi):
    X, A = on_tilted_axes(u_x, u_y, chi), hamiltonian_matrix()
    expected = [*rate_by_logarithm(X, A), u_x, u_y]
    for share in (0, 0.5, 1):
        found = evaluate(share * X, (1 - share) * X, 0, A)
        np.testing.assert_allclose(found, expected, rtol=0, atol=2e-14 * max(1, u_x) ** 2)


@pytest.mark.parametrize("u_y", [0, 0.4, 1e8 - 0.4, 1e8])
def test_rounding_in_a_large_base_leaves_the_rates_smooth(evaluate, u_y):
    """Noise of 1e-16 u_x would look like truncation error, and shrink the step."""
    base, A = on_tilted_axes(1e8, u_y), hamiltonian_matrix()
    direction = np.random.default_rng(6).normal(size=6)
    rates = [evaluate(base, 1e-5 * k * direction, 1, A)[:6] for k in range(12)]
    assert np.abs(np.diff(rates, n=4, axis=0)).max() < 1e-13


@pytest.mark.parametrize("chi", [0.3, 1.2, 2.0])
def test_derive_gives_the_rates_of_the_logarithm(chi):
    x, y, px, py, a1 = sp.symbols("x y px py a1")
    H = px**2 + py**2 / 2 + a1 * x * py + x**2 * y + y * py
    derivation = symgen.derive(symgen.hamiltonian(H, [x, y], [px, py], damping=0.5))
    X, point = on_tilted_axes(1.3, 0.4, chi), {x: 0.3, y: -0.8, a1: 1.5}
    A = np.array((derivation.jacobian - derivation.g_dot * sp.eye(4)).subs(point), dtype=float)
    point |= dict(zip([*derivation.a, *derivation.b], map(sp.Float, X), strict=True))
    found = np.array(derivation.a_dot.col_join(derivation.b_dot).xreplace(point).evalf(), float)
    np.testing.assert_allclose(found.ravel(), rate_by_logarithm(X, A), rtol=0, atol=1e-12)


def test_derive_shows_the_equations_in_vectors():
    derivation = symgen.derive(henon_heiles)
    assert "  omega = [ 2*y   2*x   0 ]" in str(derivation)
    assert "  a' = P*cos(chi) - Q*sin(chi) - b*nu + cross(omega, a)" in str(derivation)
    assert r"(\omega \times b)" in derivation.latex()
    assert derivation.mu_dot is None

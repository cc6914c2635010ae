"""`habib-ryne` on badly scaled models and on stretches that are undone: right, or refused."""

import mpmath
import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose
from systems import entries, linear_flow, linear_oscillator, t, x, y

import symgen
from symgen.analysis.generate import generated_source
from symgen.models.core_halo import model as core_halo
from symgen.models.henon_heiles import model as henon_heiles
from symgen.models.van_der_pol import model as van_der_pol

METHOD = {"method": "habib-ryne"}
MATRICES = {
    "1 kHz": ([[0, 1], [-1e6, 0]], 2e-2),
    "1 MHz": ([[0, 1], [-1e12, 0]], 2e-5),
    "1 GHz": ([[0, 1], [-1e18, 0]], 2e-8),
    "a thousandth of a period": ([[0, 1], [-1e18, 0]], 6e-12),
    "slow": ([[0, 1], [-1e-18, 0]], 2e10),
    "saddle": ([[0, 1], [1e18, 0]], 2e-8),
    "free particle": ([[0, 1], [0, 0]], 1e12),
    "free atom": ([[0, 1e27], [0, 0]], 1),
    "trapped atom": ([[0, 1e27], [-1e-15, 0]], 2e-5),
    "damped atom": ([[0, 1e27], [-1e-15, -3e5]], 2e-5),
    "only s11": ([[0, 0], [1e20, 0]], 3),
    "only s12 sets the rate": ([[1, 1e27], [0, -1]], 5),
}


def exact(matrix, duration):
    """mu and a of exp(matrix duration)."""
    with mpmath.workdps(120):
        matrix = mpmath.matrix(matrix) * duration
        tangent = mpmath.expm(matrix - mpmath.eye(2) * (matrix[0, 0] + matrix[1, 1]) / 2)
        square = tangent * tangent.T
        X, Y = square[0, 1], (square[0, 0] - square[1, 1]) / 2
        return float(mpmath.asinh(mpmath.hypot(X, Y)) / 2), float(mpmath.atan2(Y, X))


@pytest.mark.parametrize("integrator", ["taylor", "dop853"])
@pytest.mark.parametrize("case", MATRICES)
def test_constant_jacobians(case, integrator):
    matrix, duration = MATRICES[case]
    options = {"parameters": entries(matrix), "integrator": integrator, "tol": 1e-12}
    result = symgen.lyapunov(linear_flow(2), duration, **METHOD, **options)
    mu, a = exact(matrix, duration)
    assert_allclose([result.mu, result.a], [mu, a], rtol=0, atol=1e-8)
    assert duration * result.exponents[0] == pytest.approx(result.g + mu, abs=1e-8)


def test_each_lane_of_a_sweep_has_its_own_scale():
    matrices = [[[0, 10.0**n], [-4 * 10.0**-n, 0]] for n in range(-27, 28, 3)]
    points = {name: [entries(matrix)[name] for matrix in matrices] for name in entries(matrices[0])}
    found = symgen.sweep(linear_flow(2), 10, points=points, tol=1e-12, **METHOD)
    expected = [exact(matrix, 10)[0] for matrix in matrices]
    assert_allclose(10 * found.exponents[:, 0], expected, rtol=0, atol=1e-8)


@pytest.mark.parametrize(("c", "k"), [(1e8, 1e18), (2e9, 1e18), (1e10, 1e18), (1e9, 1), (1e9, 0)])
def test_strong_damping(c, k):
    options = {"parameters": {"c": c, "k": k}, "initial": [0, 0], "tol": 1e-12}
    result = symgen.lyapunov(linear_oscillator(), 2e-8, **METHOD, **options)
    assert result.mu == pytest.approx(exact([[0, 1], [-k, -c]], 2e-8)[0], abs=1e-7)


@pytest.mark.parametrize(
    ("options", "error"),
    [({"tol": 1e-12}, 1e-8), ({"integrator": "symplectic4+rk3", "step": 1e-12}, 1e-5)],
)
def test_a_start_where_s11_is_zero(options, error):
    model = linear_oscillator()
    given = {"parameters": {"k": 1e18, "e": -1e18, "w": 3e9}, "initial": [0, 0]}
    expected = symgen.lyapunov(model, 1e-8, method="polar", tol=1e-12, **given).mu
    found = symgen.lyapunov(model, 1e-8, **METHOD, **given, **options).mu
    assert found == pytest.approx(expected, abs=error)


def test_a_scaled_run_can_be_extended():
    matrix, duration = MATRICES["free atom"]
    first = symgen.lyapunov(linear_flow(2), duration, parameters=entries(matrix), **METHOD)
    assert first.extend(1e6).mu == pytest.approx(exact(matrix, duration + 1e6)[0], abs=1e-6)


def two_oscillators():
    u, v, k, w = sp.symbols("u v k w")
    energy = (w * u**2 + v**2 + k * x**2 + y**2) / 2
    return symgen.hamiltonian(energy, [x, y], [u, v], initial=[0] * 4)


@pytest.mark.parametrize("case", list(MATRICES)[:9])
def test_two_degrees_of_freedom_are_right_or_refused(case):
    matrix, duration = MATRICES[case]
    duration = min(duration, 1e3)
    parameters = {"w": matrix[0][1], "k": -matrix[1][0]}
    try:
        result = symgen.lyapunov(two_oscillators(), duration, parameters=parameters, **METHOD)
    except symgen.IntegrationError as error:
        assert error.cause == "unresolved" and "polar" in str(error)
        assert case not in ("1 kHz", "free particle")
    else:
        assert duration * result.exponents[0] == pytest.approx(exact(matrix, duration)[0], abs=1e-4)


def breathing(degrees):
    """A stretch by `u` sin t, along a diagonal. A second degree of freedom stretches steadily."""
    u, p, q = sp.symbols("u p q")
    energy = u * sp.cos(t) * (p**2 - x**2) / 2 + (degrees - 1) * 50 * y * q
    pairs = [x, y][:degrees], [p, q][:degrees]
    return symgen.hamiltonian(energy, *pairs, initial=[0] * 2 * degrees)


@pytest.mark.parametrize("degrees", [1, 2])
def test_a_stretch_that_is_undone(degrees):
    model = breathing(degrees)
    mild = symgen.lyapunov(model, 3, parameters={"u": 5}, tol=1e-12, **METHOD)
    assert 3 * mild.exponents[degrees - 1] == pytest.approx(5 * np.sin(3), abs=1e-6)
    for u in (18, 40):
        with pytest.raises(symgen.IntegrationError, match=r"stretch was undone.*polar") as caught:
            symgen.lyapunov(model, 3, parameters={"u": u}, **METHOD)
        assert np.pi / 2 < caught.value.time < 3


@pytest.mark.parametrize("tol", [1e-9, 1e-12])
@pytest.mark.parametrize("u", [18, 200])
def test_a_stretch_that_is_undone_off_the_diagonal(u, tol):
    size, p = sp.symbols("u p")
    energy = size * sp.cos(t) * (p**2 - x**2 / 4 + x * p / 3)
    model = symgen.hamiltonian(energy, [x], [p], initial=[0, 0])
    with pytest.raises(symgen.IntegrationError, match="stretch was undone"):
        symgen.lyapunov(model, 3, parameters={"u": u}, tol=tol, **METHOD)


def test_a_sweep_marks_only_the_orbits_that_lose_their_digits():
    found = symgen.sweep(breathing(1), 3, points={"u": [1, 30, 3]}, **METHOD)
    assert list(found.status) == ["ok", "unresolved", "ok"]


@pytest.mark.parametrize("model", [core_halo, van_der_pol, henon_heiles], ids=lambda m: m.name)
def test_the_falls_of_a_chaotic_orbit_pass(model):
    assert symgen.lyapunov(model, 2e4, **METHOD).duration == 2e4


def test_a_regular_orbit_may_lose_its_shear():
    result = symgen.lyapunov(henon_heiles, 1e5, initial=[0, 0, 0.3, 0], tol=1e-6, **METHOD)
    assert abs(result.exponents).max() < 2 * np.log(1e5) / 1e5


def test_the_docstring_has_the_model_and_then_the_papers_equations():
    docstring = generated_source(van_der_pol).split('"""')[1]
    sides = [line.split(" = ")[0].split()[-1] for line in docstring.splitlines() if " = " in line]
    assert sides == ["dx/dt", "dx_dot/dt", "dg/dt", "s11", "s12", "s22", "dmu/dt", "da/dt"]

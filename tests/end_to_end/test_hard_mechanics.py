"""Mass matrices, and the order of coordinates."""

import numpy as np
import pytest
import sympy as sp
from scipy.linalg import eigvalsh

import symgen
from symgen.models.lorenz import model as lorenz

t, a = sp.symbols("t a")


def coordinates(count):
    return [sp.Function(f"q{i + 1}")(t) for i in range(count)]


def test_a_ten_link_pendulum():
    """Upside down, its exponents are the roots of the eigenvalues of stiffness over mass."""
    links = 10
    q = coordinates(links)
    below = links - np.maximum.outer(range(links), range(links))  # the masses that both links move
    kinetic = sum(
        int(below[i, j]) * q[i].diff(t) * q[j].diff(t) * sp.cos(q[i] - q[j])
        for i in range(links)
        for j in range(links)
    )
    height = sum((links - i) * sp.cos(q[i]) for i in range(links))
    model = symgen.lagrangian(kinetic / 2 - height, q)
    assert model.mass is not None
    rates = np.sqrt(eigvalsh(np.diag(np.diag(below)), below))[::-1]
    result = symgen.lyapunov(model, 10, transient=60, initial=[0] * 20)
    assert result.exponents == pytest.approx([*rates, *-rates[::-1]], abs=1e-7)
    assert abs(symgen.lyapunov(model, 3, initial=[2] * 10 + [0] * 10, count=1).energy_drift) < 1e-6


@pytest.mark.parametrize("pairs", [1, 3])
def test_a_zero_on_the_diagonal_of_the_mass_matrix(pairs):
    q = coordinates(2 * pairs)
    v = [each.diff(t) for each in q]
    terms = [a * v[i] ** 2 / 2 + v[i] * v[i + 1] + q[i] * q[i + 1] for i in range(0, len(q), 2)]
    model = symgen.lagrangian(sum(terms), q, initial=[0] * 4 * pairs)
    result = symgen.lyapunov(model, 2, transient=20, parameters={a: 0})
    assert result.exponents == pytest.approx([1] * 2 * pairs + [-1] * 2 * pairs, abs=1e-8)


def test_a_singular_mass_matrix_is_named():
    q1, q2 = coordinates(2)
    with pytest.raises(symgen.ModelError, match="mass matrix"):
        symgen.lagrangian(q1.diff(t) ** 2 / 2 - q1 * q2, [q1, q2])


def test_a_mass_matrix_that_a_parameter_makes_singular_is_named():
    q = coordinates(6)
    v = [each.diff(t) for each in q]
    kinetic = sum(v) ** 2 + a * sum(each**2 for each in v)
    model = symgen.lagrangian(kinetic - sum(each**2 for each in q), q, initial=[1] * 12)
    with pytest.raises(symgen.IntegrationError, match="singular mass matrix"):
        symgen.lyapunov(model, 1, parameters={a: 0})


def test_coordinates_keep_their_declared_order():
    x, y = sp.Function("x")(t), sp.Function("y")(t)
    equations = [sp.Eq(y.diff(t, 2), 4 * y), sp.Eq(x.diff(t, 2), x)]
    model = symgen.second_order(equations, (x, y), initial={"y_dot": 0, y: 0, "x_dot": -3, x: 3})
    assert symgen.lyapunov(model, 1).state == pytest.approx([3 / np.e, 0, -3 / np.e, 0])
    result = symgen.lyapunov(model, 1, transient=20, initial=[0] * 4)
    assert result.exponents == pytest.approx([2, 1, -1, -2], abs=1e-8)
    with pytest.raises(symgen.ModelError, match="set"):
        symgen.second_order(equations, {x, y})


def test_habib_ryne_refuses_lorenz_and_names_what_serves():
    with pytest.raises(symgen.ModelError, match=r"Hamiltonian.*'polar' or 'qr'"):
        symgen.lyapunov(lorenz, 1, method="habib-ryne")

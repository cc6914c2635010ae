import math

import numpy as np
import pytest
import sympy as sp
from scipy.optimize import brentq

import symgen
from symgen.models import chua, double_pendulum, duffing, henon_map, lorenz

t, x, y = sp.symbols("t x y")


def test_lorenz_has_three_equilibria():
    found = symgen.fixed_points(lorenz.model, {"x": (-30, 30), "y": (-30, 30), "z": (0, 50)})
    side = math.sqrt(72)
    states = found[["x", "y", "z"]].to_array().T
    np.testing.assert_allclose(
        states, [[-side, -side, 27], [0, 0, 0], [side, side, 27]], atol=1e-12
    )
    root = math.sqrt(1201)
    np.testing.assert_allclose(found.eigenvalues[1], [(root - 11) / 2, -8 / 3, -(root + 11) / 2])
    wing = np.sort_complex(np.roots([1, 41 / 3, 304 / 3, 1440]))[::-1]
    np.testing.assert_allclose(found.eigenvalues[0], wing)


def test_a_map_has_multipliers():
    found = symgen.fixed_points(henon_map.model, (-3, 3))
    xs = np.sort(np.roots([1.4, 0.7, -1]))
    np.testing.assert_allclose(found.x, xs)
    for point, values in zip(xs, found.eigenvalues.values, strict=True):
        np.testing.assert_allclose(values, sorted(np.roots([1, 2.8 * point, -0.3]), key=abs)[::-1])


def test_angles_count_once_and_velocities_need_no_range():
    found = symgen.fixed_points(double_pendulum.model, {})
    assert found.sizes["point"] == 4
    frequencies = np.sqrt(9.81 * (2 + np.array([-1, 1]) * math.sqrt(2)))
    np.testing.assert_allclose(np.sort(found.eigenvalues[-1].imag)[2:], frequencies)


def test_a_mass_matrix_enters_the_eigenvalues():
    q = sp.Matrix([sp.Function(name)(t) for name in "uvw"])
    mass = np.array([[3, 1, 1], [1, 2, 1], [1, 1, 4]])
    model = symgen.second_order(sp.Matrix(mass) * q.diff(t, 2) + q, q)
    found = symgen.fixed_points(model, (-1, 1), starts=20)
    expected = np.sort(np.linalg.eigvalsh(mass) ** -0.5)
    np.testing.assert_allclose(np.sort(found.eigenvalues[0].imag)[3:], expected)


def test_kinks():
    np.testing.assert_allclose(
        symgen.fixed_points(chua.model, (-3, 3)).x, [-1.5, 0, 1.5], atol=1e-12
    )


def test_units_do_not_matter():
    diode = 1e-14 * (sp.exp(x / 0.026) - 1)
    model = symgen.first_order({x: (y - diode) / 1e-12, y: (5 - x - 1e3 * y) / 1e-6})
    found = symgen.fixed_points(model, {x: (-1, 1), y: (-1e-2, 1e-2)})
    volts = brentq(lambda v: (5 - v) / 1e3 - 1e-14 * math.expm1(v / 0.026), 0, 1, xtol=1e-15)
    np.testing.assert_allclose(found.x, [volts], rtol=1e-12)


@pytest.mark.parametrize(
    ("rate", "roots"),
    [
        (x**2 + 1, []),
        (sp.sign(x) + 0.5, []),
        (1 / x, []),
        (-(x**3), [0]),
        (x**2 - 2 * x + 1, [1]),
        (x * (x - 1e-6), [0, 1e-6]),
        (sp.log(x), [1]),
        (x * sp.exp(-200 * x**2), [0]),
        (sp.sin(5 * x), np.arange(-4, 5) * np.pi / 5),
    ],
)
def test_hard_roots(rate, roots):
    found = symgen.fixed_points(symgen.first_order({x: rate}), (-3, 3))
    np.testing.assert_allclose(found.x, roots, atol=1e-7)


def test_a_line_of_equilibria_is_told():
    with pytest.warns(UserWarning, match="not isolated"):
        symgen.fixed_points(symgen.first_order({x: y - x, y: x - y}), (-1, 1), starts=100)


@pytest.mark.parametrize(
    ("model", "within", "message"),
    [
        (duffing.model, (-1, 1), "periodic_orbit"),
        (lorenz.model, {"x": (0, 1)}, "no range for 'y'"),
        (lorenz.model, (1, 0), "low below high"),
        (lorenz.model, 3, "low below high"),
    ],
)
def test_refusals(model, within, message):
    with pytest.raises(symgen.ModelError, match=message):
        symgen.fixed_points(model, within)


def test_a_map_with_a_jump():
    found = symgen.fixed_points(symgen.iterated_map({x: sp.Mod(3 * x, 1)}), (0, 0.99))
    np.testing.assert_allclose(found.x, [0, 0.5], atol=1e-12)
    np.testing.assert_allclose(found.eigenvalues, 3)


def test_points_at_switches_and_behind_guards_are_told():
    with pytest.warns(UserWarning, match="kink or a jump"):
        found = symgen.fixed_points(symgen.first_order({x: -2 * x + abs(x)}), (-1, 1))
    assert np.isnan(found.eigenvalues).all()
    spike = symgen.event(x - 1, direction=1, reset={x: 0})
    with pytest.warns(UserWarning, match="beyond an event"):
        symgen.fixed_points(symgen.first_order({x: 2 - x}, events=[spike]), (0, 3))

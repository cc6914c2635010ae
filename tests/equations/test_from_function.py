import functools
import math
import random
from math import tanh

import numpy as np
import pytest
import sympy as sp
from numpy import zeros
from scipy import special
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import symgen

MATRIX = np.array([[0.5, -1, 0], [2, 0.1, 1], [0, 3, -1]])


def lorenz(t, u, sigma, rho, beta=8 / 3):
    x, y, z = u
    return [sigma * (y - x), x * (rho - z) - y, x * y - beta * z]


def filled(t, y):
    out = np.zeros_like(y)
    out[1:] = np.diff(y) ** 2.0
    out[0] += math.sin(t) * y[-1]
    out *= 2
    return out


def helper(v):
    out = zeros(3)
    out[:2] = tanh(v[0]), max(v[1], 0.2)
    return out


def masked(t, y):
    out = np.array(y, dtype=float)
    out[y > 0.4] = 0
    return out + (y < 0) * y


def as_complex(t, y):
    field = (y[0] + 1j * y[1]) * np.exp(1j * t)
    return np.array([field.real, field.imag, abs(field) ** 2])


class Spring:
    stiffness = 3.0

    def rates(self, t, y):
        return np.stack([y[1], -self.stiffness * math.sin(y[0]), np.float64(2) * y[2]])


@pytest.mark.parametrize(
    "f",
    [
        filled,
        masked,
        as_complex,
        Spring().rates,
        functools.partial(lorenz, sigma=10, rho=28),
        lambda t, y: helper(y),
        lambda t, y: y * ((y > 0) | (y > -0.5)) + np.sum(y > 0),
        lambda t, y: (y > 0).astype(float) + (y > -0.5).astype(int) + (3 * y).astype(int),
        lambda t, y: np.array(y > 0, float) + np.asarray(y > -0.5, dtype=int),
        lambda t, y: y * np.linalg.norm(y, 2),
        lambda t, y, n=3: np.zeros(n) + np.angle(np.mean(np.exp(1j * y))),
        lambda t, y: np.maximum.reduce([y, y * y]),
        lambda t, y: MATRIX @ np.tanh(y) - y.dot(MATRIX) + np.dot(MATRIX, y),
        lambda t, y: np.where((y > 0) & (y < 0.5), np.exp(y), np.maximum(y, -0.3)),
        lambda t, y: (np.roll(y, -1) - np.roll(y, 2)) * y.mean() + np.sum(y**2) / y.max(),
        lambda t, y: np.concatenate([y[1:], [np.linalg.norm(y)]]) + np.clip(y, -0.1, 0.4),
        lambda t, y: np.sin(y[None, :] - y[:, None]).sum(axis=1) + np.cross(y, [1, 2, 3]),
        lambda t, y: np.linalg.solve([[2, y[0], 0], [y[0], 3, 1], [0, 1, 4]], y),
        lambda t, y: special.expit(y) + special.erf(y) + np.outer(y, y) @ np.ones(3) + y % 0.25,
        lambda t, y: np.array([np.sign(y[0]), np.arctan2(y[1], y[0]), np.cumsum(y)[-1]]) / 2,
    ],
)
def test_the_numpy_that_people_write(f):
    model = symgen.from_function(f, [0.3, 0.6, -0.2])
    values = dict(zip(model.parameters, model.parameter_defaults, strict=True))
    rates = sp.lambdify((model.time, model.state), [x.subs(values) for x in model.rates], "mpmath")
    for state in np.random.default_rng(1).normal(size=(5, 3)):
        np.testing.assert_allclose(
            np.array(rates(0.7, state.tolist()), float), f(0.7, state), atol=1e-13
        )


def test_it_runs_as_in_scipy():
    model = symgen.from_function(lorenz, [1, 1, 1], parameters=(10, 28), names="x y z")
    assert (model.name, model.parameter_names) == ("lorenz", ("beta", "rho", "sigma"))
    expected = solve_ivp(lorenz, (0, 2), [1, 1, 1], "DOP853", args=(10, 35), rtol=1e-12, atol=1e-12)
    found = symgen.trajectory(model, [2], parameters={"rho": 35}, tol=1e-12)
    np.testing.assert_allclose(found.to_array()[:, 0], expected.y[:, -1], rtol=1e-9)


def test_a_map_with_an_array_parameter():
    model = symgen.from_function(
        lambda y, A: A @ y, [0, 0, 0], parameters={"A": MATRIX}, discrete=True
    )
    result = symgen.floquet(model, 1, parameters={"A": 2 * MATRIX})
    np.testing.assert_allclose(result.monodromy, 2 * MATRIX, atol=1e-13)


def branching(t, y):
    if y[0] > 0:
        return -y
    return y


def solving(t, y):
    return [brentq(lambda v: v**3 + v - y[0], -9, 9)]


@pytest.mark.parametrize(
    ("f", "message"),
    [
        (branching, r"line \d+ of .*`if y\[0\] > 0:`.*numpy.where"),
        (solving, r"line \d+ of .*brentq.*inner solver"),
        (lambda t, y: np.interp(y, [0, 1], [2, 3]), "table"),
        (lambda t, y: y + random.random(), "no random numbers"),
        (lambda t, y: y * ((t > 5) + (t > 10)), "adds two conditions"),
        (lambda t, y: [y[0], 1], "2 values for 1"),
        (lambda t, y, k: k * y, "no value for the argument 'k'"),
        (lambda y: y, "called as f"),
    ],
)
def test_what_cannot_be_traced(f, message):
    with pytest.raises(symgen.ModelError, match=message):
        symgen.from_function(f, [0.5])


def test_a_radio_frequency_and_parameters_in_other_forms():
    def circuit(t, y, f, *, tau):
        return (np.sin(2 * np.pi * f * t) - y) / tau

    model = symgen.from_function(circuit, [0], parameters={"tau": 5e-11, "f": 2.4e9})
    assert model.parameter_defaults == (2.4e9, 5e-11)
    model = symgen.from_function(lambda t, y, p: p[0] * y + p[1], [0], parameters=[2, 3])
    assert model.parameter_names == ("p[0]", "p[1]")

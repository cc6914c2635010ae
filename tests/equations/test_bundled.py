import math
import subprocess
import sys

import numpy as np
import pytest
import sympy as sp
from numpy import cos, exp, sin
from scipy.special import expit, exprel

import symgen
from symgen.equations.files import bundled, load_model
from symgen.equations.values import evaluate, initial_values, parameter_values
from symgen.models.fput import chain


def double_pendulum(t, a, b, u, v):
    mass = [[2, cos(a - b)], [cos(a - b), 1]]
    forces = [-(v**2) * sin(a - b) - 2 * 9.81 * sin(a), u**2 * sin(a - b) - 9.81 * sin(b)]
    return [u, v, *np.linalg.solve(mass, forces)]


def fput(t, *state):
    q, p = np.split(np.array(state), 2)
    stretch = np.diff([0, *q, 0])
    return [*p, *np.diff(stretch + stretch**3)]


def coupled_maps(t, *x):
    mapped = 1 - 1.9 * np.array(x) ** 2
    return 0.7 * mapped + 0.15 * (np.roll(mapped, 1) + np.roll(mapped, -1))


def kuramoto(t, *theta):
    return np.linspace(-0.99, 0.99, 100) - np.sin(np.subtract.outer(theta, theta)).mean(axis=1)


def hodgkin_huxley(t, V, m, h, n):
    return [
        10 - 120 * m**3 * h * (V - 50) - 36 * n**4 * (V + 77) - 0.3 * (V + 54.387),
        (1 - m) / exprel(-(V + 40) / 10) - 4 * exp(-(V + 65) / 18) * m,
        0.07 * exp(-(V + 65) / 20) * (1 - h) - expit((V + 35) / 10) * h,
        0.1 * (1 - n) / exprel(-(V + 55) / 10) - 0.125 * exp(-(V + 65) / 80) * n,
    ]


def lang_kobayashi(t, re, im, N, re_then, im_then):
    rate = (1 + 4j) * N * (re + 1j * im) + 0.02 * (re_then + 1j * im_then)
    return [rate.real, rate.imag, (0.6 - N - (1 + 2 * N) * (re**2 + im**2)) / 200]


BY_HAND = {
    "lang_kobayashi": lang_kobayashi,
    "mackey_glass": lambda t, x, then: [0.2 * then / (1 + then**10) - 0.1 * x],
    "oregonator": lambda t, x, y, z: [
        77.27 * (y + x - 8.375e-6 * x * x - x * y),
        (z - y - x * y) / 77.27,
        0.161 * (x - z),
    ],
    "rossler": lambda t, x, y, z: [-y - z, x + 0.2 * y, 0.2 + z * (x - 5.7)],
    "logistic": lambda t, x: [4 * x * (1 - x)],
    "chua": lambda t, x, y, z: [
        15.6 * (y - x + 5 * x / 7 + 3 * np.clip(x, -1, 1) / 7),
        x - y + z,
        -28 * y,
    ],
    "impact_oscillator": lambda t, x, v: [v, -x + cos(2.8 * t)],
    "izhikevich": lambda t, v, u: [0.04 * v * v + 5 * v + 41 - u, 0.2 * (2 * v - u)],
    "stick_slip": lambda t, x, v: [v, -x - 0.3 - 0.49 / (0.5 + v) + 0.5 * cos(1.6 * t)],
    "core_halo": lambda t, x, v, r, w: [
        v,
        -x + 0.96 * x / (x**2 + r**2),
        w,
        -r + 0.96 / r + 0.04 / r**3,
    ],
    "coupled_duffing": lambda t, x, y, u, v: [
        u,
        v,
        x - x**3 - 0.1 * (x - y) - 0.1 * u + 0.4 * sin(t),
        y - y**3 - 0.1 * (y - x) - 0.1 * v,
    ],
    "coupled_maps": coupled_maps,
    "kuramoto": kuramoto,
    "lorenz96": lambda t, *x: (np.roll(x, -1) - np.roll(x, 2)) * np.roll(x, 1) - x + 8,
    "double_pendulum": double_pendulum,
    "duffing": lambda t, x, v: [v, x - x**3 - 0.25 * v + 0.4 * sin(t)],
    "fput": fput,
    "henon_heiles": lambda t, x, y, u, v: [u, v, -x - 2 * x * y, -y - x**2 + y**2],
    "henon_map": lambda t, x, y: [1 - 1.4 * x**2 + 0.3 * y, x],
    "hodgkin_huxley": hodgkin_huxley,
    "lorenz": lambda t, x, y, z: [10 * (y - x), x * (28 - z) - y, x * y - 8 * z / 3],
    "pendulum": lambda t, x, v: [v, -sin(x) - 0.05 * v + 0.6 * sin(0.7 * t)],
    "standard_map": lambda t, x, p: [x + p + sin(x), p + sin(x)],
    "van_der_pol": lambda t, x, v: [v, 5 * (1 - x**2) * v - x + 5 * cos(2.466 * t)],
}


def assert_rates(model, by_hand):
    point = np.random.default_rng(0).uniform(0.2, 1.5, 1 + len(model.state) + len(model.lags))
    lags = sorted(model.lags, key=lambda lag: model.state.index(lag.variable))
    symbols = (model.time, *model.state, *(lag.symbol for lag in lags), *model.parameters)
    values = dict(zip(symbols, map(sp.Float, [*point, *parameter_values(model)]), strict=True))
    found = [float(rate.xreplace(values)) for rate in model.rates]
    assert found == pytest.approx(by_hand(*point), rel=1e-12, abs=1e-13)


@pytest.mark.parametrize("name", bundled())
def test_a_bundled_model_has_its_equations_and_is_ready_to_run(name):
    model = symgen.written_out(load_model(name))
    assert_rates(model, BY_HAND[name])
    assert model.name == name
    assert bundled()[name].endswith(".")
    assert len(initial_values(model, None, parameter_values(model))) == len(model.state)


@pytest.mark.parametrize(
    "name, omega",
    [("van_der_pol", 2.466), ("duffing", 1), ("pendulum", 0.7), ("coupled_duffing", 1)],
)
def test_the_driven_models_state_their_period(name, omega):
    model = load_model(name)
    assert evaluate(model, model.period, parameter_values(model)) == pytest.approx(math.tau / omega)


def test_a_chain_of_500_sites_is_sparse():
    model = symgen.written_out(chain(500))
    assert_rates(model, fput)
    assert max(len(rate.free_symbols) for rate in model.rates) == 4


def test_stating_a_smooth_model_imports_nothing_heavy():
    script = "import sys, symgen.models.van_der_pol; print(*sys.modules)"
    imported = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    heavy = {"numpy", "sympy.physics", "sympy.assumptions.satask", "symgen.equations.jumps"}
    assert "symgen.equations.model" in imported
    assert not imported & heavy

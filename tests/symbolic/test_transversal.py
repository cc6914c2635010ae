import math

import numpy as np
import pytest
import sympy as sp

import symgen

t, x, y, e, a = sp.symbols("t x y e a")
U, V = (sp.Function(name)(t) for name in "uv")


def logistic(x):
    return 4 * x * (1 - x)


def test_two_coupled_maps():
    steps = {u: logistic(u) + e * (logistic(v) - logistic(u)) for u, v in [(x, y), (y, x)]}
    across = symgen.transversal(symgen.iterated_map(steps, initial=[0.3, 0.6]), [[x, y]])
    couplings = np.array([0.1, 0.2, 0.4, 0.9])
    result = symgen.sweep(across, 100_000, over={e: couplings})
    np.testing.assert_allclose(
        result.exponents[:, 0], np.log(2 * abs(1 - 2 * couplings)), atol=2e-4
    )


def test_a_ring_has_a_mode_for_each_wave():
    s, i = sp.IndexedBase("s"), sp.Idx("i", 5)
    step = logistic(s[i]) / 2 + (logistic(s[i - 1]) + logistic(s[i + 1])) / 4
    ring = symgen.iterated_map({s[i]: step}, boundary="periodic", initial={s: 0.3})
    result = symgen.lyapunov(symgen.transversal(ring, [[s]]), 100_000)
    waves = [math.log(1 + math.cos(0.4 * math.pi * k)) for k in (1, 1, 2, 2)]
    np.testing.assert_allclose(result.exponents, waves, atol=2e-4)


def test_velocities_follow_their_coordinates():
    pair = [p.diff(t, 2) + p + (p - q).diff(t) / 5 for p, q in [(U, V), (V, U)]]
    across = symgen.transversal(symgen.second_order(pair, [U, V], initial=[1, 0, 0, 0]), [U, V])
    assert across.state_names == ("delta_v", "delta_v_dot", "u", "u_dot")
    np.testing.assert_allclose(symgen.lyapunov(across, 2000).exponents, -0.2, atol=1e-3)


@pytest.mark.parametrize(
    ("rates", "groups", "message"),
    [
        ({x: y - a * x, y: x - e * y}, [[x, y]], "not invariant"),
        ({x: abs(y - x), y: -2 * abs(y - x)}, [[x, y]], "no slope"),
        ({x: sp.sign(x), y: sp.sign(y)}, [[x, y]], "no jumps"),
        ({x: y, y: x}, [[x]], "two or more"),
        ({x: y, y: x}, [[x, y], [y, x]], "none that another has"),
        ({x: y, y: x}, [[x, a]], "no perturbed variable"),
    ],
)
def test_refusals(rates, groups, message):
    with pytest.raises(symgen.ModelError, match=message):
        symgen.transversal(symgen.first_order(rates), groups)

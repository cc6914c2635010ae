"""The last exponent of a map, where its determinant may give it."""

import math

import numpy as np
import pytest
import sympy as sp

import symgen

t, x, y, z, b, g = sp.symbols("t x y z b g")
turn = 0.4 - 6 / (1 + x**2 + y**2)
MAPS = {
    "constant": ({x: 1 - 1.4 * x**2 + b * y, y: x}, [0.1, 0.1]),
    "varying": ({x: 1 - 1.3 * x**2 + b * sp.sin(y), y: x}, [0.1, 0.1]),
    "in space": ({x: 1.5 - y**2 - b * z, y: x, z: y}, [0.1, 0.2, 0.3]),
    "by cancellation": (
        {
            x: 1 + 3 * b * (x * sp.cos(turn) - y * sp.sin(turn)),
            y: 3 * b * (x * sp.sin(turn) + y * sp.cos(turn)),
        },
        [0.1, 0.1],
    ),
}


def singular_values(rules, start, iterations):
    """Their logarithms, from the product of the Jacobians to 60 digits."""
    import mpmath

    with mpmath.workdps(60):
        step = sp.Matrix([*rules.values()]).subs(b, 0.3)
        move, slopes = (sp.lambdify([*rules], f, "mpmath") for f in (step, step.jacobian([*rules])))
        state, product = mpmath.matrix(start), mpmath.eye(len(start))
        for _ in range(iterations):
            state, product = move(*state), slopes(*state) * product
        return [float(mpmath.log(value)) for value in mpmath.svd_r(product, compute_uv=False)]


@pytest.mark.parametrize("name", MAPS)
def test_one_orbit_and_a_sweep_give_the_singular_values(name):
    rules, start = MAPS[name]
    model = symgen.iterated_map(rules, initial=start)
    alone = symgen.lyapunov(model, 24, parameters={b: 0.3})
    swept = symgen.sweep(model, 24, over={b: [0.1, 0.3]}).sel(b=0.3)
    assert 24 * alone.exponents == pytest.approx(singular_values(rules, start, 24), abs=1e-7)
    assert swept.exponents.values == pytest.approx(alone.exponents, abs=1e-9)
    assert swept.errors.values == pytest.approx(alone.errors, rel=0.3)


@pytest.mark.parametrize("method", ["polar", "qr"])
def test_a_superstable_orbit_keeps_its_other_exponent(method):
    model = symgen.iterated_map({x: x**2 - 1, y: y / 100}, initial=[0.6, 0.1])
    found = symgen.lyapunov(model, 10_000, method=method).exponents
    swept = symgen.sweep(model, 10_000, over={y: [0.1]}, method=method).exponents[0]
    for exponents in (found, swept.values):
        assert exponents == pytest.approx([math.log(0.01), -math.inf], abs=1e-2)


def test_a_network_of_rank_one_has_no_exponent_made_of_rounding():
    weights, drive = [0.7, -1.3, 0.9], 1.1 * x + 0.6 * y - 0.8 * z
    rules = {v: sp.tanh(g * u * drive + 0.1) for v, u in zip((x, y, z), weights, strict=True)}
    gains = np.linspace(0.1, 0.5, 40)
    model = symgen.iterated_map(rules, initial=[0.1, 0.2, 0.3])
    swept = symgen.sweep(model, 1000, over={g: gains}, transient=1000, keep="state")
    rest = np.array([swept[name] for name in "xyz"])
    slope = gains * (np.multiply([1.1, 0.6, -0.8], weights) @ (1 - rest**2))
    assert swept.exponents[:, 0].values == pytest.approx(np.log(abs(slope)), abs=2 / 1000)


@pytest.mark.parametrize("depth", [715, 730, 742])
def test_a_deviation_may_dip_to_the_end_of_the_doubles_and_return(depth):
    # From iteration 3,000, for a hundred down and a hundred up.
    rate = sp.Piecewise((0, t < 3000), (-b, t < 3100), (b, t < 3200), (0, True))
    model = symgen.iterated_map({x: x * sp.exp(rate)}, initial=[0])
    found = symgen.sweep(model, 5000, over={b: [depth / 100]})
    assert found.exponents.item() == pytest.approx(0, abs=1e-13)

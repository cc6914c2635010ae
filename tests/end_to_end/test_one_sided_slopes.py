"""Orbits that land exactly on a kink."""

import numpy as np
import pytest
import sympy as sp
from sympy import Abs, Heaviside, Max, Min, Piecewise, sign

import symgen

x, y, v, k, which = sp.symbols("x y v k which", real=True)
HALF = sp.S.Half
LN2 = np.log(2)

TENTS = [
    1 - Abs(1 - 2 * x),
    1 - (1 - 2 * x) * sign(1 - 2 * x),
    2 * Min(x, 1 - x),
    1 - 2 * Max(0, x - HALF) - Max(0, 1 - 2 * x),
    1 - Max(0, k * (2 * x - 1)) / k + Min(0, 2 * x - 1),
    2 * x * Heaviside(HALF - x) + (2 - 2 * x) * Heaviside(x - HALF),
    Piecewise((2 * x, x < HALF), (2 - 2 * x, x > HALF), (1, True)),
    Abs(sp.Mod(2 * x + 1, 2) - 1),
    Max(0, 1 - Abs(1 - 2 * x)),
]
CASES = [
    *((tent, start, LN2) for tent in TENTS for start in (0.3, 0.5)),
    (Min(0, 2 * x), 0, LN2),
    (Abs(x) ** k * sign(x) / 2, 0, -LN2),
    (4 * x * (1 - x), 0.5, -np.inf),
    (x * Abs(x), 0, -np.inf),
    (Max(0, x - 1), 0, -np.inf),
    (Piecewise((2 * x - 2, x <= 2), (3 * x, True)), 2, LN2),  # at a jump, the point's own side
    (Piecewise((0, sp.Eq(x, 0)), (2 * x, True)), 0, LN2),
]
RULES = list(dict.fromkeys(rule for rule, _, _ in CASES))
# A parameter picks the rule, so that all share one kernel.
MAPS = symgen.iterated_map(
    {x: sp.Add(*(Piecewise((rule, sp.Eq(which, i)), (0, True)) for i, rule in enumerate(RULES)))}
)


@pytest.mark.parametrize("rule, start, exponent", CASES, ids=str)
def test_a_map_takes_a_one_sided_slope(rule, start, exponent):
    parameters = {which: RULES.index(rule), k: 1}
    found = symgen.lyapunov(MAPS, 100, initial=[start], parameters=parameters)
    assert found.exponents[0] == pytest.approx(exponent, abs=1e-12)


def test_a_flow_at_rest_on_kinks_takes_one_side_of_them_all():
    gap = x - y
    model = symgen.first_order(
        {x: -x + Abs(gap), y: -y - Abs(gap), v: Max(0, 3 * v) + Min(0, 3 * v)}
    )
    found = symgen.lyapunov(model, 20, transient=20, initial=[0, 0, 0])
    # Where x > y the gap grows as exp(t), and x + y decays as exp(-t).
    assert found.exponents == pytest.approx([3, 1, -1], abs=1e-8)


def test_a_variable_that_is_a_flag_picks_the_slope_too():
    rule = Piecewise((2 * x, sp.Eq(y, 1)), (-x / 2, True))
    iterated = symgen.lyapunov(symgen.iterated_map({x: rule, y: y}), 20, initial=[0, 1])
    flowing = symgen.lyapunov(symgen.first_order({x: rule, y: 0}), 20, initial=[0, 1])
    assert [iterated.exponents[0], flowing.exponents[0]] == pytest.approx([LN2, 2])

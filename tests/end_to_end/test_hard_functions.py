"""Kinks, jumps, pulses and functions with no translation, from the model to its exponents."""

import math
from functools import cache

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp

import symgen
from symgen import limits
from symgen.codegen.plan import Plan
from symgen.codegen.source import write_source

t, x, y, v, k, w, c, which = sp.symbols("t x y v k w c which")


def one_of(expressions):
    """A single model for them all, in which the parameter `which` picks one."""
    return sp.Add(
        *(sp.Piecewise((e, sp.Eq(which, i)), (0, True)) for i, e in enumerate(expressions))
    )


SCALAR = {  # the rate: the start, and the exponent
    -sp.Abs(x): (1, -1),
    -x + sp.sqrt(sp.Max(0, x - 5)): (1, -1),
    -x + sp.Piecewise((sp.log(x - 5) * (x - 5), x > 6), (0, True)): (1, -1),
    -x + sp.Max(0, x - 5) ** k: (1, -1),
    -sp.besselj(0, 1 + x) * x: (0, -0.7651976866),
    -sp.gamma(x + 0.5) * x: (0, -math.sqrt(math.pi)),
    -sp.sinc(x) * x: (0, -1),
    -x - x * sp.Abs(x) ** k: (0, -1),
    -x - x**2 * sp.sign(x): (0, -1),
    -x + x ** sp.Rational(3, 2): (0, -1),
}
UNDEFINED = [
    sp.Piecewise((-x, x > 0)),
    -x + sp.Max(0, sp.sqrt(x)),
    -x + sp.Min(sp.log(x), 1),
    -x * sp.Piecewise((1, sp.log(t - 5) > 0), (2, True)),
    -x * sp.Max(sp.sqrt(-k), 1),
]


@cache
def scalar_model():
    return symgen.first_order({x: one_of([*SCALAR, *UNDEFINED])}, parameters={k: 0.5})


@pytest.mark.parametrize(("index", "rate"), list(enumerate(SCALAR)), ids=str)
def test_kinks_idle_branches_and_special_functions(index, rate):
    start, exponent = SCALAR[rate]
    result = symgen.lyapunov(scalar_model(), 5, initial=[start], parameters={which: index})
    assert result.exponents == pytest.approx([exponent], abs=1e-9)


@pytest.mark.parametrize("rate", UNDEFINED, ids=str)
def test_an_undefined_value_is_never_hidden(rate):
    index = len(SCALAR) + UNDEFINED.index(rate)
    with pytest.raises(symgen.IntegrationError, match="not finite"):
        symgen.lyapunov(scalar_model(), 1, initial=[-1], parameters={which: index})


@pytest.mark.parametrize("tol", [1e-9, 1e-12])
def test_a_one_sided_spring_to_tolerance(tol):
    def turn(rate, time):
        cos, sin = math.cos(rate * time), math.sin(rate * time)
        return np.array([[cos, sin / rate], [-rate * sin, cos]])

    model = symgen.hamiltonian(v**2 / 2 + sp.Max(0, x) ** 2, x, v, initial=[-1, 1])
    half = math.pi / math.sqrt(2)  # a flight of 1, half a swing, and a flight of 2
    exact = np.array([[1, 2], [0, 1]]) @ turn(math.sqrt(2), half) @ np.array([[1, 1], [0, 1]])
    result = symgen.lyapunov(model, 3 + half, tol=tol)
    assert result.state == pytest.approx([-2, -1], abs=10 * tol)
    growth = np.log(np.linalg.svd(exact, compute_uv=False))
    assert result.exponents == pytest.approx(growth / (3 + half), abs=10 * tol)


def test_special_functions_in_a_hamiltonian_are_differentiated_twice():
    well = -sp.sinc(x) - sp.besselj(0, x) + sp.loggamma(x**2 + 1) + sp.Max(0, x - 1) ** 2.5
    model = symgen.hamiltonian(v**2 / 2 - well - x**2 / 2, x, v, initial=[-0.4, 0])
    rate = math.sqrt(1 / 3 + 1 / 2 - 2 * np.euler_gamma + 1)  # from the curvatures at 0
    result = symgen.lyapunov(model, 1, transient=30, initial=[0, 0])
    assert result.exponents == pytest.approx([rate, -rate], abs=1e-8)
    assert symgen.verify(model).ok


END, WIDTH = 200.5, 1e-3
FORCING = {  # with its integral from 0 to END, which is 63 half periods of sin(t) and a part
    sp.Heaviside(t - c): END - 100.3,
    sp.Heaviside(t): END,
    sp.sign(sp.sin(t)): 64 * math.pi - END,
    sp.sign(sp.sin(20 * sp.pi * t)): 0,
    sp.Abs(sp.sin(t)): 127 - math.cos(END - 63 * math.pi),
    sp.sqrt(1 - sp.cos(t) ** 2): 127 - math.cos(END - 63 * math.pi),
    sp.Max(0, sp.sin(t)): 64,
    sp.frac(t): 100.125,
    (-1) ** sp.floor(t): 0.5,
    sp.Piecewise((1, sp.Mod(t, 3) < w), (0, True)): 67 * WIDTH,
    sp.Piecewise((1, sp.Abs(t - c) < w), (0, True)): 2 * WIDTH,
    sp.Heaviside(t - c) - sp.Heaviside(t - c - w): WIDTH,
    sp.Heaviside(sp.sin(t) - sp.cos(w)): 64 * WIDTH,
    sp.exp(-(((t - c) / w) ** 2)): math.sqrt(math.pi) * WIDTH,
    sp.tanh((t - c) / w) - sp.tanh((t - c) / w - 10): 20 * WIDTH,
    sp.sin(t) ** 1000: 64 * math.pi * math.comb(1000, 500) / 2**1000,
}


@cache
def forced_model():
    return symgen.first_order(
        {x: x * one_of(FORCING)}, initial=[0], parameters={w: WIDTH, c: 100.3}
    )


@pytest.mark.parametrize("tol", [1e-6, 1e-9, 1e-12])
@pytest.mark.parametrize(("index", "forcing"), list(enumerate(FORCING)), ids=str)
def test_jumps_and_pulses_in_time_to_tolerance(index, forcing, tol):
    result = symgen.lyapunov(forced_model(), END, parameters={which: index}, tol=tol)
    assert result.exponents == pytest.approx([FORCING[forcing] / END], abs=2 * tol)


def test_jumps_and_pulses_in_a_sweep():
    swept = symgen.sweep(forced_model(), END, over={which: range(len(FORCING))}, tol=1e-10)
    assert swept.exponents.values[:, 0] * END == pytest.approx([*FORCING.values()], abs=1e-7)


@pytest.mark.parametrize("width", [1e-2, 1e-4])
def test_a_series_does_not_leap_a_narrow_switch_or_pulse(width):
    pulse = sp.exp(-(((t - 7) / w) ** 2)) / w
    model = symgen.first_order({x: v, v: -sp.tanh(x / w), y: pulse}, initial=[2, 0, 0])
    result = symgen.lyapunov(model, 10.5, parameters={w: width}, integrator="taylor", tol=1e-12)
    exact = solve_ivp(
        lambda _, z: [z[1], -math.tanh(z[0] / width)], (0, 10.5), [2, 0], rtol=1e-12, atol=1e-12
    )
    assert result.state == pytest.approx([*exact.y[:, -1], math.sqrt(math.pi)], abs=1e-8)


def test_a_smoothed_corner_does_not_overflow_far_from_it():
    energy = v**2 / 2 + w * sp.log(sp.cosh(x / w)) + w / sp.cosh(x / w) ** 2
    model = symgen.hamiltonian(energy, x, v, initial=[2, 0], parameters={w: 1e-7})
    result = symgen.lyapunov(model, 4, tol=1e-12)
    assert result.state == pytest.approx([-2, 0], abs=1e-6)  # half a swing in the well |x|
    assert abs(result.energy_drift) < 1e-9


@pytest.mark.parametrize(
    ("term", "integrator"),
    [
        (sp.Piecewise((sp.sin(x), k > 0), (x**3, True)), "taylor"),
        (sp.Abs(k) * sp.gamma(k) * sp.floor(k) * sp.Max(k, 1) * x, "taylor"),
        (sp.sqrt(x**2 + k**2) + 2**x + x**2.0, "taylor"),
        (x / (x**2 + y**2) ** sp.Rational(3, 2), "taylor"),
        *((term, "dop853") for term in (sp.sinc(x), sp.besselj(0, x), sp.Abs(x) ** 1.5)),
        *((term, "taylor") for term in (sp.Abs(x), sp.sign(t), sp.acot(sp.sin(t)))),
        *((term, "dop853") for term in (x**k, x**50, sp.sqrt(x**2 + y**2), sp.cbrt(x))),
        *((f(sp.sin(t)), "dop853") for f in (sp.asin, sp.acos, sp.asec)),
        (sp.atan(sp.tan(t)), "taylor"),
        (sp.atan2(sp.sin(t), sp.cos(t)), "taylor"),
    ],
    ids=str,
)
def test_auto_takes_a_series_only_where_it_is_safe(term, integrator):
    source = write_source(symgen.first_order({x: term, y: x}), Plan("polar", "auto", 12))
    assert f"The integrator: {integrator}" in source


def test_a_series_follows_the_piece_that_the_parameters_choose():
    rate = sp.Piecewise((-k * sp.sin(x), k > 0), (-x * sp.sqrt(-k), k < 0), (1, True))
    model = symgen.first_order({x: rate}, initial=[0])
    swept = symgen.sweep(model, 3, over={k: [2, -9, 0]}, integrator="taylor")
    assert swept.exponents.values[:, 0] == pytest.approx([-2, -3, 0], abs=1e-8)


@pytest.fixture
def no_compiler(monkeypatch):
    monkeypatch.setattr("symgen.native.load", lambda recipe, write: pytest.fail(write()[:80]))


def test_a_smoothed_jump_gives_the_published_exponent():
    a = sp.Symbol("a")
    rates = {x: v, v: a, a: -0.8 * (a + v + x - sp.tanh(x / w))}
    model = symgen.first_order(rates, initial=[0.1, 0, 0], parameters={w: 1e-3})
    result = symgen.lyapunov(model, 1e5, transient=100, count=1)
    assert result.exponents == pytest.approx([0.078], abs=0.003)


@pytest.mark.parametrize("as_energy", [False, True])
@pytest.mark.parametrize(
    ("term", "name"),
    [
        (sp.Function("V")(x), "V"),
        (sp.zeta(x), "zeta"),
        (sp.hyper([1], [3], x), "hyper"),
        (sp.DiracDelta(x), "DiracDelta"),
        (x * sp.DiracDelta(t - 1), "DiracDelta"),
        (sp.airyai(x), "airyai has"),
        (sp.elliptic_k(x), "elliptic_k"),
        (x * sp.LambertW(k, -1), "LambertW"),
        (x * sp.Function("sin")(k, x), "sin"),
        (sp.besselj(sp.Rational(1, 3), x), r"besselj\(1/3, x\)"),
        (sp.besselk(k, x), r"besselk\(k, x\)"),
        (sp.besseli(x, 2), r"besseli\(x, 2\)"),
        (sp.besselj(10**6, x), "up to 100"),
    ],
    ids=str,
)
def test_what_has_no_translation_is_refused_by_name(term, name, as_energy, no_compiler):
    with pytest.raises(symgen.ModelError, match=name):
        energy = v**2 + term
        model = symgen.hamiltonian(energy, x, v) if as_energy else symgen.first_order({x: term})
        values = dict.fromkeys(model.parameters, 1)
        symgen.lyapunov(model, 1, initial=[1] * len(model.state), parameters=values)


def test_a_model_at_the_nesting_limit_runs():
    depth = limits.MAX_NESTING // 2 - 1
    nested = x
    for _ in range(depth):
        nested = sp.sin(nested) / 2 if _ % 2 else 2 * sp.sin(nested)
    result = symgen.lyapunov(symgen.first_order({x: -nested}, initial=[0]), 1)
    assert result.exponents == pytest.approx([-(2.0 ** (depth % 2))])


def dead_zone(half_width):
    """Its branches meet only if the half width is not negative."""
    force = sp.Piecewise((x + w, x < -w), (x - w, x > w), (0, True))
    return symgen.first_order({x: -force}, parameters={w: half_width}, initial=[3])


def test_a_kink_that_is_a_jump_at_other_parameters():
    for half_width in (1, 0):
        result = symgen.lyapunov(dead_zone(1), 1, parameters={w: half_width})
        assert result.exponents == pytest.approx([-1])
    # With w = -1, at x = 1 the rate jumps from -2 to 0, which ends all deviations.
    assert symgen.lyapunov(dead_zone(1), 1, parameters={w: -1}).exponents == [-np.inf]


def test_a_users_function_does_not_get_the_kernel_of_its_namesake():
    class sin(sp.Function):
        pass

    ours, theirs = (symgen.first_order({x: -f(x)}, initial=[0]) for f in (sp.sin, sin))
    assert symgen.lyapunov(ours, 1).exponents == pytest.approx([-1])
    with pytest.raises(symgen.ModelError, match="sin has no translation"):
        symgen.lyapunov(theirs, 1)

import functools
import math

import numpy as np
import pytest
import sympy as sp
from sympy.physics.mechanics import LagrangesMethod, dynamicsymbols

import symgen
from symgen import ModelError
from symgen.equations.names import symbol

t, q, p, a, b, c, k = sp.symbols("t q p a b c k")
x, y, z = (sp.Function(name)(t) for name in "xyz")
Q, P, X, Y, V, W, A, K, T = map(symbol, ["q", "p", "x", "y", "x_dot", "y_dot", "a", "k", "t"])


def rates_at(model, **values):
    """The state's rate of change, with the mass matrix solved by numpy."""
    point = {symbol(name): sp.Float(value) for name, value in values.items()}
    rates = np.array([float(rate.xreplace(point)) for rate in model.rates])
    if model.mass is not None:
        lower = slice(model.mass.rows, 2 * model.mass.rows)
        rates[lower] = np.linalg.solve(np.array(model.mass.xreplace(point), float), rates[lower])
    return rates


def test_hamiltons_equations_with_damping():
    model = symgen.hamiltonian(p**2 * q / 2 + k * q * sp.cos(t), q, p, damping=a)
    assert (model.state_names, model.parameter_names) == (("q", "p"), ("a", "k"))
    assert model.rates == (P * Q, -(P**2) / 2 - K * sp.cos(T) - A * P)


def test_the_five_constructors_state_one_oscillator():
    models = [
        symgen.hamiltonian(p**2 / 2 + k * x**4 / 4, x, p),
        symgen.second_order(sp.Eq(x.diff(t, 2), -k * x**3), x),
        symgen.lagrangian(x.diff(t) ** 2 / 2 - k * x**4 / 4, x),
        symgen.first_order({x: y, y: -k * x**3}),
        symgen.iterated_map({x: y, y: -k * x**3}),
    ]
    assert [m.rates for m in models] == [(m.state[1], -K * X**3) for m in models]
    assert [m.discrete for m in models] == [False] * 4 + [True]


def test_the_energy_is_kept_only_where_it_is_conserved():
    H, L = p**2 / 2 + q**4, x.diff(t) ** 2 / 2 - x**4
    assert symgen.hamiltonian(H, q, p).energy == P**2 / 2 + Q**4
    assert symgen.lagrangian(L, x).energy == V**2 / 2 + X**4
    assert symgen.hamiltonian(H, q, p, damping=c).energy is None
    assert symgen.hamiltonian(H + q * t, q, p).energy is None
    assert symgen.hamiltonian(H + q * y, q, p, drive=symgen.first_order({y: 1})).energy is None
    assert symgen.lagrangian(L, x, forces=-x.diff(t)).energy is None
    assert symgen.lagrangian(L + t * x.diff(t), x).energy is None


def test_equations_may_come_in_another_order_than_the_coordinates():
    equations = [y.diff(t, 2) - 4 * y, x.diff(t, 2) - x]
    model = symgen.second_order(equations, [x, y], initial={y: 2, "x": 1, y.diff(t): 4, "x_dot": 3})
    assert model.rates == (V, W, X, 4 * Y)
    assert list(map(float, model.initial_defaults)) == [1, 2, 3, 4]


def test_a_mass_entry_may_vanish_at_run_time():
    model = symgen.lagrangian(a * x.diff(t) ** 2 / 2 + x.diff(t) * y.diff(t) + x * y, [x, y])
    assert list(rates_at(model, a=0, x=2, y=3, x_dot=5, y_dot=7)) == [5, 7, 2, 3]


@pytest.mark.parametrize("forces", [{y: a}, {"y": a, x: 0}, [0, a], sp.Matrix([0, a])], ids=str)
def test_generalised_forces(forces):
    model = symgen.lagrangian(x.diff(t) ** 2 + y.diff(t) ** 2, [x, y], forces=forces)
    assert model.rates == (V, W, 0, A / 2)


def test_a_coupled_lagrangian_agrees_with_sympys_mechanics():
    qs = dynamicsymbols("u1:4")
    vs = [u.diff(t) for u in qs]
    L = (2 + sp.sin(qs[1] + t)) * (vs[0] + vs[1] * qs[2]) ** 2 + (vs[1] - vs[2]) ** 2
    L += vs[2] ** 4 + vs[0] * qs[1] * t - qs[0] * sp.cos(qs[2])
    method = LagrangesMethod(L, qs)
    equations = method.form_lagranges_equations()
    values = {
        "u1": 0.3,
        "u2": -0.7,
        "u3": 1.1,
        "u1_dot": 0.5,
        "u2_dot": 0.2,
        "u3_dot": -0.9,
        "t": 2,
    }
    point = dict(zip([*qs, *vs, t], values.values(), strict=True))
    mass, force = (np.array(m.xreplace(point), float) for m in (method.mass_matrix, method.forcing))
    expected = np.linalg.solve(mass, force).ravel()
    for model in symgen.lagrangian(L, qs), symgen.second_order(equations, qs):
        assert model.mass.shape == (3, 3)
        assert rates_at(model, **values)[3:] == pytest.approx(expected, rel=1e-12)


def test_a_ten_link_pendulum_keeps_its_mass_matrix():
    angles = dynamicsymbols("u0:10")
    across = height = L = 0
    for angle in angles:
        across, height = across + sp.sin(angle), height - sp.cos(angle)
        L += (across.diff(t) ** 2 + height.diff(t) ** 2) / 2 - height
    model = symgen.lagrangian(L, angles)

    u, v = np.random.default_rng(0).uniform(-2, 2, (2, 10))
    below = 10 - np.maximum.outer(np.arange(10), np.arange(10))
    gaps = np.subtract.outer(u, u)
    forces = -(below * np.sin(gaps)) @ v**2 - below.diagonal() * np.sin(u)
    found = rates_at(model, **dict(zip(model.state_names, [*u, *v], strict=True)))
    assert model.mass.shape == (10, 10)
    assert found[10:] == pytest.approx(np.linalg.solve(below * np.cos(gaps), forces), rel=1e-10)


@pytest.mark.parametrize(
    "L",
    [
        x.diff(t) ** 2 / 2 - x * y + z.diff(t) ** 2,
        x.diff(t) ** 2 + (sp.cosh(x) ** 2 - sp.sinh(x) ** 2 - 1) * y.diff(t) ** 2 + z.diff(t) ** 2,
        (x.diff(t) + k * y.diff(t)) ** 2 + z.diff(t) ** 2,
        (sp.sin(z) * x.diff(t) + sp.cos(z) * y.diff(t)) ** 2 + z.diff(t) ** 2,
        (x - y).diff(t) ** 2 + (y - z).diff(t) ** 2 + (z - x).diff(t) ** 2,
    ],
    ids=str,
)
def test_a_singular_mass_matrix_is_refused(L):
    with pytest.raises(ModelError, match=r"mass matrix is singular.* of (x, )?y"):
        symgen.lagrangian(L, [x, y, z])


@pytest.mark.parametrize(
    "mass",
    [
        1 + sp.Piecewise((sp.sqrt(x - 100), x > 100), (0, True)),
        sp.Max(0, -x - 1) + sp.Max(0, x - 1),
        functools.reduce(lambda inner, _: 2 + sp.sin(x * inner), range(20), x),
    ],
    ids=["idle-branch", "zero-in-places", "deeply-nested"],
)
def test_an_awkward_mass_is_not_taken_for_singular(mass):
    assert symgen.second_order(mass * x.diff(t, 2) - 1, x).rates[1] == 1 / mass.xreplace({x: X})


def test_masses_of_very_different_sizes_are_not_singular():
    L = 1e30 * x.diff(t) ** 2 + x.diff(t) * y.diff(t) + 1e-30 * y.diff(t) ** 2 + x
    found = rates_at(symgen.lagrangian(L, [x, y]), x_dot=0, y_dot=0)
    assert found[2:] == pytest.approx([2e-30 / 3, -1 / 3], rel=1e-14, abs=0)


@pytest.mark.parametrize("bend", [lambda u: u**2, sp.sin, sp.Abs, sp.sign, sp.floor, sp.Heaviside])
def test_an_equation_must_be_linear_in_the_acceleration(bend):
    with pytest.raises(ModelError, match="not linear in the accelerations"):
        symgen.second_order(2 * x.diff(t, 2) + bend(x.diff(t, 2)) + x, x)


@pytest.mark.parametrize(
    "potential, at, force",
    [
        (sp.Max(0, q) ** 2, 3, -6),
        (sp.Max(0, q) ** 2.5, -1, 0),
        (q**2 * sp.Heaviside(q), 3, -6),
        (sp.Abs(q) ** 3, -2, 12),
        (q**k, 0, 0),
        (-1 / sp.Abs(q - 1) ** 3, 0, 3),
        (sp.cos(sp.Mod(q, 2 * sp.pi)), 7, math.sin(7)),
        (q * sp.sign(t), 0, -1),
        (sp.Piecewise((q**2, q**2 < 1), (2 * sp.Abs(q) - 1, True)), -3, 2),
        (sp.Piecewise((4 * k * (q**-12 - q**-6) + k, q < 2 ** (1 / 6)), (0, True)), 1, 48),
    ],
    ids=str,
)
def test_a_potential_may_have_kinks(potential, at, force):
    model = symgen.hamiltonian(p**2 / 2 + potential, q, p)
    assert rates_at(model, q=at, p=0, k=2, t=1)[1] == pytest.approx(force, abs=1e-14)


@pytest.mark.parametrize(
    "step",
    [sp.Heaviside(x), sp.floor(x), sp.Abs(x) / x, sp.Piecewise((0, x < t), (1, True))],
    ids=str,
)
def test_a_step_is_never_differentiated_away(step):
    with pytest.raises(ModelError, match=r"jump in the Hamiltonian.*symgen.event.*tanh"):
        symgen.hamiltonian(p**2 + step, x, p)
    with pytest.raises(ModelError, match="jump in the Lagrangian"):
        symgen.lagrangian(x.diff(t) ** 2 - step, x)
    with pytest.raises(ModelError, match="jump in a derivative in the rate of 'x'"):
        symgen.first_order({x: sp.Derivative(step, x)})


def test_a_mass_may_not_jump_in_time():
    with pytest.raises(ModelError, match="jump in dL/dx_dot"):
        symgen.lagrangian((1 + sp.Heaviside(t - 1)) * x.diff(t) ** 2, x)


def test_a_drive_comes_last_and_brings_its_keywords():
    drive = symgen.first_order({y: k}, parameters={k: 2}, initial=[5], period=1 / k, angles=y)
    model = symgen.second_order(x.diff(t, 2) - y * y.diff(t), x, drive=drive, initial=[1, 0])
    assert (model.state_names, model.perturbed) == (("x", "x_dot", "y"), 2)
    assert model.rates == (V, K * Y, K)
    assert (model.parameter_defaults, model.period, model.angles) == ((2,), 1 / K, (2,))
    assert list(map(float, model.initial_defaults)) == [1, 0, 5]


def test_a_drive_runs_in_the_models_time():
    drive = symgen.first_order({q: sp.cos(c)}, time=c)
    assert symgen.first_order({x: q * t}, drive=drive).rates == (Q * T, sp.cos(T))


def test_the_time_is_the_argument_or_t_or_as_given():
    u = sp.Function("u")(c)
    assert symgen.first_order({u: c * t}).parameter_names == ("t",)
    assert symgen.first_order({q: c * t}).parameter_names == ("c",)
    assert symgen.first_order({q: c * t}, time=c).parameter_names == ("t",)
    assert symgen.first_order({t: 1, q: t}).time.name != "t"


@pytest.mark.parametrize(
    "state, message",
    [
        (lambda: symgen.hamiltonian(p * q, [q, a], p), "one momentum per coordinate"),
        (lambda: symgen.hamiltonian(p * q, q, q), "taken twice"),
        (lambda: symgen.hamiltonian(p * q, {q, a}, [p, b]), "set has no order"),
        (lambda: symgen.hamiltonian(p * q, "q a", "p b"), "no symbol named 'q a'"),
        (lambda: symgen.hamiltonian(p * x.diff(t), x, p), "Cannot use the derivative"),
        (lambda: symgen.second_order(x.diff(t, 2), [x, y]), "one equation per coordinate"),
        (lambda: symgen.second_order(x.diff(t, 2) == -x, x), r"Write sympy\.Eq"),
        (lambda: symgen.second_order(x.diff(t, 3), x), "use first_order"),
        (lambda: symgen.second_order(q.diff(t, 2) + q, q), "must be a function of time"),
        (lambda: symgen.second_order(x.diff(t, 2), x.func), "with its argument"),
        (lambda: symgen.lagrangian(x * x.diff(t, 2), x), "an acceleration in the Lagrangian"),
        (lambda: symgen.lagrangian(x.diff(t) ** 2, x, forces={y: 1}), "no coordinate 'y'"),
        (lambda: symgen.first_order({}), "no variables"),
        (lambda: symgen.first_order([-q]), "Expected a mapping"),
        (lambda: symgen.first_order({x: x.subs(t, t + 1)}), "looks into the future"),
        (lambda: symgen.first_order({q: k}, params={k: 1}), "Did you mean 'parameters'"),
        (lambda: symgen.first_order({q: t}, parameters={t: 1}), "'t' is the time"),
        (lambda: symgen.first_order({q: 1}, period=0), "period must be positive"),
        (lambda: symgen.first_order({q: 1}, period=q), "in the period, not q"),
        (lambda: symgen.first_order({q: 1}, initial=t), "in the initial value of 'q', not t"),
        (lambda: symgen.first_order({q: k}, angles=k), "no state variable 'k'"),
        (lambda: symgen.first_order({q: 1}, name=3), "name must be some text"),
        (lambda: symgen.first_order({q: 1}, drive=sp.cos(t)), "must be another Model"),
        (lambda: symgen.first_order({q: 1}, drive=symgen.iterated_map({p: p})), "drive a map"),
        (lambda: symgen.first_order({q: 1}, drive=symgen.first_order({p: q})), "taken twice"),
    ],
)
def test_a_mistake_is_named(state, message):
    with pytest.raises(ModelError, match=message):
        state()

"""`ode`, `complex=` and typed equations, against rates that were worked out by hand."""

import numpy as np
import pytest
import sympy as sp

import symgen
from symgen.equations.typed import typed_model

t, a, c, z = sp.symbols("t a c z")
X, Y, Z, E = (sp.Function(name)(t) for name in "xyzE")


def rates(model, *state, time=0.0, **parameters):
    values = dict(zip(model.parameter_names, model.parameter_defaults, strict=True)) | parameters
    symbols = (model.time, *model.state, *model.parameters)
    point = dict(zip(symbols, (time, *state, *values.values()), strict=True))
    return [float(rate.subs(point)) for rate in model.rates]


def test_a_jerk():
    jerk = X.diff(t, 3) + a * X.diff(t, 2) - X.diff(t) ** 2 + X
    model = symgen.ode(jerk, parameters={a: 2}, initial={X: 1, X.diff(t): 2, X.diff(t, 2): 3})
    assert model.state_names == ("x", "x_dot", "x_ddot")
    assert rates(model, 1, 2, 3) == [2, 3, -3]
    assert list(model.initial_defaults) == [1.0, 2.0, 3.0]


def test_mixed_orders_with_factors():
    model = symgen.ode(
        [sp.Eq(2 * Y.diff(t), X.diff(t)), sp.Eq((Y * X.diff(t)).diff(t), -X)], [Y, X]
    )
    assert model.state_names == ("y", "x", "x_dot")
    assert rates(model, 2, 3, 4) == [2, 4, -5.5]
    assert symgen.ode([Y.diff(t) - X, X.diff(t)]).state_names == ("y", "x")


def test_coupled_derivatives():
    inductance, currents = sp.Matrix([[0, 1, 2], [1, 3, 1], [2, 1, 4]]), sp.Matrix([X, Y, Z])
    model = symgen.ode(inductance * currents.diff(t) + currents, currents)
    assert rates(model, 1, 2, 3) == pytest.approx(list(-inductance.solve(sp.Matrix([1, 2, 3]))))


def test_a_family_with_a_factor():
    v, i = sp.IndexedBase("v"), sp.Idx("i", 3)
    model = symgen.ode(sp.Eq(2 * sp.Derivative(v[i], t), v[i + 1]), boundary="periodic")
    assert rates(symgen.written_out(model), 2, 4, 6) == [2, 3, 1]


@pytest.mark.parametrize(
    ("equations", "message"),
    [
        ([X.diff(t) - Y, X + Y], "constraint"),
        (X.diff(t) ** 2 - X, "not linear in the highest"),
        (z.diff(t) + z, "no derivative"),
        ([X.diff(t) + Y.diff(t), 2 * X.diff(t) + 2 * Y.diff(t) - X], "singular"),
    ],
)
def test_ode_refuses(equations, message):
    with pytest.raises(symgen.ModelError, match=message):
        symgen.ode(equations)


def test_the_stuart_landau_oscillator():
    model = symgen.first_order({z: c * z - abs(z) ** 2 * z}, complex=[z, c], parameters={c: 1 + 3j})
    assert model.state_names == ("z_re", "z_im")
    orbit = symgen.trajectory(model, [2], initial={z: 2j}, parameters={c: 4 - 1j})
    assert complex(orbit.z_re[0], orbit.z_im[0]) == pytest.approx(2j * np.exp(-2j))


def test_complex_forms():
    value = 0.3 - 0.7j
    ikeda = 1 + 0.9 * z * sp.exp(sp.I * (0.4 - 6 / (1 + z * sp.conjugate(z))))
    for step in ikeda, 1 / (z + 2) + sp.sin(z), sp.sqrt(z) * sp.arg(z), sp.conjugate(z) ** 3:
        model = symgen.iterated_map({z: step}, complex=z, initial=[value])
        assert complex(*rates(model, *model.initial_defaults)) == pytest.approx(
            complex(step.subs(z, value))
        )


def test_complex_equations_of_any_order():
    laser = [sp.Eq(sp.I * E.diff(t), (1 + 2j) * X * E), sp.Eq(X.diff(t), -(abs(E) ** 2))]
    model = symgen.ode(laser, complex=[E], initial={E: 1 + 2j, X: 3})
    assert model.state_names == ("E_re", "E_im", "x")
    field = (1 + 2j) * 3 * (1 + 2j) / 1j
    assert rates(model, 1, 2, 3) == pytest.approx([field.real, field.imag, -5])
    rotor = symgen.second_order(E.diff(t, 2) + 1j * E.diff(t) + E, E, complex=[E], initial=[1j, 2])
    assert rates(rotor, *rotor.initial_defaults) == [2, 0, 0, -3]


def test_a_complex_family():
    u, i, j = sp.IndexedBase("u"), sp.Idx("i", 3), sp.Idx("j", 3)
    values = np.array([1j, 2, 1 - 1j])
    rate = sp.I * abs(u[i]) ** 2 * u[i + 1] + sp.Sum(u[j] ** 2, j)
    model = symgen.first_order({u[i]: rate}, complex=[u], boundary="periodic", initial={u: values})
    twin = symgen.written_out(model)
    expected = 1j * abs(values) ** 2 * np.roll(values, -1) + (values**2).sum()
    assert rates(twin, *twin.initial_defaults) == pytest.approx([*expected.real, *expected.imag])


@pytest.mark.parametrize(
    ("state", "message"),
    [
        (lambda: symgen.first_order({z: z}, complex=[c]), "no equation has"),
        (lambda: symgen.first_order({z: z, a: z}, complex=[z]), "is complex"),
        (lambda: symgen.first_order({z: sp.Max(z, 0)}, complex=[z]), "complex"),
        (lambda: symgen.hamiltonian(z * a, z, a, complex=[z]), "conventions"),
    ],
)
def test_complex_refuses(state, message):
    with pytest.raises(symgen.ModelError, match=message):
        state()


def test_typed_equations():
    model = typed_model(["x'' + lambda*x' = F - x^3", "F = 2*cos(pi*t) + 1e-1", "period = 2"])
    assert (model.state_names, model.period) == (("x", "x_dot"), 2)
    assert rates(model, 2, 3, time=1, **{"lambda": 5}) == pytest.approx([3, -24.9])
    model = typed_model(["x[n+1] = 1 - 1.4*x[n]^2 + y", "y[n + 1] = mod(x, 0.75)"])
    assert model.discrete
    assert typed_model(["x' = -x(t - 2)"]).lags[0].delay == 2
    assert typed_model(["x' = x*w", "noise = w", "calculus = ito"]).calculus == "ito"
    assert rates(model, 1, 2) == pytest.approx([1.6, 0.25])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x' = 2x", "Cannot read"),
        ("x' = x.real", "Cannot read"),
        ("x' = [x for x in (1,)]", "Cannot read"),
        ("x' = 9^9^9^9", "Cannot read"),
        ("x' = print(1)", "no function 'print'"),
        ("x' = x > 1", "inequality"),
        ("x' + x", "equals sign"),
        ("x = 1", "derivatives or next values"),
        ("x[n+1] = x[n-1]", "Cannot use"),
    ],
)
def test_typed_refuses(text, message):
    with pytest.raises(symgen.ModelError, match=message):
        typed_model([text])


def test_a_complex_parameter_is_split_wherever_it_stands():
    """Left whole it would count as real, and its imaginary part as 0."""
    q, p, k = sp.symbols("q p k")
    X, E = sp.Function("X")(t), sp.Function("E")(t)
    k_re, k_im = sp.symbols("k_re k_im", real=True)
    kick = symgen.event(every=sp.im(k), reset={(q, p): [sp.im(k), 0]})
    H = p**2 / 2 + sp.re(k) * q
    model = symgen.hamiltonian(
        H, q, p, damping=sp.im(k), complex=k, initial=[sp.im(k), 0], events=[kick]
    )
    assert model.rates[1] == -k_re - k_im * model.state[1]
    [reset] = model.events
    assert model.initial_defaults[0] == reset.interval == reset.changes[0][1] == k_im
    pushed = symgen.lagrangian(X.diff(t) ** 2 / 2, X, forces=[sp.im(k)], complex=k)
    assert pushed.rates[1] == k_im
    for forces in ([k], {E: k}):
        pushed = symgen.lagrangian(abs(E.diff(t)) ** 2 / 2, E, forces=forces, complex=[E, k])
        assert pushed.rates[2:] == (k_re, k_im)

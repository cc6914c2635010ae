"""Long runs against published values, inputs that mislead, and arguments that are refused."""

import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose, assert_array_equal
from systems import finite_time_model, k, linear_oscillator, polynomial_rate, t, uncoupled, v, x, y

import symgen
from symgen import ModelError
from symgen.analysis.orbits.settings import plan_for, run_settings
from symgen.codegen.source import write_source
from symgen.models import fput
from symgen.models.core_halo import model as core_halo
from symgen.models.double_pendulum import model as double_pendulum
from symgen.models.henon_heiles import model as henon_heiles
from symgen.models.henon_map import model as henon_map
from symgen.models.lorenz import model as lorenz
from symgen.models.van_der_pol import model as van_der_pol

a, b, c, w = sp.symbols("a b c w")
logistic = symgen.iterated_map({x: k * x * (1 - x)}, initial=[0.5])


def test_the_papers_van_der_pol():
    first, second = symgen.lyapunov(van_der_pol, 1e5 * 2 * np.pi / 2.466).exponents
    assert first == pytest.approx(0.09811, abs=0.002)
    assert second == pytest.approx(-6.8393, abs=0.01)


def test_the_papers_core_halo():
    """Near half of the runs stick for long enough to fall below the range, so it holds the rest."""
    chaotic = symgen.lyapunov(core_halo, 4e4, initial=[0.3, 0, 0.6, 0], orbits=64)
    assert 0.03 < np.quantile(chaotic.by_orbit[:, 0], 0.75) < 0.045
    assert symgen.lyapunov(core_halo, 4e4, initial={"x": 1}).exponents[0] < 3 * np.log(4e4) / 4e4


@pytest.mark.parametrize(
    ("terms", "start", "published", "allowed"),
    [
        pytest.param((0, 0, 1, 0.05, 0.6, 0.7), 0, 0.1414, 0.005, id="pendulum"),
        pytest.param((0, 1, 0, 0.05, 7.5, 1), 2.5, 0.1034, 0.005, id="Ueda"),
        pytest.param((1, 1, 0, 0.25, 0.4, 1), 0.2, 0.1572, 0.006, id="Duffing"),
    ],
)
def test_sprotts_driven_oscillators(terms, start, published, allowed):
    """Sprott, Chaos and Time-Series Analysis (2003), appendix A."""
    force = k * x - a * x**3 - b * sp.sin(x) - c * v + y * sp.sin(w * t)
    model, parameters = (
        symgen.first_order({x: v, v: force}),
        dict(zip((k, a, b, c, y, w), terms, strict=True)),
    )
    result = symgen.lyapunov(model, 3e5, initial=[start, 0], parameters=parameters)
    assert result.exponents[0] == pytest.approx(published, abs=allowed)
    assert result.exponents[1] == pytest.approx(-parameters[c] - published, abs=allowed)


@pytest.mark.parametrize(
    ("model", "duration", "published", "allowed"),
    [
        (lorenz, 5e4, [0.9056, 0, -14.5723], 0.004),
        (henon_heiles, 1e6, [0.045, 0, 0, -0.045], 0.012),
        (henon_map, 1e6, [0.41922, -1.62319], 0.002),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_sprotts_spectra(model, duration, published, allowed):
    assert_allclose(symgen.lyapunov(model, duration).exponents, published, atol=allowed)


def test_three_coupled_oscillators():
    initial = [0, 0, 0, *np.sqrt(0.06 / np.sqrt([1, 2, 3]))]
    model = finite_time_model("three_oscillators")
    result = symgen.lyapunov(model, 1e5, initial=initial, integrator="dop853")
    assert_allclose(result.exponents[:3], [0.0292, 0.008, 0], rtol=0.25, atol=3e-4)


def test_the_double_pendulum_as_lagrangian_and_as_hamiltonian():
    cosine = sp.cos(x - y)
    kinetic = (a**2 + 2 * b**2 - 2 * a * b * cosine) / (2 * (2 - cosine**2))
    energy = kinetic - 9.81 * (2 * sp.cos(x) + sp.cos(y))
    models = double_pendulum, symgen.hamiltonian(energy, [x, y], [a, b], angles=[x, y])
    options = {"initial": [2, 2, 0, 0], "integrator": "dop853", "tol": 1e-12}
    first, second = (symgen.lyapunov(model, 3, **options) for model in models)
    assert_allclose(first.state[:2], second.state[:2], atol=1e-8)
    first, second = (symgen.lyapunov(model, 3000, **options) for model in models)
    assert first.exponents[0] > 1
    assert all(abs(first.exponents - second.exponents) < 4 * np.hypot(first.errors, second.errors))
    assert max(first.energy_drift, second.energy_drift) < 1e-6


def test_a_mass_matrix_that_needs_pivoting():
    q1, q2 = sp.Function("q1")(t), sp.Function("q2")(t)
    model = symgen.lagrangian(a * q1.diff(t) ** 2 / 2 + q1.diff(t) * q2.diff(t) + q1 * q2, [q1, q2])
    result = symgen.lyapunov(model, 50, initial=[0] * 4, parameters={a: 0})
    assert_allclose(result.exponents, [1, 1, -1, -1], atol=1e-8)


@pytest.mark.parametrize(
    ("rate", "start", "duration"),
    [
        (-1, 0.5, 1e4),
        (-1, 0, 1e4),
        (0.3, 1, 0.4),
        (0.3, 1, 2.5),
        (-1e21, 1, 1e-20),
        (1e-99, 1, 1e99),
    ],
)
def test_a_constant_rate(rate, start, duration):
    result = symgen.lyapunov(polynomial_rate(), duration, initial=[start], parameters={"b": rate})
    assert_allclose(result.history, rate, rtol=1e-8)


@pytest.mark.parametrize("method", ["polar", "habib-ryne", "qr"])
def test_a_saddle_at_rest_after_a_transient(method):
    options = {"initial": [0, 0], "parameters": {k: -1}, "method": method}
    result = symgen.lyapunov(linear_oscillator(), 1, transient=20, **options)
    assert_allclose(result.exponents, [1, -1], rtol=1e-8)


@pytest.mark.parametrize("expected", [[2], [2, -1]])
def test_count_finds_the_largest_rates_wherever_they_stand(expected):
    result = symgen.lyapunov(uncoupled(), 1000, count=len(expected), method="qr")
    assert all(abs(result.exponents - expected) < 1.01 * result.errors)
    assert all(result.errors < 1e-3)
    aligned = symgen.lyapunov(uncoupled(), 1, transient=20, count=len(expected), method="qr")
    assert_allclose(aligned.exponents, expected, rtol=1e-8)


def test_a_drive_adds_no_exponent():
    result = symgen.lyapunov(linear_oscillator(), 1000, parameters={"c": 1, "f": 1})
    assert_allclose(result.exponents, [-0.5, -0.5], atol=1e-3)


@pytest.mark.parametrize("duration", [0.01, 3, 500])
@pytest.mark.parametrize("method", ["polar", "qr"])
def test_lorenz_sums_to_its_trace(duration, method):
    """The last exponent comes from the trace, so this tests only the sums over a run's legs."""
    total = symgen.lyapunov(lorenz, duration, method=method).exponents.sum()
    assert total == pytest.approx(-41 / 3, rel=1e-12)


def test_a_chaotic_call_repeats_to_the_bit():
    first, second = (symgen.lyapunov(lorenz, 500) for _ in range(2))
    assert_array_equal(first.history, second.history)


def test_a_zero_derivative_gives_minus_infinity():
    result = symgen.lyapunov(logistic, 100, parameters={k: 2})
    assert (result.exponents[0], result.errors[0], result.kaplan_yorke) == (-np.inf, 0, 0)
    assert all(result.extend(10).history == -np.inf)
    assert "-inf" in repr(result)


def test_a_zero_derivative_within_the_transient_is_forgotten():
    """The orbit is 1/2, 1, 0, 0, ..., and the slope at 0 is 4."""
    result = symgen.lyapunov(logistic, 100, parameters={k: 4}, transient=5)
    assert_allclose(result.exponents, np.log(4))


@pytest.mark.parametrize("method", ["polar", "qr"])
def test_a_singular_jacobian_keeps_the_other_exponent(method):
    """With b = 0 this is x -> 1 - x**2 / 2, whose fixed point has the slope 1 - sqrt(3)."""
    options = {"initial": [0.3, 0], "parameters": {"a": 0.5, "b": 0}, "method": method}
    for transient in (0, 100):
        result = symgen.lyapunov(henon_map, 1e4, transient=transient, **options)
        assert_allclose(result.exponents, [np.log(np.sqrt(3) - 1), -np.inf], atol=1e-3)


def test_two_models_of_one_name():
    for rate in (1, 2, 1):
        model = symgen.first_order({x: rate * x}, initial=[0], name="twin")
        assert_allclose(symgen.lyapunov(model, 5, integrator="dop853").exponents, rate, rtol=1e-7)


def test_the_source_of_a_chain_does_not_depend_on_count():
    chain = symgen.written_out(fput.chain(64))
    one, every = (plan_for(run_settings(chain, 1, count=count)) for count in (1, 128))
    assert write_source(chain, one) == write_source(chain, every)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"duration": 0}, "duration must be positive"),
        ({"duration": np.inf}, "duration"),
        ({"duration": np.nan}, "duration"),
        ({"duration": "10"}, "duration"),
        ({"transient": -1}, "transient cannot be negative"),
        ({"start": 1e20}, "lost in the rounding"),
        ({"step": 0}, "step must be positive"),
        ({"tol": -1e-9}, "tol must be positive"),
        ({"tol": 1e-30}, "tol must be from"),
        ({"precision": 0}, "precision must be positive"),
        ({"count": 0}, "from 1 to 3"),
        ({"count": 4}, "from 1 to 3"),
        ({"count": 1.5}, "whole number"),
        ({"parameters": {"sigm": 1}}, "sigma"),
        ({"parameters": {"rho": np.nan}}, "rho"),
        ({"parameters": {"rho": 1j}}, "rho"),
        ({"parameters": {"rho": "28"}}, "rho"),
        ({"initial": [1, 2]}, "3"),
        ({"method": "habib_ryne"}, "Did you mean 'habib-ryne'"),
        ({"method": "habib-ryne"}, "Use 'polar' or 'qr'"),
        ({"integrator": "rk4"}, "fixed step"),
        ({"integrator": "taylor", "step": 0.1}, "chooses its own steps"),
        ({"step": 0.1, "tol": 1e-6}, "not both"),
        ({"progress": "yes"}, "progress must be"),
        ({"model": "lorenz"}, "Expected a Model"),
        ({"model": henon_map, "duration": 2.5}, "counts iterations"),
        ({"model": henon_map, "tol": 1e-6}, "iterated exactly"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_arguments_are_refused(options, message):
    with pytest.raises(ModelError, match=message):
        symgen.lyapunov(**{"model": lorenz, "duration": 10, **options})

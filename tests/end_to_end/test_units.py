"""Rescaling the variables, or time, changes nothing but the units of a result."""

import warnings
from functools import cache

import numpy as np
import oracle
import pytest
import sympy as sp
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp
from systems import k, linear_oscillator, polynomial_rate, t, x, y, z

import symgen
from symgen import IntegrationError, ModelError

p, q, m, w, s, c, tau = sp.symbols("p q m w s c tau")
STATE = sp.Matrix([x, y, z])
UNITS = sp.symbols("u:3")
LINEAR, QUADRATIC = (sp.Matrix(3, 3, sp.symbols(f"{name}:9")) for name in "lm")
PERIOD = 2 * np.pi
ADAPTIVE = ["taylor", "dop853"]
seeds = pytest.mark.parametrize("seed", range(12))


def unit_rates(state, time):
    """Damped, coupled and driven, so that orbits end on a cycle of the drive's period."""
    products = sp.Matrix([state[1] * state[2], state[0] * state[2], sp.sin(state[0] * state[1])])
    return LINEAR * state + QUADRATIC * products + sp.Matrix([sp.cos(time), 0, 0])


@cache
def family():
    scaled = sp.Matrix([v / u for v, u in zip(STATE, UNITS, strict=True)])
    rates = sp.diag(*UNITS) * unit_rates(scaled, t / tau) / tau
    return symgen.first_order(dict(zip(STATE, rates, strict=True)), period=2 * sp.pi * tau)


class Drawn:
    """One system of the family, in random units, with its orbit in units of 1 by SciPy."""

    def __init__(self, seed):
        random = np.random.default_rng(seed)
        linear = np.diag([-0.3, -0.8, -1.5]) + random.uniform(-0.15, 0.15, (3, 3))
        quadratic = random.uniform(-0.1, 0.1, (3, 3))
        if seed % 3 == 2:  # nothing acts back on the first variable
            linear[0, 1:] = quadratic[0] = 0
        values = dict(zip([*LINEAR, *QUADRATIC], [*linear.flat, *quadratic.flat], strict=True))
        self.rates = dict(zip(STATE, unit_rates(STATE, t).xreplace(values), strict=True))
        self.start = random.uniform(-1, 1, 3) * (random.random(3) < 0.7)
        *units, self.time = 10.0 ** random.choice([-30, 30, *random.integers(-30, 30, 3)], 4)
        self.units = np.array(units)
        self.plain = {
            "parameters": values | dict.fromkeys([*UNITS, tau], 1),
            "initial": self.start,
        }
        self.scaled = {
            "parameters": values | dict(zip(UNITS, units, strict=True)) | {tau: self.time},
            "initial": self.start * self.units,
        }

    def solved(self, end, start=None, **options):
        rates = sp.lambdify((t, list(STATE)), list(self.rates.values()))
        start = self.start if start is None else start
        return solve_ivp(rates, (0, end), start, "DOP853", rtol=1e-12, atol=1e-13, **options)

    def states(self, result):
        return result[["x", "y", "z"]].to_array().values / self.units[:, None]


drawn = cache(Drawn)


@seeds
@pytest.mark.parametrize("integrator", ADAPTIVE)
def test_a_trajectory_and_its_sections(seed, integrator):
    system = drawn(seed)
    options = {"integrator": integrator, **system.scaled}
    times = PERIOD * np.arange(1, 5)
    expected = system.solved(times[-1], t_eval=times).y
    orbit = symgen.trajectory(family(), times * system.time, **options)
    assert_allclose(system.states(orbit), expected, atol=2e-8)
    assert_allclose(system.states(symgen.section(family(), 4, **options)), expected, atol=2e-8)
    if integrator == "taylor":
        crossings = system.solved(25, events=lambda time, state: state[0] - 0.1)
        found = symgen.section(family(), 4, where=x - UNITS[0] / 10, direction=0, **options)
        assert_allclose(found.time / system.time, crossings.t_events[0][:4], atol=1e-7)
        assert_allclose(system.states(found), crossings.y_events[0][:4].T, atol=1e-7)


@cache
def on_the_cycle(seed):
    """A point of the cycle, its monodromy, and the exponents."""
    system = drawn(seed)
    point = system.solved(30 * PERIOD).y[:, -1]
    monodromy = np.transpose(
        [
            (system.solved(PERIOD, point + d).y[:, -1] - system.solved(PERIOD, point - d).y[:, -1])
            / 2e-4
            for d in 1e-4 * np.eye(3)
        ]
    )
    return point, monodromy, -np.sort(-np.log(abs(np.linalg.eigvals(monodromy)))) / PERIOD


@pytest.fixture(scope="module")
def module(tmp_path_factory):
    return symgen.generate(family(), tmp_path_factory.mktemp("units"))


@seeds
def test_long_run_exponents(seed, module):
    system, expected = drawn(seed), on_the_cycle(seed)[2]
    duration, options = 20 * PERIOD * system.time, {"transient": 120 * PERIOD * system.time}
    options |= system.scaled
    results = [
        symgen.lyapunov(family(), duration, **options),
        symgen.lyapunov(family(), duration, method="qr", integrator="dop853", **options),
        module.lyapunov(duration, **options),
    ]
    options["initial"] = dict(zip("yz", options["initial"][1:], strict=True))
    swept = symgen.sweep(family(), duration, over={x: [0, system.units[0]]}, **options)
    for result in (*results, swept.isel(x=0), swept.isel(x=1)):
        assert_allclose(result.exponents * system.time, expected, atol=1e-4)
        assert result.verdict == "stable"


@seeds
def test_finite_time_exponents_in_the_norm_of_scales(seed):
    system = drawn(seed)
    model = symgen.first_order(
        dict(zip(family().state, family().rates, strict=True)),
        time=family().time,
        scales={v.name: sp.Symbol(u.name, real=True) for v, u in zip(STATE, UNITS, strict=True)},
    )
    result = symgen.lyapunov(model, 3 * system.time, **system.scaled)
    expected = oracle.flow_exponents(system.rates, system.start, 3, pieces=2)
    assert_allclose(result.exponents * system.time, expected, atol=1e-8)
    assert not any("scales" in note for note in result.notes)


@seeds
def test_multipliers_and_covariant_directions(seed):
    system, (point, monodromy, exponents) = drawn(seed), on_the_cycle(seed)
    options = system.scaled | {"initial": point * system.units, "tol": 1e-12}
    cycle = symgen.floquet(family(), **options)
    assert cycle.notes == []
    assert_allclose(cycle.exponents * system.time, exponents, atol=1e-4)
    assert_allclose(cycle.monodromy / system.units[:, None] * system.units, monodromy, atol=1e-7)

    period = PERIOD * system.time
    spans = {"spacing": period, "transient": 20 * period, "backward_transient": 20 * period}
    vectors = symgen.covariant_vectors(family(), period, **spans, **options).vectors[0].values
    values, directions = np.linalg.eig(monodromy)
    for found, expected in zip(
        vectors / system.units, directions.T[np.argsort(-abs(values))], strict=True
    ):
        assert_allclose(np.cross(found / np.linalg.norm(found), expected), 0, atol=1e-5)

    with pytest.warns(UserWarning, match="does not close"):
        symgen.floquet(family(), **options | {"initial": (point + 0.001) * system.units})


@pytest.mark.parametrize("integrator", ADAPTIVE)
@pytest.mark.parametrize("depth", [15, 100])
def test_a_population_that_dips_and_recovers(integrator, depth):
    model = symgen.first_order({x: -k * sp.sin(t) * x}, initial=[1], period=2 * sp.pi)
    found = symgen.section(model, 3, parameters={k: depth}, integrator=integrator)
    assert_allclose(found.x, 1, rtol=depth * 2e-9)


def test_the_brusselator_in_nanomoles():
    rates = {x: s - 4 * x + x**2 * y / s**2, y: 3 * x - x**2 * y / s**2}
    model = symgen.first_order(rates, parameters={s: 1e-9}, initial=[1.5 * s, 3 * s])
    found = symgen.trajectory(model, [10, 20, 30, 40]).x / 1e-9
    assert_allclose(found, [0.414, 0.499, 1.387, 0.383], atol=5e-4)


def test_measles_stays_positive():
    contact = 1800 * (1 + 0.38 * sp.cos(2 * sp.pi * t))
    rates = {x: 0.02 * (1 - x) - contact * x * z, y: contact * x * z - 35.86 * y}
    model = symgen.first_order(rates | {z: 35.84 * y - 100.02 * z}, initial=[0.06, 0.001, 0.001])
    result = symgen.lyapunov(model, 10_000, transient=200)
    assert ((result.state > 0) & (result.state < 1)).all()
    assert abs(result.exponents[0] - 0.147) < 3 * np.hypot(0.014, result.errors[0])
    assert result.verdict == "chaotic"


AWKWARD = {
    # Always zero; only rounding, and what it drives; a decay through the last digits of exp.
    x: x * sp.cos(t),
    y: sp.cos(2 * t) + 2 * sp.sin(t) ** 2 - 1,
    z: y - z,
    p: z,
    q: 1 - sp.exp(q),
    w: -w,
    s: t**20 / (1 + t**22),  # sets off from 0 beyond the order of any integrator
}


@pytest.mark.parametrize("integrator", ADAPTIVE)
def test_no_awkward_variable_stalls_a_run(integrator):
    model = symgen.first_order(AWKWARD, initial=[0, 0, 0, 0, 1, 1, 0])
    result = symgen.lyapunov(model, 1000, integrator=integrator)
    assert result.steps < 20_000
    assert_allclose(result.state[:-1], 0, atol=1e-10)
    assert result.state[-1] == pytest.approx(np.pi / 22 / np.sin(np.pi / 22) - 1e-3, rel=1e-7)


@pytest.mark.parametrize("start", [0, 1000])
def test_a_kink_or_a_jump_sets_a_variable_off_from_zero(start):
    rates = {x: 1, y: sp.Max(0, x) ** 1.5, z: sp.Heaviside(t - c), p: sp.Max(0, t - c) ** 2.5}
    model = symgen.first_order(rates, parameters={c: start + 1}, initial=[-1, 0, 0, 0])
    found = symgen.trajectory(model, [start + 2], start=start).to_array().values.ravel()
    assert_allclose(found, [1, 1 / 2.5, 1, 1 / 3.5], rtol=1e-7)


KEPLER = symgen.hamiltonian(
    (p**2 + q**2) / (2 * m) - k * m / sp.sqrt(x**2 + y**2), [x, y], [p, q], parameters={m: 1, k: 1}
)


@pytest.mark.parametrize(("angle", "boost"), [(0, 1), (0, 1.1), (0.7, 1.1)])
def test_the_earths_orbit_in_si_units(angle, boost):
    mass, gravity, radius = 5.97e24, 1.327e20, 1.496e11
    momentum, axis = mass * boost * np.sqrt(gravity / radius), radius / (2 - boost**2)
    cosine, sine = np.cos(angle), np.sin(angle)
    result = symgen.floquet(
        KEPLER,
        2 * np.pi * np.sqrt(axis**3 / gravity),
        initial=[radius * cosine, radius * sine, -momentum * sine, momentum * cosine],
        parameters={m: mass, k: gravity},
    )
    assert_allclose(result.multipliers, 1, atol=1e-5)  # a double root splits by sqrt(tol)
    assert result.notes == []


def test_an_ion_trap_in_si_units():
    energy = p**2 / (2 * m) - m * w**2 * 0.23 * sp.cos(w * t) * x**2
    model = symgen.hamiltonian(energy, x, p, initial=[0, 0], period=2 * sp.pi / w)
    mass, drive = 6.6e-26, 6e7
    period = 2 * np.pi / drive
    found = symgen.covariant_vectors(
        model, 4 * period, spacing=period, parameters={m: mass, w: drive}
    )
    slope = found.vectors[:, 0, 1] / found.vectors[:, 0, 0]
    assert_allclose(slope / (mass * drive / 2), 7.3738, atol=1e-4)
    assert_allclose(found.exponents / (drive / 2), [0.1023, -0.1023], atol=1e-4)
    assert "`scales`" in found.angles.attrs["notes"]


def henon_heiles(**keywords):
    energy = (p**2 + q**2) / (2 * m) + m * ((x**2 + y**2) / 2 + x**2 * y - y**3 / 3)
    start = [0, 0.55, 0.2417 * m, 0]
    return symgen.hamiltonian(
        energy, [x, y], [p, q], parameters={m: 1e-13}, initial=start, **keywords
    )


def test_indicators_name_scales_and_then_use_them():
    with pytest.warns(UserWarning, match="`scales`"):
        raw = symgen.indicators(henon_heiles(), 1e4, ["gali3", "fli"])
    assert "`scales`" in raw.attrs["notes"]
    with warnings.catch_warnings(action="error"):
        scaled = symgen.indicators(henon_heiles(scales={p: m, q: m}), 1e4, ["gali3", "fli"])
        plain = symgen.indicators(henon_heiles(), 1e4, ["gali3", "fli"], parameters={m: 1})
    assert_allclose(scaled.to_array(), plain.to_array(), rtol=1e-5)
    assert (scaled.gali3[-1], scaled.fli[-1]) == pytest.approx((2.4e-6, 6.8), rel=0.03)


def test_exponents_name_scales_where_they_would_move():
    result = symgen.lyapunov(henon_heiles(), 1000)
    assert result.verdict == "regular" and "`scales`" in result.notes[-1]
    assert "`scales`" not in symgen.lyapunov(henon_heiles(), 1000, transient=50).notes[-1]


@pytest.mark.parametrize(
    ("scales", "method"),
    [({p: m, q: m}, "habib-ryne"), ({x: 3, p: m, q: m}, "polar")],
    ids=["canonical", "not"],
)
def test_scales_in_two_degrees_of_freedom(scales, method):
    unit = scales.get(x, 1)
    rates = {x: p / unit, y: q, p: -unit * x * (1 + 2 * y), q: y**2 - y - (unit * x) ** 2}
    result = symgen.lyapunov(henon_heiles(scales=scales), 10, method=method, tol=1e-12)
    assert_allclose(
        result.exponents, oracle.flow_exponents(rates, [0, 0.55, 0.2417, 0], 10), atol=1e-9
    )


def test_scales_in_the_plane_under_habib_ryne():
    rates = {x: y, y: (1 - x**2) * y - x}
    model = symgen.first_order(rates, initial=[1, 0], scales={y: 5})
    expected = oracle.flow_exponents({x: 5 * y, y: (1 - x**2) * y - x / 5}, [1, 0], 4)
    result = symgen.lyapunov(model, 4, method="habib-ryne", tol=1e-12)
    assert_allclose(result.exponents, expected, atol=1e-9)


@pytest.mark.parametrize(
    ("scales", "message"),
    [
        ({x: 0}, "must be positive"),
        ({x: y}, "Only numbers and parameters"),
        ({"X": 1}, "no perturbed variable 'X'"),
        ([1, 2], "Expected a mapping"),
        ({x: m - 1}, "must be positive"),
        ({x: 2}, "product is the same"),
    ],
)
def test_bad_scales_are_refused(scales, message):
    with pytest.raises(ModelError, match=message):
        symgen.lyapunov(henon_heiles(scales=scales), 1, method="habib-ryne")


@pytest.mark.parametrize("integrator", ADAPTIVE)
@pytest.mark.parametrize(("size", "time"), [(1e-30, 1), (1e30, 1e-30), (1e-30, 1e30)])
def test_failures_keep_their_names_in_any_units(size, time, integrator):
    def cause(duration, **parameters):
        options = {"initial": [size], "parameters": parameters, "integrator": integrator}
        with pytest.raises(IntegrationError) as raised:
            symgen.lyapunov(polynomial_rate(), duration * time, **options)
        return raised.value.cause

    assert cause(5, c=1 / size / time) == "escaped"
    assert cause(1000, b=1 / time) == "escaped"
    assert cause(10, a=1e10 * size / time, b=-1e10 / time) == "stiff"


def test_an_implicit_step_converges_in_any_units():
    def end(size):
        options = {"initial": [size, 0], "parameters": {"e": 0.5, "c": 0.1}, "step": 0.2}
        return symgen.lyapunov(linear_oscillator(), 10, integrator="symplectic4", **options).state

    assert_allclose(end(1e-30) / 1e-30, end(1), rtol=1e-12)

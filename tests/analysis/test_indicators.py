"""SALI, GALI, MEGNO and FLI against their definitions and their laws."""

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from systems import entries, linear_flow, linear_oscillator, logistic_map, polynomial_rate
from tangents import integrate, interrupted, linearised, tangent_map

import symgen
from symgen.models.core_halo import model as core_halo
from symgen.models.double_pendulum import model as double_pendulum
from symgen.models.henon_heiles import model as henon_heiles
from symgen.models.henon_map import model as henon_map
from symgen.models.lorenz import model as lorenz
from symgen.models.standard_map import model as standard_map

ALL = ["sali", "gali2", "gali3", "gali4", "megno", "fli"]
ON_A_TORUS = [0, 0.55, 0.2417, 0]


def first_vectors(size):
    """The deviation vectors that every run starts from, as columns."""
    seed, numbers = 1, []
    for _ in range(size * size):
        seed = (seed * 6364136223846793005 + 1442695040888963407) % 2**64
        numbers.append((1 + seed % 2**63 / 2**63) * (1 if seed >> 63 else -1))
    frame, triangle = np.linalg.qr(np.reshape(numbers, (size, size)).T)
    return frame * np.sign(np.diag(triangle))


def alignments(vectors):
    units = vectors / np.linalg.norm(vectors, axis=0)
    found = {
        f"gali{k}": np.linalg.svd(units[:, :k], compute_uv=False).prod()
        for k in range(2, len(units) + 1)
    }
    return found | {"sali": min(np.linalg.norm(units[:, 0] + s * units[:, 1]) for s in (1, -1))}


def by_definition(model, state, duration, start=0, parameters=None):
    evaluate, size = linearised(model, parameters), len(state)

    def slope(age, values):
        rates, jacobian = evaluate(start + age, values[:size])
        vector, weighted = values[size:-2], values[-2]
        stretching = vector @ jacobian @ vector / (vector @ vector)
        return [*rates, *jacobian @ vector, age * stretching, 2 * weighted / (age or 1)]

    frame = first_vectors(model.perturbed)
    orbit = integrate(slope, 0, duration, [*state, *frame[:, 0], 0, 0], dense_output=True)
    lengths = np.linalg.norm(orbit.sol(np.linspace(0, duration, 20_001))[size:-2], axis=0)
    matrix = tangent_map(model, state, start, start + duration, parameters)[1]
    growth = {"megno": orbit.y[-1, -1] / duration, "fli": np.log(lengths.max())}
    return alignments(matrix @ frame) | growth


def assert_ends_at(result, expected, within):
    for name, value in expected.items():
        tolerance = {"fli": {"abs": 1e-3}, "megno": {"abs": within}}.get(name, {"rel": within})
        assert float(result[name][-1]) == pytest.approx(value, **{"abs": 0, **tolerance}), name


def slope_of(history, against):
    late = history.time.values > history.time.values[-1] / 10
    return np.polyfit(against(history.time.values[late]), np.log(history.values[late]), 1)[0]


@pytest.mark.parametrize(
    ("model", "state", "duration", "options"),
    [
        (henon_heiles, [0.499, 0, 0, 0.03160676], 30, {}),
        (henon_heiles, ON_A_TORUS, 30, {"integrator": "dop853"}),
        (henon_heiles, ON_A_TORUS, 30, {"integrator": "symplectic6", "step": 0.1}),
        (double_pendulum, [2, 2, 0, 0], 2, {}),
        (core_halo, [0.3, 0, 0.6, 0], 10, {}),
    ],
    ids=["taylor", "dop853", "symplectic", "mass matrix", "drive"],
)
def test_flows_meet_the_definitions(model, state, duration, options):
    expected = by_definition(model, state, duration)
    result = symgen.indicators(model, duration, list(expected), initial=state, **options)
    assert list(result.data_vars) == list(expected)
    assert_ends_at(result, expected, 1e-6)


def test_the_integrals_resolve_a_vector_that_is_short_for_an_instant():
    model, parameters = linear_oscillator(), {"k": 1e4}
    result = symgen.indicators(model, 1, ["megno", "fli"], parameters=parameters, samples=1)
    expected = by_definition(model, [1, 0], 1, parameters=parameters)
    assert_ends_at(result, {name: expected[name] for name in ("megno", "fli")}, 1e-7)


def test_the_vectors_start_after_the_transient():
    model, parameters = linear_oscillator(), {"e": 0.8, "w": 2}
    names = ["sali", "gali2", "megno", "fli"]
    result = symgen.indicators(model, 5, names, parameters=parameters, start=1, transient=2.5)
    assert result.time[-1] == 5
    assert_ends_at(result, by_definition(model, [1, 0], 5, 3.5, parameters), 1e-7)


def test_a_map_meets_the_definitions_at_every_iteration():
    state, frame, counts = [1.0, 2.5], first_vectors(2), np.arange(1, 13)
    result = symgen.indicators(standard_map, 12, ["sali", "megno", "fli"], initial=state)
    vectors = [tangent_map(standard_map, state, 0, n)[1] @ frame for n in counts]
    logs = np.log([1, *(np.linalg.norm(moved[:, 0]) for moved in vectors)])
    megno = 2 * np.cumsum(counts * np.diff(logs)) / counts
    assert_array_equal(result.time, counts)
    assert_allclose(result.sali, [alignments(moved)["sali"] for moved in vectors], rtol=1e-9)
    assert_allclose(result.megno, np.cumsum(megno) / counts, atol=1e-12)
    assert_allclose(result.fli, np.maximum.accumulate(logs)[1:], atol=1e-12)


def test_gali_keeps_its_digits_far_below_rounding():
    matrix = np.array([[1, 2, 0, 1], [0.5, -1, 1, 0], [0, 1, -2, 3], [1, 0, 0.3, 0]])
    result = symgen.indicators(linear_flow(4), 50, ALL, parameters=entries(matrix), tol=1e-13)
    with mpmath.workdps(400):
        moved = mpmath.expm(50 * mpmath.matrix(matrix)) * mpmath.matrix(first_vectors(4))
        for k in (2, 3, 4):
            volume = mpmath.sqrt(mpmath.det(moved[:, :k].T * moved[:, :k]))
            volume /= mpmath.fprod(mpmath.norm(moved[:, j]) for j in range(k))
            assert volume < 1e-30
            assert_ends_at(result, {f"gali{k}": float(volume)}, 1e-8)


def test_the_laws_on_a_torus():
    result = symgen.indicators(henon_heiles, 1e5, ALL, initial=ON_A_TORUS)
    for name, power in {"sali": 0, "gali2": 0, "gali3": -2, "gali4": -4}.items():
        assert slope_of(result[name], np.log) == pytest.approx(power, abs=0.1)
    assert result.megno[-1] == pytest.approx(2, abs=0.02)
    assert slope_of(np.exp(result.fli), np.log) == pytest.approx(1, abs=0.02)


def test_the_laws_on_a_chaotic_orbit():
    # The Henon map's exponents are 0.41922 and -1.62319 (Sprott, Chaos and Time-Series Analysis).
    short = symgen.indicators(henon_map, 300, ["gali2", "fli"], transient=100)
    assert slope_of(short.gali2, np.array) == pytest.approx(-0.41922 - 1.62319, rel=0.05)
    long = symgen.indicators(henon_map, 1e6, ["sali", "megno", "fli"], transient=100)
    assert long.sali[-1] == 0
    assert long.fli[-1] / 1e6 == pytest.approx(0.41922, abs=0.002)
    assert long.megno[-1] / 1e6 == pytest.approx(0.41922 / 2, abs=0.002)


def test_a_chaotic_hamiltonian_flow_aligns_at_its_exponents():
    result = symgen.indicators(henon_heiles, 2000, ALL).isel(time=-1)
    assert result.fli > 40
    for name, multiple in {"sali": 1, "gali2": 1, "gali3": 2, "gali4": 4}.items():
        assert -np.log(result[name]) == pytest.approx(multiple * float(result.fli), rel=0.1)


def test_steady_growth_is_exact():
    result = symgen.indicators(
        polynomial_rate(), 5000, ["megno", "fli"], parameters={"b": 0.3}, initial=[0]
    )
    assert_allclose(result.megno, 0.15 * result.time, rtol=1e-8)
    assert_allclose(result.fli, 0.3 * result.time, rtol=1e-8)


def test_output_times_change_nothing():
    few, many = (symgen.indicators(henon_heiles, 1024, ALL, samples=n) for n in (2, 4096))
    for name in ALL:
        within = 1e-3 if name == "fli" else 0
        assert_allclose(many[name].sel(time=few.time), few[name], rtol=0, atol=within)
    assert (np.diff(many.fli) >= 0).all()


def test_a_zero_derivative_gives_no_nan():
    flat = symgen.indicators(henon_map, 10, ["sali", "megno"], parameters={"b": 0})
    assert flat.sali[-1] == 0
    assert not flat.to_dataarray().isnull().any()
    dead = symgen.indicators(logistic_map(), 10, ["megno", "fli"], initial=[0.5])
    assert_array_equal(dead.megno, -np.inf)
    assert_array_equal(dead.fli, 0)


def test_a_failure_brings_the_history_before_it():
    with pytest.raises(symgen.IntegrationError, match="escaped") as failure:
        symgen.indicators(polynomial_rate(), 2, "fli", parameters={"c": 1})
    assert failure.value.time == pytest.approx(1)
    history = failure.value.partial.sel(time=slice(0, 0.99))
    assert history.time.size > 400
    assert_allclose(history.fli, -2 * np.log(1 - history.time), rtol=1e-6)
    with pytest.raises(symgen.IntegrationError) as failure:
        symgen.indicators(polynomial_rate(), 2, "fli", parameters={"c": 1}, transient=5)
    assert failure.value.partial is None


@pytest.mark.parametrize("transient", [0, 1e10])
def test_ctrl_c(transient):
    symgen.indicators(henon_heiles, 1, ALL)
    with interrupted():
        symgen.indicators(henon_heiles, 1e10, ALL, initial=ON_A_TORUS, transient=transient)


@pytest.mark.parametrize(
    ("model", "names", "options", "message"),
    [
        (henon_heiles, ["gali5"], {}, "'gali5' needs 5 .* only 4 variables"),
        (core_halo, ["gali3"], {}, "only 2 variables"),
        (logistic_map(), "sali", {}, "only 1 variable. Choose 'megno' or 'fli'"),
        (lorenz, ["gali1"], {}, "no indicator 'gali1'"),
        (lorenz, ["MEGNO"], {}, "Did you mean 'megno'"),
        (lorenz, [2], {}, "no indicator 2"),
        (lorenz, [], {}, "at least one"),
        (lorenz, "sali", {"samples": 0}, "samples must be positive"),
        (lorenz, "sali", {"samples": 2.5}, "samples must be a whole number"),
        (lorenz, "sali", {"samples": 1e13}, "would not fit in memory"),
        (henon_map, "sali", {"step": 0.1}, "iterated exactly"),
        (henon_heiles, "sali", {"integrator": "symplectic4+rk3", "step": 0.1}, "cannot serve"),
    ],
)
def test_refusals(model, names, options, message):
    with pytest.raises(symgen.ModelError, match=message):
        symgen.indicators(model, 10, names, **options)


@pytest.mark.parametrize(
    ("model", "name", "swept"),
    [(henon_heiles, "gali3", "x"), (henon_heiles, "megno", "x"), (standard_map, "fli", "theta")],
)
def test_a_sweep_ends_where_single_runs_do(model, name, swept):
    values = np.linspace(0.05, 0.45, 11)
    result = symgen.sweep(model, 25, over={swept: values}, transient=3, indicator=name)
    assert set(result.data_vars) == {name, "status", "duration"}
    for value, found in zip(values, result[name].values, strict=True):
        single = symgen.indicators(model, 25, [name, "fli"], initial={swept: value}, transient=3)
        assert_ends_at(single, {name: found}, 1e-6)


def test_an_orbit_in_a_sweep_owes_nothing_to_its_neighbours():
    def megno(values):
        return symgen.sweep(henon_heiles, 500, over={"x": values}, transient=2, indicator="megno")

    together = megno([0.1, 30, 0.499, 0.8, 0.3])  # these escape within the transient, and after it
    assert list(together.status) == ["ok", "escaped", "ok", "escaped", "ok"]
    assert together.duration[1] == 0 < together.duration[3] < 500
    assert_array_equal(together.megno.isnull(), together.status != "ok")
    assert together.megno[2] == megno([0.499]).megno[0]


@pytest.mark.parametrize("option", [{"method": "qr"}, {"count": 2}, {"precision": 0.1}])
def test_a_sweep_refuses_what_does_not_apply(option):
    with pytest.raises(symgen.ModelError, match=f"takes no {next(iter(option))}"):
        symgen.sweep(lorenz, 1, over={"x": [1]}, indicator="sali", **option)

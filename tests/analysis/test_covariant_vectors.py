"""Covariant vectors against an independent tangent map, and against eigenvectors."""

from contextlib import nullcontext

import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose, assert_array_equal
from systems import entries, linear_flow, linear_oscillator, polynomial_rate
from tangents import interrupted, linearised, tangent_map

import symgen
from symgen.models.core_halo import model as core_halo
from symgen.models.double_pendulum import model as double_pendulum
from symgen.models.henon_map import model as henon_map
from symgen.models.lorenz import model as lorenz
from symgen.models.pendulum import model as pendulum

pytestmark = pytest.mark.filterwarnings("error")

TIGHT = {"tol": 1e-12}  # which shares its kernels with the tests of floquet


def units(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def assert_parallel(found, expected, within):
    signs = np.sign((found * expected).sum(-1, keepdims=True))
    assert_allclose(found, signs * units(expected), rtol=0, atol=within)


def states_of(model, result):
    return result[list(model.state_names)].to_dataarray().values.T


@pytest.mark.parametrize(
    ("model", "spacing"),
    [(lorenz, 0.1), (pendulum, 0.1), (core_halo, 1), (double_pendulum, 0.2), (henon_map, 1)],
    ids=lambda value: getattr(value, "name", None),
)
def test_the_tangent_map_carries_each_vector_into_the_next(model, spacing):
    options = {} if model.discrete else TIGHT
    # The two zero exponents of a conservative flow share one vector.
    with pytest.warns(match="index 1 and 2") if model is double_pendulum else nullcontext():
        result = symgen.covariant_vectors(model, 20 * spacing, spacing=spacing, **options)
    times, vectors, states = result.time.values, result.vectors.values, states_of(model, result)
    assert vectors.shape == (21, model.perturbed, model.perturbed)
    growth = 0
    for row in range(20):
        matrix = tangent_map(model, states[row], times[row], times[row + 1])[1]
        assert_allclose(units(vectors[row] @ matrix.T), vectors[row + 1], rtol=0, atol=1e-6)
        growth += np.log(np.linalg.norm(matrix @ vectors[row, 0]))
    assert result.exponents[0] == pytest.approx(growth / (20 * spacing), abs=1e-6)


@pytest.mark.parametrize("options", [{}, {"spacing": 100}, {"count": 2}])
def test_the_neutral_vector_lies_along_the_flow(options):
    result = symgen.covariant_vectors(lorenz, 300, **options)
    rates = [linearised(lorenz)(0, state)[0] for state in states_of(lorenz, result)]
    assert_parallel(result.vectors.sel(index=1).values, np.array(rates), 1e-6)
    assert result.sizes["index"] == options.get("count", 3)


def test_the_stable_vector_is_the_one_that_shrinks():
    result = symgen.covariant_vectors(henon_map, 50)
    for state, vectors in zip(states_of(henon_map, result), result.vectors.values, strict=True):
        most_shrunk = np.linalg.svd(tangent_map(henon_map, state, 0, 25)[1])[2][-1]
        assert_parallel(vectors[1], most_shrunk, 1e-9)


def test_spacing_costs_no_accuracy():
    fine, wide = (symgen.covariant_vectors(lorenz, 256, spacing=s) for s in (1 / 16, 128))
    assert wide.sizes["time"] == 3
    assert_allclose(wide.vectors, fine.vectors.sel(time=wide.time), rtol=0, atol=1e-10)


def test_at_a_fixed_point_they_are_the_eigenvectors():
    axes = units(np.array([[1, 0, 0, 0], [1, 1e-3, 0, 0], [1, 2, 3, 0], [-1, 1, 0, 2]]))
    rates = [1, 0.5, -0.2, -40]
    matrix = axes.T @ np.diag(rates) @ np.linalg.inv(axes.T)
    result = symgen.covariant_vectors(
        linear_flow(4), 2, parameters=entries(matrix), spacing=1, **TIGHT
    )
    angles = np.arccos(abs(axes @ axes.T).clip(max=1)) * (1 - np.eye(4))
    for row in range(3):
        assert_parallel(result.vectors.values[row], axes, 1e-8)
        assert_allclose(result.angles[row], angles, rtol=1e-6)
    assert_allclose(result.exponents, rates, atol=1e-6)


def test_given_transients_are_kept_and_short_ones_warned_of():
    with pytest.warns(UserWarning, match="index 0 and 1 have not converged"):
        result = symgen.covariant_vectors(lorenz, 1, start=3, transient=2, backward_transient=50)
    assert (result.time[0], result.time[-1], result.sizes["time"]) == (5, 6, 1001)
    assert (result.attrs["transient"], result.attrs["backward_transient"]) == (2, 50)
    with pytest.warns(UserWarning, match="not converged"):
        bare = symgen.covariant_vectors(
            lorenz, 1, initial=[1, 2, 3], transient=0, backward_transient=0
        )
    assert_array_equal(states_of(lorenz, bare)[0], [1, 2, 3])
    assert np.isfinite(bare.vectors).all()


@pytest.mark.parametrize(
    ("model", "values"),
    [(linear_oscillator(), {"c": 0.1}), (linear_flow(4), entries(np.zeros((4, 4))))],
    ids=["spiral", "no motion"],
)
def test_equal_exponents_end_the_transients_with_a_warning(model, values):
    with pytest.warns(UserWarning, match="only their span"):
        symgen.covariant_vectors(model, 1, parameters=values, **TIGHT)


def test_a_driven_orbit_is_reported_at_the_phase_of_its_section():
    period = 2 * np.pi / 0.8
    result = symgen.covariant_vectors(
        pendulum, 3 * period, spacing=period, parameters={"omega": 0.8, "gamma": 3}, **TIGHT
    )
    assert result.sizes["time"] == 4
    assert_allclose(np.cos(0.8 * result.time), 1, atol=1e-12)


def test_an_escape_after_the_duration_names_the_keyword_that_avoids_it():
    options = {"parameters": {"c": 1}, "transient": 0, **TIGHT}
    with pytest.raises(symgen.IntegrationError, match=r"escaped.*`backward_transient`"):
        symgen.covariant_vectors(polynomial_rate(), 0.9, **options)
    symgen.covariant_vectors(polynomial_rate(), 0.9, backward_transient=0, **options)


def test_a_maps_last_interval_may_be_short():
    result = symgen.covariant_vectors(henon_map, 10, transient=100, spacing=4)
    assert_array_equal(result.time, [100, 104, 108, 110])


def test_a_singular_map_has_only_its_leading_vectors():
    flat = {"parameters": {"a": 1.9, "b": 0}, "initial": [0.3, 0]}
    with pytest.raises(symgen.IntegrationError, match=r"singular.*count=1"):
        symgen.covariant_vectors(henon_map, 10, **flat)
    result = symgen.covariant_vectors(henon_map, 10, count=1, **flat)
    along = np.stack([-2 * 1.9 * result.y, np.ones(11)], axis=1)
    assert_parallel(result.vectors.values[:, 0], along, 1e-12)


def test_our_names_yield_to_the_models():
    index = sp.Symbol("index")
    model = symgen.iterated_map({index: index / 2}, initial=[8])
    result = symgen.covariant_vectors(model, 2, transient=1)
    assert_array_equal(result["index"], [4, 2, 1])
    assert result.vectors.dims == ("time", "index_", "component")


def test_an_escape_is_an_integration_error():
    with pytest.raises(symgen.IntegrationError, match="escaped") as failure:
        symgen.covariant_vectors(polynomial_rate(), 2, parameters={"c": 1}, transient=0, **TIGHT)
    assert failure.value.time == pytest.approx(1)


@pytest.mark.parametrize("options", [{"transient": 1e9}, {"backward_transient": 1e9}])
def test_ctrl_c(options):
    symgen.covariant_vectors(lorenz, 1)
    with interrupted():
        symgen.covariant_vectors(lorenz, 1, **options)


@pytest.mark.parametrize(
    ("model", "duration", "options", "message"),
    [
        (lorenz, 1e12, {"spacing": 0.1}, "would not fit in memory.*wider spacing"),
        (henon_map, 1e12, {}, "would not fit in memory"),
        (lorenz, 1, {"spacing": 1e-320}, "would not fit in memory"),
        (lorenz, 1, {"spacing": 0}, "spacing must be positive"),
        (henon_map, 10, {"spacing": 0.5}, "spacing counts iterations"),
        (lorenz, 1, {"backward_transient": -1}, "backward transient cannot be negative"),
        (lorenz, 1, {"count": 4}, "from 1 to 3"),
    ],
)
def test_refusals(model, duration, options, message):
    with pytest.raises(symgen.ModelError, match=message):
        symgen.covariant_vectors(model, duration, **options)

import math

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp
from systems import linear_oscillator, polynomial_rate, v, x

import symgen
from symgen.codegen.integrators import INTEGRATORS
from symgen.models.henon_map import model as henon_map
from symgen.models.pendulum import model as pendulum

FLOWS = [name for name, entry in INTEGRATORS.items() if not (entry.discrete or entry.noisy)]


@pytest.mark.parametrize("integrator", FLOWS)
def test_every_integrator_lands_between_its_steps(integrator):
    stepping = {"step": 0.003} if INTEGRATORS[integrator].fixed_step else {}
    times = np.array([2, 2.0001, 3.3, 12])
    orbit = symgen.trajectory(
        linear_oscillator(), times, start=2, integrator=integrator, **stepping
    )
    assert list(orbit.data_vars) == ["x", "v"]
    assert orbit.time.values.tolist() == times.tolist()
    assert orbit.x.values == pytest.approx(np.cos(times - 2), abs=2e-8)
    assert orbit.v.values == pytest.approx(-np.sin(times - 2), abs=2e-8)
    assert (orbit.x[0], orbit.v[0]) == (1, 0)


def test_the_start_alone():
    assert symgen.trajectory(linear_oscillator(), [0]).x.values.tolist() == [1]
    assert symgen.trajectory(henon_map, [5], start=5, initial=[1, 2]).y.values.tolist() == [2]


def test_times_never_change_a_chaotic_orbit():
    dense = symgen.trajectory(pendulum, np.arange(30_001) / 10)
    sparse = symgen.trajectory(pendulum, [1000, 2000])
    assert sparse.equals(dense.sel(time=[1000, 2000]))


def test_angles_come_out_wrapped():
    times = np.linspace(0, 10, 101)
    orbit = symgen.trajectory(pendulum, times, initial=[7, 4])
    reference = solve_ivp(
        lambda t, s: [s[1], 0.6 * math.sin(0.7 * t) - 0.05 * s[1] - math.sin(s[0])],
        (0, 10),
        [7, 4],
        "DOP853",
        times,
        rtol=1e-12,
        atol=1e-12,
    )
    assert abs(orbit.x).max() <= math.pi
    assert np.unwrap(orbit.x) + 2 * math.pi == pytest.approx(reference.y[0], abs=1e-7)


def test_a_map_is_iterated():
    states = [(0.1, 0.2)]
    for _ in range(10):
        a, b = states[-1]
        states.append((1 - 1.4 * a**2 + 0.3 * b, a))
    model = symgen.iterated_map({x: 1 - 1.4 * x**2 + 0.3 * v, v: x})
    orbit = symgen.trajectory(model, [0, 1, 2, 10], initial=states[0])
    assert orbit.x.values == pytest.approx([states[n][0] for n in (0, 1, 2, 10)], abs=1e-13)
    with pytest.raises(symgen.ModelError, match="count iterations"):
        symgen.trajectory(model, [0.5, 1], initial=states[0])


def test_a_jump_needs_no_linearisation():
    # Parabolas: from rest at 1, through 0 at sqrt(2), to rest at -1.
    model = symgen.first_order({x: v, v: -sp.sign(x)}, initial=[1, 0])
    orbit = symgen.trajectory(model, math.sqrt(2) * np.array([0.5, 2, 4, 6]), tol=1e-12)
    assert orbit.x.values == pytest.approx([0.75, -1, 1, -1], abs=1e-8)


@pytest.mark.parametrize(
    "initial",
    [
        [[1, 0], [2, 0], [3, 0]],
        np.array([[1, 0], [2, 0], [3, 0]]),
        [{}, {x: 2}, {"x": sp.Integer(3)}],
        {x: [1, 2, 3]},
        {"x": np.arange(1, 4), "v": 0},
    ],
)
def test_many_starts(initial):
    orbits = symgen.trajectory(linear_oscillator(), [1, 2], initial=initial)
    assert orbits.x.dims == ("orbit", "time")
    assert orbits.x.values == pytest.approx(np.outer([1, 2, 3], np.cos([1, 2])), abs=1e-8)


def test_a_column_is_one_start_and_a_row_of_one_is_many():
    model = linear_oscillator()
    assert symgen.trajectory(model, [1], initial=np.array([[1], [0]])).x.dims == ("time",)
    assert symgen.trajectory(model, [1], initial=[[1, 0]]).x.dims == ("orbit", "time")


def test_state_names_win_over_ours():
    time, orbit, crossing = sp.symbols("time orbit crossing")
    model = symgen.first_order({time: 1, orbit: 2, crossing: 3}, initial=[0, 0, 0], period=2)
    states = symgen.trajectory(model, [1, 2], initial={time: [5]})
    assert states["orbit"].dims == ("orbit_", "time_")
    assert states["time"].values[0] == pytest.approx([6, 7])
    points = symgen.section(model, 2)
    assert points["crossing"].dims == ("crossing_",)
    assert points["time_"].values.tolist() == [2, 4]
    assert symgen.plot_trajectory(states, "orbit").get_xlabel() == "time"


def test_a_failure_keeps_what_came_before():
    times = [0, 0.5, 0.9, 1.5]
    with pytest.raises(symgen.IntegrationError, match="escaped") as caught:
        symgen.trajectory(polynomial_rate(), times, parameters={"c": 1})
    assert caught.value.time == pytest.approx(1, abs=1e-6)
    assert caught.value.partial.x.values == pytest.approx([1, 2, 10], rel=1e-7)

    with pytest.raises(symgen.IntegrationError, match=r"1 of 2 starts.*number 0") as caught:
        symgen.trajectory(polynomial_rate(), times, parameters={"c": 1}, initial={x: [1, -1]})
    partial = caught.value.partial
    assert partial.time.values.tolist() == times
    assert partial.x[0].isnull().values.tolist() == [False, False, False, True]
    assert partial.x[1].values == pytest.approx(-1 / (1 + np.array(times)), rel=1e-7)


@pytest.mark.parametrize(
    ("times", "keywords", "message"),
    [
        (10, {}, "list or an array"),
        ([], {}, "no times"),
        ([1, 3, 2], {}, "2.0 follows 3.0"),
        ([0, 1], {"start": 0.5}, "before the orbit's start"),
        ([0, math.nan], {}, "value 2 of 'times'"),
        (["1"], {}, "not the text"),
        ([[1, 2]], {}, "value 1 of 'times'"),
        ([1], {"initial": []}, "no start"),
        ([1], {"initial": {x: [1, 2], v: [1, 2, 3]}}, r"lengths \[2, 3\]"),
        ([1], {"initial": {x: [1, math.inf]}}, "value 2 of 'x'"),
        ([1], {"initial": [[1, 2], [3]]}, "Expected 2 initial values"),
        ([1], {"integrator": "rk4"}, "fixed step"),
    ],
)
def test_bad_arguments(times, keywords, message):
    with pytest.raises(symgen.ModelError, match=message):
        symgen.trajectory(linear_oscillator(), times, **keywords)

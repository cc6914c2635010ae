"""Events and `until`, through each function that runs a model."""

import json
import math
import pickle

import numpy as np
import pytest
import sympy as sp
import xarray as xr
from click.testing import CliRunner
from events.cases import CASES, model_of
from numpy.testing import assert_allclose

import symgen
from symgen import IntegrationError, ModelError
from symgen.cli import main
from symgen.models import impact_oscillator, izhikevich, stick_slip

t, x, y, v, q, p, K, T = sp.symbols("t x y v q p K T")
neuron, impact = izhikevich.model, impact_oscillator.model
SADDLE = symgen.first_order({x: x, y: -y}, initial=[0.01, 1])
EXITS = {"right": x > 1, "left": x < -2}


def test_a_section_at_an_event_has_the_states_before_it():
    spikes = symgen.section(neuron, 4, where=izhikevich.spike, tol=1e-12)
    assert_allclose(spikes.time, CASES["izhikevich"]["event_times"], atol=1e-8)
    assert_allclose(spikes.v, 30, atol=1e-11)
    xr.testing.assert_equal(symgen.section(neuron, 4, where=sp.Eq(v, 30), tol=1e-12), spikes)
    with pytest.raises(ModelError, match="guard of an event"):
        symgen.section(neuron, 4, where=v - 30, direction=-1)
    with pytest.raises(ModelError, match="none of this model's"):
        symgen.section(neuron, 4, where=symgen.event(v))
    with pytest.raises(IntegrationError, match="does not reach"):
        symgen.section(
            neuron, 9, where=izhikevich.spike, parameters={"I": -200}, patience=1000, tol=1e-12
        )


def test_a_reset_across_a_surface_is_no_crossing():
    with pytest.raises(IntegrationError, match="does not reach") as raised:
        symgen.section(model_of("integrate_and_fire"), 1, where=v - 0.5, direction=-1, patience=999)
    assert raised.value.partial is None


def test_a_kicked_rotor_is_the_standard_map():
    kick = symgen.event(every=T, reset={p: p + K * sp.sin(q)})
    rotor = symgen.hamiltonian(p**2 / 2, q, p, events=[kick], angles=q, period=T, initial=[1, 2])
    values, state, tangent, states = {K: 9, T: 0.1}, np.array([1.0, 2.0]), np.eye(2), []
    for _ in range(30):
        state[0] += 0.1 * state[1]
        state[1] += 9 * math.sin(state[0])
        tangent = [[1, 0], [9 * math.cos(state[0]), 1]] @ ([[1, 0.1], [0, 1]] @ tangent)
        states.append(state[1])
    assert_allclose(symgen.section(rotor, 30, parameters=values).p, states, atol=1e-9)
    result = symgen.lyapunov(rotor, 3, parameters=values)
    assert result.exponents[0] == pytest.approx(np.log(np.linalg.norm(tangent, 2)) / 3, abs=1e-9)
    assert result.events == 30 and result.energy_drift is None
    with pytest.raises(IntegrationError):
        symgen.lyapunov(rotor, 3, parameters={K: 9, T: -0.1})


def test_a_guard_on_an_angle_holds_on_every_turn():
    tick = symgen.event(q - 1, direction=1, reset={p: p + 1})
    model = symgen.first_order({q: 1, p: 0}, events=[tick], angles=q, initial=[0, 0])
    assert_allclose(symgen.trajectory(model, [100]).to_array()[:, 0], [100 - 32 * np.pi, 16])


def test_covariant_vectors_and_indicators_take_the_saltation():
    vectors = symgen.covariant_vectors(neuron, 100)
    flow = np.array(
        [0.04 * vectors.v**2 + 5 * vectors.v + 41 - vectors.u, 0.2 * (2 * vectors.v - vectors.u)]
    )
    along = (vectors.vectors.values[:, 1].T * flow).sum(axis=0) / np.hypot(*flow)
    assert_allclose(abs(along), 1, atol=1e-9)
    found = symgen.indicators(neuron, 20_000, ["fli", "megno"]).isel(time=-1)
    assert_allclose([found.fli / 20_000, 2 * found.megno / 20_000], 0.0986, atol=0.01)


def test_a_model_with_events_is_stored_and_generated(tmp_path):
    assert pickle.loads(pickle.dumps(impact)) == impact
    assert "where x falls through 0: x_dot -> -r*x_dot" in repr(impact)
    module = symgen.generate(impact, tmp_path, until={"fast": sp.Symbol("x_dot") > 0.5})
    theirs, ours = (
        module.lyapunov(500),
        symgen.lyapunov(impact, 500, until=sp.Symbol("x_dot") > 0.5),
    )
    assert (module.METHOD, theirs.stopped, theirs.events) == ("polar", "fast", ours.events)
    assert_allclose(theirs.exponents, ours.exponents, atol=1e-6)


def test_until_ends_a_run_where_it_first_holds():
    for duration in (5, 1e6):
        result = symgen.lyapunov(SADDLE, duration, until=EXITS)
        assert (result.stopped, result.events) == ("right", 0) and "Stopped by: right" in repr(
            result
        )
        assert result.duration == result.times[-1] == pytest.approx(math.log(100), abs=1e-8)
        assert_allclose([*result.state, *result.exponents], [1, 0.01, 1, -1], atol=1e-8)
    assert pickle.loads(pickle.dumps(result)).stopped == "right"
    with pytest.raises(ModelError, match="ended at its `until`"):
        result.extend(1)
    short = symgen.lyapunov(SADDLE, 1, until=EXITS)
    assert short.stopped is None and short.extend(9).duration == pytest.approx(result.duration)


@pytest.mark.parametrize("options", [{"initial": [3, 1]}, {"transient": 10}], ids=str)
def test_a_run_that_stops_before_it_measures(options):
    result = symgen.lyapunov(SADDLE, 5, until=EXITS, **options)
    assert (result.stopped, result.duration, result.kaplan_yorke) == ("right", 0, None)
    assert np.isnan(result.exponents).all() and "before anything was measured" in repr(result)


def test_a_map_of_escape_times_and_exits(tmp_path):
    options = {
        "over": {x: [-3, -0.5, 0, 0.25], y: [1, 2]},
        "until": EXITS,
        "checkpoint": tmp_path / "c",
    }
    swept = symgen.sweep(SADDLE, 5, **options)
    line = swept.isel(y=0)
    assert list(line.status.values) == ["stopped", "stopped", "ok", "stopped"]
    assert list(line.stopped_by.values) == ["left", "left", "", "right"]
    assert_allclose(line.duration, [0, math.log(4), 5, math.log(4)], atol=1e-8)
    assert_allclose(line.exponents, [[np.nan] * 2] + [[1, -1]] * 3, atol=1e-8)
    assert symgen.sweep(SADDLE, 5, **options).identical(swept)
    with pytest.raises(ModelError, match="another sweep"):
        symgen.sweep(SADDLE, 5, **options | {"until": None})
    for name in ("s.nc", "s.csv"):
        symgen.save_sweep(swept, tmp_path / name)
        assert (
            symgen.load_sweep(tmp_path / name).stopped_by.values.flat
            == swept.stopped_by.values.flat
        ).all()
    legend = symgen.plot_sweep(swept, quantity="stopped_by").get_legend()
    assert [text.get_text() for text in legend.get_texts()] == ["left", "none", "right"]


def test_until_in_trajectories_indicators_and_floquet():
    many = symgen.trajectory(SADDLE, range(9), initial={x: [0.1, -0.1]}, until=EXITS)
    assert list(many.stopped_by.values) == ["right", "left"]
    assert_allclose(many.duration, np.log([10, 20]), atol=1e-8)
    assert_allclose(many.x, np.outer([0.1, -0.1], np.exp([0, 1, 2])), atol=1e-8)
    history = symgen.indicators(SADDLE, 10, "sali", samples=10, until=x > 1)
    assert (history.stopped, history.sizes["time"]) == ("until", 4)
    with pytest.raises(IntegrationError, match="whole orbit"):
        symgen.floquet(SADDLE, 10, until=x > 1)


def test_until_on_a_map_and_an_angle():
    doubling = symgen.iterated_map({x: 2 * x}, initial=[1])
    result = symgen.lyapunov(doubling, 1000, until=x > 1000)
    assert (result.duration, result.state, result.exponents) == (
        10,
        1024,
        pytest.approx(math.log(2)),
    )
    turning = symgen.first_order({q: 1 + p, p: 0}, angles=q, initial=[0, 0])
    assert symgen.lyapunov(turning, 1e4, until=q > 1000, step=0.5).duration == pytest.approx(1000)


def test_the_command_reads_conditions():
    def run(*conditions):
        flags = [word for condition in conditions for word in ("--until", condition)]
        return CliRunner().invoke(
            main, ["run", "impact_oscillator", "--time", "500", "--json", *flags]
        )

    assert json.loads(run("fast: x_dot > 0.5").stdout)["stopped"] == "fast"
    for text in ("x +", "__import__('os')", "x + 1", "x == 1", "nothing > 1", "9**9**9**9 > x"):
        done = run(text)
        assert done.exit_code == 1 and done.stderr.count("\n") == 1, text


@pytest.mark.parametrize(
    ("state", "message"),
    [
        (lambda: symgen.event(), "needs a guard"),
        (lambda: symgen.event(x, every=1), "not both"),
        (lambda: symgen.event(x > 0), "difference of"),
        (lambda: symgen.event(x, direction=2), "1 for rising"),
        (lambda: symgen.event(x, reset=[1]), "maps variables"),
        (lambda: [symgen.event(x, reset={y: 0})], "'y'"),
        (lambda: [symgen.event(K)], "never changes"),
        (lambda: [symgen.event(every=x)], "positive number"),
        (lambda: [symgen.event(x), symgen.event(-2 * x, direction=1)], "share the guard"),
        (lambda: [x], "list of symgen.event"),
    ],
)
def test_a_bad_event_is_refused(state, message):
    with pytest.raises(ModelError, match=message):
        symgen.first_order({x: 1}, events=state())


@pytest.mark.parametrize("until", [x, True, "x > 1", sp.Eq(x, 1), {1: x > 0}, x < K], ids=str)
def test_a_bad_condition_is_refused(until):
    with pytest.raises(ModelError):
        symgen.lyapunov(SADDLE, 1, until=until)


def test_floquet_asks_an_impacting_orbit_to_close():
    with pytest.warns(UserWarning, match="does not close"):
        symgen.floquet(impact)
    settled = symgen.floquet(impact, parameters={"omega": 2}, transient=100 * math.pi)
    assert not settled.notes and np.prod(settled.multipliers) == pytest.approx(0.8**2)


def test_a_stick_is_no_crossing_of_its_surface():
    speed = sp.Symbol("x_dot") - sp.Symbol("belt")
    options = {"where": speed, "direction": 0, "transient": 100, "patience": 10_000}
    with pytest.raises(IntegrationError, match="does not reach") as raised:
        symgen.section(stick_slip.model, 1, parameters={"a": 0}, **options)
    assert raised.value.partial is None


@pytest.mark.parametrize("integrator", ["taylor", "dop853"])
def test_a_spike_may_all_but_blow_up(integrator):
    # From 0 it would reach infinity in a time of 1, and is reset 4e-18 before that.
    u = sp.Symbol("u")
    spike = symgen.event(u - 40, direction=1, reset={u: 0})
    model = symgen.first_order({u: sp.exp(u)}, initial=[0], events=[spike])
    result = symgen.lyapunov(model, 100.5, integrator=integrator, tol=1e-12)
    assert (result.events, result.state[0]) == (100, pytest.approx(np.log(2), abs=1e-8))

"""A run that cannot be taken as read says so, and one that can is read rightly."""

import json

import numpy as np
import pytest
import sympy as sp
from click.testing import CliRunner
from end_to_end.test_units import KEPLER
from numpy.testing import assert_allclose
from systems import linear_oscillator, logistic_map, polynomial_rate, t, x, y, z

import symgen
from symgen import IntegrationError
from symgen.cli import main
from symgen.models.double_pendulum import model as double_pendulum
from symgen.models.lorenz import model as lorenz
from symgen.models.pendulum import model as pendulum
from symgen.models.van_der_pol import model as van_der_pol
from symgen.runtime import estimates, verdicts

OVERDAMPED = {"parameters": {"gamma": 20, "a": 0.5, "omega": 2 / 3}, "initial": [0.2, 0]}


@pytest.mark.parametrize("method", ["polar", "qr"])
@pytest.mark.parametrize(
    ("speed", "duration"), [(0.5, 5000), (0.03, 5000), (0.01, 5000), (0.001, 1000)]
)
def test_keplers_problem_is_never_chaotic(speed, duration, method):
    result = symgen.lyapunov(KEPLER, duration, initial=[1, 0, 0, speed], method=method)
    if result.verdict == "regular":
        assert abs(result.exponents[0]) < 15 / duration
    else:
        assert (result.verdict, result.kaplan_yorke) == ("unresolved", None)
        assert speed < 0.1 and "tighter tol" in result.notes[0]


@pytest.mark.parametrize("integrator", ["taylor", "dop853"])
def test_a_near_collision_is_no_escape(integrator):
    with pytest.raises(IntegrationError, match="near collision") as raised:
        symgen.lyapunov(KEPLER, 1000, initial=[1, 0, 0, 1e-6], integrator=integrator)
    assert raised.value.cause == "collapsed"
    assert raised.value.time == pytest.approx(np.pi / 8**0.5, rel=1e-6)


def test_a_closer_approach_than_doubles_can_follow_is_named():
    with pytest.raises(IntegrationError, match="near collision"):
        symgen.lyapunov(KEPLER, 1000, initial=[1, 0, 0, 1e-4])


@pytest.mark.parametrize("method", ["polar", "qr"])
@pytest.mark.parametrize("stretch", [3, 15, 40])
def test_one_stretch_that_is_undone(stretch, method):
    """The tangent map is exp(s sin(t) B) for a constant B, and so the identity at t = pi."""
    s = sp.Symbol("s")
    rates = {x: 1 + s * sp.cos(t) * (0.6 * x + 0.8 * y), y: s * sp.cos(t) * (0.8 * x - 0.6 * y)}
    model = symgen.first_order(rates, initial=[0, 0])
    result = symgen.lyapunov(model, np.pi, parameters={s: stretch}, method=method)
    if stretch < 5:
        assert_allclose(result.exponents, 0, atol=1e-6)
    assert (result.verdict == "unresolved") == (stretch > 5)


def test_a_step_past_its_stability_limit():
    def run(step):
        return symgen.lyapunov(pendulum, 2000, transient=200, step=step, **OVERDAMPED)

    assert run(0.14).verdict == "unresolved" and "step is too long" in run(0.14).notes[0]
    assert run(0.1).verdict == "stable"
    assert run(0.1).exponents[0] == pytest.approx(-0.0501, abs=1e-4)


def test_what_has_no_verdict_warns_of_such_a_step():
    options = {"parameters": {"c": 20, "f": 1}, "step": 0.14}
    with pytest.warns(UserWarning, match="step is too long"):
        orbit = symgen.trajectory(linear_oscillator(), [100], **options)
    assert "step is too long" in orbit.attrs["notes"]
    assert (
        "notes"
        not in symgen.trajectory(linear_oscillator(), [100], **options | {"step": 0.1}).attrs
    )
    with pytest.warns(UserWarning, match="step is too long"):
        symgen.floquet(linear_oscillator(), 2 * np.pi, **options)


def test_a_cycle_that_an_absent_species_could_invade_has_a_note():
    rates = {x: x - y - x * (x**2 + y**2), y: x + y - y * (x**2 + y**2), z: z * (x**2 - 0.25)}
    result = symgen.lyapunov(symgen.first_order(rates, initial=[1, 0, 0]), 1000)
    assert result.exponents[0] == pytest.approx(0.25, abs=1e-3)
    assert any("stays at exactly 0" in note for note in result.notes)


def test_a_schemes_own_error_is_not_taken_for_an_exponent():
    result = symgen.lyapunov(linear_oscillator(), 1e5, step=0.5, method="qr")
    assert abs(result.exponents[0]) > 100 * result.errors[0]
    assert result.verdict == "unresolved"


@pytest.mark.parametrize("duration", [100, 10_000])
def test_maps_that_doubles_collapse(duration):
    """The baker's second exponent is -1.2629. The third variable keeps the state from repeating."""
    lower = sp.Piecewise((0.2 * y, x < 0.5), (0.5 + 0.4 * y, True))
    baker = symgen.iterated_map({x: sp.Mod(2 * x, 1), y: lower, z: z + 1}, initial=[0.1234, 0.3, 0])
    tent = symgen.iterated_map({x: 1 - abs(1 - 2 * x)}, initial=[0.3])
    for model in (baker, tent):
        result = symgen.lyapunov(model, duration)
        assert result.exponents[0] == pytest.approx(np.log(2), abs=1e-12)
        assert (result.verdict, result.kaplan_yorke) == ("unstable", None)
        assert "collapsed in doubles" in result.notes[0]


def test_a_cycle_of_a_map_is_stable_or_unstable_and_chaos_is_neither():
    def verdict(r, start):
        return symgen.lyapunov(logistic_map(), 1000, parameters={"r": r}, initial=[start]).verdict

    assert [verdict(3.2, 0.3), verdict(4, 0.75), verdict(4, 0.3)] == [
        "stable",
        "unstable",
        "chaotic",
    ]


def test_a_missing_zero_exponent_is_an_alarm():
    result = symgen.lyapunov(lorenz, 1000)
    run, traits = result._run, verdicts.Traits(3, autonomous=True)
    run.history.rows["logs"][0, :, 1] -= 0.1 * run.history.times
    found = estimates.estimate(run.settings, run.history)
    assert verdicts.FINDINGS[verdicts.findings(run.settings, traits, found)[0]] is verdicts.NO_ZERO
    sink = symgen.lyapunov(lorenz, 1000, transient=200, parameters={"rho": 15})
    assert (result.verdict, sink.verdict) == ("chaotic", "stable")


@pytest.mark.parametrize("duration", [300, 2000])
def test_the_free_pendulum_is_regular_after_any_transient(duration):
    options = {"parameters": {"gamma": 0, "a": 0}, "initial": {pendulum.state_names[1]: 0}}
    over = {pendulum.state_names[0]: np.linspace(0.5, 3, 64)}
    for transient in (0, 1, 100, 10_000):
        found = symgen.sweep(pendulum, duration, over=over, transient=transient, **options)
        assert (found.verdict == "regular").all()
        assert (abs(found.exponents) < 2 * found.errors).mean() > 0.9


def test_a_period_that_matches_the_batches():
    options = {"parameters": {"a": 0, "lambda": -0.71}, "initial": [2, 0], "transient": 100}
    result = symgen.lyapunov(van_der_pol, 1e4, **options)
    assert (result.verdict, result.kaplan_yorke) == ("regular", 1)
    assert abs(result.exponents[0]) < 2 * result.errors[0]


@pytest.mark.parametrize("integrator", ["taylor", "radau"])
def test_the_oregonator(integrator):
    rates = {x: 77.27 * (y + x * (1 - 8.375e-6 * x - y)), y: (z - (1 + x) * y) / 77.27}
    result = symgen.lyapunov(
        symgen.first_order(rates | {z: 0.161 * (x - z)}, initial=[1, 2, 3]),
        600,
        integrator=integrator,
    )
    assert result.notes == ["Exponent 1 cannot be told from zero."]
    assert (result.verdict, result.kaplan_yorke) == ("regular", 1)


def test_transient_chaos_that_ends_is_unsettled():
    """When it ends is a matter of rounding, so take the runs in which that is midway."""
    verdicts = []
    for shift in np.arange(30) * 1e-3:
        options = {"initial": [1.9 + shift, -3.2, 10], "parameters": {"rho": 23}}
        result = symgen.lyapunov(lorenz, 1000, **options)
        if 0.1 < result.exponents[0] < 0.65:
            verdicts.append(result.verdict)
    assert len(verdicts) > 2 and set(verdicts) == {"unsettled"}


def test_rest_and_flight_are_not_chaos():
    origin = symgen.lyapunov(lorenz, 100, initial=[0, 0, 0])
    assert (origin.verdict, origin.kaplan_yorke) == ("unstable", None)
    assert "rests" in origin.notes[0]
    growing = symgen.lyapunov(polynomial_rate(), 50, parameters={"b": 1})
    assert growing.verdict == "unstable" and "without bound" in growing.notes[0]


def test_count_does_not_change_the_leading_finite_time_exponent():
    sway = sp.sin(sp.pi * t / 5) / 4
    stream = sp.sin(sp.pi * (sway * x**2 + (1 - 2 * sway) * x)) * sp.sin(sp.pi * y) / 10
    gyre = symgen.first_order({x: -stream.diff(y), y: stream.diff(x)})
    over = {x: np.linspace(0.02, 1.98, 20), y: np.linspace(0.02, 0.98, 10)}
    leading, both = (symgen.sweep(gyre, 15, over=over, count=n).exponents[..., 0] for n in (1, 2))
    assert_allclose(leading, both, atol=1e-12)
    assert (leading >= 0).all()  # the flow keeps areas


def test_an_energy_that_starts_at_zero():
    level = symgen.lyapunov(double_pendulum, 100, initial=[np.pi / 2, np.pi / 2, 0, 0])
    assert 0 < level.energy_drift < 1e-6


def test_a_spiral_outwards_ends_promptly():
    rates = {x: y - x + y * z, y: 0.4 * x * z - x - y, z: z - 0.3 * x * y}
    with pytest.raises(IntegrationError, match="escaped") as raised:
        symgen.lyapunov(symgen.first_order(rates, initial=[158.4, -86.51, -279]), 1000)
    assert raised.value.partial.steps < 5e6


def test_the_verdict_is_in_the_table_the_json_and_the_plot():
    result = symgen.lyapunov(lorenz, 1000)
    assert "Verdict: chaotic" in repr(result) and "Verdict: chaotic" in result._repr_html_()
    assert result.plot().get_title().endswith(": chaotic")
    printed = CliRunner().invoke(main, ["run", "lorenz", "--time", "1000", "--json"]).stdout
    assert json.loads(printed)["verdict"] == "chaotic"


@pytest.mark.parametrize("suffix", [".nc", ".csv"])
def test_a_sweeps_verdicts_are_saved(suffix, tmp_path):
    points = {"rho": [10, 28, 28, 28], "x": [1, 1, 0, 1e200], "y": [1, 1, 0, 1], "z": [1, 1, 0, 1]}
    found = symgen.sweep(lorenz, 300, points=points)
    assert list(found.verdict) == ["stable", "chaotic", "unstable", ""]
    symgen.save_sweep(found, tmp_path / f"sweep{suffix}")
    assert list(symgen.load_sweep(tmp_path / f"sweep{suffix}").data_vars["verdict"]) == list(
        found.verdict
    )

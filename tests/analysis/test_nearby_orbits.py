"""`lyapunov(..., orbits=n)`: one estimate from several nearby orbits."""

import json
import math
import pickle

import numpy as np
import pytest
import sympy as sp
from click.testing import CliRunner

import symgen
from symgen.cli import main
from symgen.models import henon_map, logistic, lorenz, lorenz96, mackey_glass, oregonator

t, x, y, c = sp.symbols("t x y c")
# Its invariant density is uniform, so the exponent is the entropy of (c, 1 - c).
SKEW_TENT = symgen.iterated_map(
    {x: sp.Piecewise((x / c, x < c), ((1 - x) / (1 - c), True))}, parameters={c: 0.3}
)
ENTROPY = -0.3 * math.log(0.3) - 0.7 * math.log(0.7)
VARIANCE = 0.3 * 0.7 * math.log(0.7 / 0.3) ** 2  # of one iteration's logarithm


def tents(duration, orbits, **options):
    starts = np.random.default_rng(1).random(120)
    found = [
        symgen.lyapunov(SKEW_TENT, duration, initial=[start], orbits=orbits, **options)
        for start in starts
    ]
    return found, *np.array([(r.exponents[0] - ENTROPY, r.errors[0]) for r in found]).T


def test_the_error_is_that_of_the_whole_time():
    found, misses, errors = tents(20_000, 16, transient=100)
    expected = math.sqrt(VARIANCE / (16 * 20_000))
    assert misses.std() == pytest.approx(expected, rel=0.2)
    assert expected < errors.mean() < 1.3 * expected
    assert {result.verdict for result in found} == {"chaotic"}


def test_the_error_counts_the_stretch_that_short_runs_share():
    # The orbits part after 30 iterations, and their scatter alone would say a tenth of the miss.
    found, misses, errors = tents(200, 512)
    assert misses.std() > 4 * math.sqrt(VARIANCE / (512 * 200))
    assert np.mean(abs(misses) < 2 * errors) > 0.9
    assert errors.mean() < 2 * misses.std()
    assert np.mean(["Add a transient" in " ".join(result.notes) for result in found]) > 0.5


def test_the_error_counts_a_slow_way_to_the_attractor():
    # y multiplies the slope by 1 + y, and dies out, which adds about 50 e-folds to every orbit.
    model = symgen.iterated_map(
        {x: 3 * (1 + y) * x + 1, y: 0.9995 * y}, initial=[0.3, 0.025], angles=[x]
    )
    result = symgen.lyapunov(model, 10_000, orbits=64, count=1)
    assert abs(result.exponents[0] - math.log(3)) < 2 * result.errors[0] < 0.02


def test_lorenz_has_sprotts_exponents():
    result = symgen.lyapunov(lorenz.model, 1e5, orbits=8, transient=50, precision=2e-3)
    assert result.precision_met and result.duration < 1e4
    assert (abs(result.exponents - [0.9056, 0, -14.5723]) < 3 * result.errors + 1e-4).all()
    assert result.by_orbit.shape == (result.orbits, 3) == (8, 3)
    assert result.by_orbit.mean(axis=0) == pytest.approx(result.exponents, abs=1e-12)
    assert result.history[-1] == pytest.approx(result.exponents, abs=1e-12)
    assert "mean of 8 orbits" in repr(result)


def test_it_says_when_the_orbits_reach_two_attractors():
    # From the unstable point 0.3 they fall to 0, with the exponent -0.3, or to 1, with -0.7.
    model = symgen.first_order({x: x * (1 - x) * (x - c)}, parameters={c: 0.3}, initial=[0.3])
    result = symgen.lyapunov(model, 200, transient=200, orbits=16, precision=1.0)
    assert {*result.by_orbit[1:, 0].round(6)} == {-0.3, -0.7}
    assert (result.verdict, result.duration) == ("unsettled", 200)
    assert "The orbits disagree" in result.notes[0]


def test_it_says_when_some_have_left_a_chaotic_transient():
    result = symgen.lyapunov(
        lorenz.model, 1000, parameters={"rho": 22.5}, orbits=32, initial=[1, 5, 10]
    )
    assert result.verdict == "unsettled" and "The orbits disagree" in result.notes[0]


def test_what_stays_constant_is_not_nudged():
    model = symgen.iterated_map(
        {x: sp.Piecewise((4 * x * (1 - x), sp.Eq(y, 1)), (x / 2, True)), y: y}, initial=[0.2, 1]
    )
    result = symgen.lyapunov(model, 10_000, orbits=8)
    assert result.by_orbit[:, 0] == pytest.approx(math.log(2), abs=2e-3)


def test_a_start_at_zero_in_tiny_units_parts_too():
    model = symgen.iterated_map({x: 1e-20 - 1.4e20 * x**2 + 0.3 * y, y: x}, initial=[0, 0])
    result = symgen.lyapunov(model, 10_000, orbits=8)
    assert len({*result.by_orbit[:, 0]}) == 8
    assert result.exponents[0] == pytest.approx(0.41922, abs=4 * result.errors[0])


def test_a_start_that_is_about_to_grow_is_nudged_by_its_own_size():
    ricker = symgen.iterated_map({x: x * sp.exp(1.5 * (1 - x))}, initial=[1e-12])
    assert symgen.lyapunov(ricker, 8, orbits=8).by_orbit[:, 0] == pytest.approx(1.5, abs=1e-6)
    # x = 1/(1 - t), whose deviations grow as its square.
    blowing_up = symgen.lyapunov(symgen.first_order({x: x**2}, initial=[1]), 0.3, orbits=8)
    assert blowing_up.by_orbit[:, 0] == pytest.approx(-2 * math.log(0.7) / 0.3, abs=1e-6)


def test_orbits_that_differ_only_in_how_they_round_to_a_superstable_point_agree():
    result = symgen.lyapunov(logistic.model, 1000, parameters={"r": 2}, transient=100, orbits=64)
    assert result.verdict == "stable"


@pytest.mark.parametrize("length", [1, 1e-9, 1e-20])
def test_a_stable_rest_at_zero_is_left_alone_in_any_units(length):
    rates = {x: y, y: -x - y / 5 + x**3 / c**2}
    model = symgen.first_order(rates, initial=[0, 0])
    result = symgen.lyapunov(model, 1000, parameters={c: length}, orbits=8)
    assert result.by_orbit == pytest.approx(-0.1, abs=2e-4)


noisy = symgen.iterated_map({x: x * sp.exp(y - 0.5) / (1 + x)}, noise=[y], initial=[0])
KINDS = {
    "map": (henon_map.model, 2000, {}),
    "flow": (lorenz.model, 50, {}),
    "delay": (mackey_glass.model, 500, {}),
    "noise": (noisy, 500, {}),
    "families": (lorenz96.ring(40), 5, {"count": 2, "step": 0.01}),
}


@pytest.mark.parametrize("kind", KINDS)
def test_a_pickle_goes_on_as_an_unbroken_run_on_any_threads(kind):
    model, duration, options = KINDS[kind]
    first = symgen.lyapunov(model, duration, orbits=11, workers=1, **options)
    longer = pickle.loads(pickle.dumps(first)).extend(duration, workers=2)
    whole = symgen.lyapunov(model, 2 * duration, orbits=11, workers=3, **options)
    np.testing.assert_array_equal(longer.by_orbit, whole.by_orbit)
    assert len({*whole.by_orbit[:, 0]}) == 11


def test_stiff_orbits_go_over_to_radau_together():
    result = symgen.lyapunov(oregonator.model, 1000, orbits=2, count=1)
    assert (result.integrator, result.orbits) == ("radau", 2)


def test_a_failure_says_how_many_failed():
    with pytest.raises(symgen.IntegrationError, match="Of the 8 orbits, 8 failed") as caught:
        symgen.lyapunov(logistic.model, 1e6, parameters={"r": 4.00001}, orbits=8)
    assert caught.value.cause == "escaped"
    assert caught.value.partial.orbits == 8


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"orbits": 0}, "number of orbits"),
        ({"orbits": 2.5}, "whole number"),
        ({"orbits": 1e12}, "fit in memory"),
        ({"orbits": 4, "until": x > 1}, "sweep"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(symgen.ModelError, match=words):
        symgen.lyapunov(logistic.model, 100, **options)


def test_the_command_takes_orbits():
    printed = CliRunner().invoke(
        main, ["run", "henon_map", "--time", "1e5", "--orbits", "8", "--json"]
    )
    record = json.loads(printed.stdout)
    assert (record["orbits"], record["steps"]) == (8, 800_000)
    assert sum(record["exponents"]) == pytest.approx(math.log(0.3))

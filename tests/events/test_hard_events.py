"""Thin walls, accumulation, grazing and their like: the right motion, or a named cause."""

import math
from functools import cache

import numpy as np
import pytest
import sympy as sp
from events.cases import CASES, model_of
from numpy.testing import assert_allclose
from scipy.integrate import quad
from scipy.optimize import brentq

import symgen
from symgen import IntegrationError, ModelError
from symgen.models.chua import model as chua
from symgen.models.impact_oscillator import model as impact

t, x, y, u, v, w, a, b, which = sp.symbols("t x y u v w a b which")


def in_the_plane(potential, initial):
    return symgen.hamiltonian((u**2 + v**2) / 2 + potential, [x, y], [u, v], initial=initial)


def test_a_soft_disc_deflects_as_the_scattering_integral_says():
    def potential(r):
        return 100 * sp.Max(0, 1 - r) ** sp.Rational(5, 2)

    def excess(r):
        return 1 - (0.3 / r) ** 2 - 200 * (1 - r) ** 2.5

    nearest = brentq(excess, 0.5, 1, xtol=1e-15)
    swept = quad(
        lambda s: 0.6 * s / (r := nearest + s * s) ** 2 / excess(r) ** 0.5, 0, (1 - nearest) ** 0.5
    )
    deflection = math.pi - 2 * (swept[0] + math.asin(0.3))
    result = symgen.lyapunov(in_the_plane(potential(sp.sqrt(x**2 + y**2)), [-10, 0.3, 1, 0]), 30)
    assert_allclose(result.state[2:], [math.cos(deflection), math.sin(deflection)], atol=1e-7)
    assert result.events == 2


def test_free_flight_does_not_leap_a_lattice_of_bumps():
    bumps = 50 * sp.Max(0, sp.cos(x) + sp.cos(y) - sp.Rational(3, 2)) ** 3
    model = in_the_plane(bumps, [3, 1, 0.8, 0.6])
    # One orbit may spend much of its time in a channel between the bumps.
    results = [symgen.lyapunov(model, 20_000, initial={x: 3 + 1e-9 * i}) for i in range(9)]
    assert np.median([result.exponents[0] for result in results]) == pytest.approx(0.21, abs=0.02)
    assert all(result.energy_drift < 1e-7 and result.events > 500 for result in results)


STEPS = [sp.tanh(x / w), x / sp.sqrt(x**2 + w**2), 2 / sp.pi * sp.atan(x / w), sp.erf(x / w)]


@pytest.mark.parametrize("width", [1e-10, 1e-13])
@pytest.mark.parametrize("index", range(len(STEPS)))
def test_a_thin_layer_is_resolved(index, width):
    """In one dimension a deviation is as the rate, which goes from 1 to 3."""
    model = symgen.first_order({x: 2 + STEPS[index]}, initial=[-1])
    result = symgen.lyapunov(model, 2, parameters={w: width}, integrator="dop853")
    assert result.exponents == pytest.approx([math.log(3) / 2], abs=1e-7)


@pytest.mark.parametrize("step", [STEPS[0].subs(w, 1e-30), x / sp.sqrt(x**2 + x**4)], ids=str)
def test_a_layer_too_thin_for_doubles_is_reported(step):
    with pytest.raises(IntegrationError, match="collapsed"):
        symgen.lyapunov(symgen.first_order({x: 2 + step}, initial=[-1]), 2, integrator="dop853")


def test_max_step_finds_what_nothing_else_can_see():
    model = symgen.first_order({x: 1, y: sp.besselk(0, 1e4 * (x - 30) ** 2 + 1)}, initial=[0, 0])
    area = quad(lambda s: float(sp.besselk(0, s * s + 1)), -7, 7)[0] / 100
    assert symgen.trajectory(model, [100], max_step=0.01).y == pytest.approx(area, rel=1e-7)
    with pytest.raises(ModelError, match="adaptive"):
        symgen.trajectory(model, [100], max_step=0.01, step=0.01)


def test_chuas_diode_as_a_piecewise():
    m0, m1 = -8 / 7, -5 / 7
    diode = sp.Piecewise((m0 * x, sp.Abs(x) <= 1), (m1 * x + (m0 - m1) * sp.sign(x), True))
    model = symgen.first_order({x: 15.6 * (y - x - diode), y: x - y + u, u: -28 * y})
    ours, bundled = (symgen.lyapunov(m, 10, initial=[0.7, 0, 0]) for m in (model, chua))
    assert ours.integrator == bundled.integrator == "taylor"
    assert_allclose(ours.exponents, bundled.exponents, atol=1e-7)


def test_impacts_that_accumulate_are_named_at_their_time():
    with pytest.raises(IntegrationError, match="accumulate") as raised:
        symgen.lyapunov(model_of("zeno_ball"), 5)
    assert raised.value.cause == "chattered"
    assert raised.value.time == pytest.approx(CASES["zeno_ball"]["accumulation_time"], abs=1e-9)


@pytest.mark.parametrize("brake", [{a: 1, b: 0}, {a: 0, b: 0.5}], ids=["dry", "viscous"])
def test_a_relay_that_switches_ever_faster_is_named(brake):
    model = symgen.first_order({x: v, v: -2 * sp.sign(x) - a * sp.sign(v) - b * v}, initial=[1, 0])
    with pytest.raises(IntegrationError, match="accumulate"):
        symgen.lyapunov(model, 300, parameters=brake)


@pytest.mark.parametrize("r", [0, 0.3, 0.95])
def test_a_mass_pressed_to_its_wall_never_falls_through(r):
    with pytest.raises(IntegrationError, match="accumulate"):
        symgen.lyapunov(impact, 5000, parameters={"omega": 0.001, "r": r})


def test_a_relay_at_its_origin_rests():
    model = symgen.first_order({x: v, v: -2 * sp.sign(x) - a * sp.sign(v) - b * v}, initial=[0, 0])
    result = symgen.lyapunov(model, 10, parameters={a: 1, b: 0})
    assert (result.state == 0).all()


def test_a_kink_over_its_own_zero_is_a_jump():
    """In one dimension a deviation is as the rate."""
    rate = 5 + abs(x) / x + (x - 3) / abs(3 - x) + sp.Max(0, x - 6) / (x - 6)
    result = symgen.lyapunov(symgen.first_order({x: rate}, initial=[-1]), 3)
    assert result.state > 6 and result.exponents == pytest.approx([math.log(8 / 3) / 3], abs=1e-8)


def test_a_slope_that_is_infinite_at_its_switch():
    rate = 4 + sp.sign(x) * abs(x) ** a + sp.sqrt(sp.Max(0, x - 1)) + (x - 2) * sp.log(abs(x - 2))
    result = symgen.lyapunov(symgen.first_order({x: rate}, initial=[-0.5]), 2, parameters={a: 0.5})
    first, last = (float(rate.subs({x: at, a: 0.5})) for at in (-0.5, result.state[0]))
    assert result.events == 3
    assert result.exponents == pytest.approx([math.log(last / first) / 2], abs=1e-6)


def test_a_start_on_the_wall_bounces():
    inward, outward = (symgen.lyapunov(impact, 3, initial=[0, speed]) for speed in (-1, 0.8))
    assert_allclose(inward.state, outward.state, atol=1e-9)
    assert inward.events == outward.events + 1


@cache
def walled():
    wall = symgen.event(x - a, direction=1, reset={v: -v})
    return symgen.first_order({x: v, v: -x}, events=[wall], initial=[0, 1])


@pytest.mark.parametrize("depth", [1e-2, 1e-5, 1e-8])
def test_a_shallow_dip_through_the_wall_is_an_impact(depth):
    result = symgen.lyapunov(walled(), 3, parameters={a: 1 - depth}, tol=1e-12)
    hit = math.asin(1 - depth)
    assert_allclose(result.state, [math.sin(2 * hit - 3), -math.cos(2 * hit - 3)], atol=1e-7)
    assert result.events == 1 and result.verdict != "unresolved"


def test_a_graze_is_no_plausible_number():
    result = symgen.lyapunov(walled(), 3, parameters={a: 1 - 1e-12}, tol=1e-12)
    assert result.verdict == "unresolved" and "grazes" in result.notes[0]
    assert symgen.lyapunov(walled(), 3, parameters={a: 1 + 1e-9}, tol=1e-12).events == 0


def test_two_blocks_stick_at_once_and_lose_two_directions():
    rates = {x: u, y: v, u: -x + (y - x) / 4 - sp.sign(u), v: -y + (x - y) / 4 - sp.sign(v) / 2}
    result = symgen.lyapunov(symgen.first_order(rates, initial=[4, -3, 0, 0]), 40)
    assert (result.state[2:] == 0).all() and np.isinf(result.exponents).sum() == 2


def test_sliding_on_two_coupled_surfaces_is_named():
    rates = {x: -sp.sign(x) + sp.sign(y) / 3, y: -sp.sign(y) * (1 + sp.sign(x) / 4)}
    with pytest.raises(IntegrationError, match="two coupled surfaces") as raised:
        symgen.lyapunov(symgen.first_order(rates, initial=[0.3, 1]), 5)
    assert raised.value.cause == "ambiguous"


@cache
def friction():
    """Static friction a holds the mass, and kinetic friction b brakes it."""
    force = w * sp.cos(t) - x
    held = sp.Piecewise((0, sp.Eq(v, 0) & (sp.Abs(force) < a)), (force - b * sp.sign(v), True))
    return symgen.first_order({x: v, v: held}, parameters={a: 0.6, b: 0.4, w: 0.8})


def test_static_friction_above_kinetic():
    def end(start):
        return symgen.lyapunov(friction(), 6, initial=start, tol=1e-12)

    # At rest at x = 0.8, it breaks loose when 0.8 cos t - 0.8 = -0.6.
    release = math.acos(0.25)
    before, after = (
        symgen.lyapunov(friction(), release + d, initial=[0.8, 0]) for d in (-1e-4, 1e-4)
    )
    assert before.state[1] == 0 and after.state[1] == pytest.approx(-0.2e-4, rel=1e-3)
    start = np.array([0.7, 0.1])
    slopes = [(end(start + h).state - end(start - h).state) / 2e-6 for h in 1e-6 * np.eye(2)]
    assert end(start).exponents == pytest.approx(
        [np.log(np.linalg.norm(slopes)) / 6, -np.inf], abs=1e-6
    )


def test_a_stick_within_the_transient_is_forgotten():
    rates = {x: v, v: -x - v / 5 + sp.Min(t / 10, 5) * sp.cos(t) - sp.sign(v)}
    model = symgen.first_order(rates, initial=[0.5, 0])
    assert symgen.lyapunov(model, 200).exponents[1] == -np.inf
    assert np.isfinite(symgen.lyapunov(model, 200, transient=100).exponents).all()


def test_sliding_on_a_curved_surface_contracts_for_good():
    """On the unit circle the angle obeys a' = -sin(a), and so rests with the exponent -1."""
    pull = -2 * sp.sign(x**2 + y**2 - 1)
    model = symgen.first_order({x: pull * x + y * y, y: pull * y - x * y}, initial=[0.1, 0.5])
    result = symgen.lyapunov(model, 500, transient=30, method="qr")
    assert_allclose(result.exponents, [-1, -np.inf], atol=1e-7)
    assert_allclose(result.state, [1, 0], atol=1e-12)


def test_a_reset_that_forgets_a_direction():
    spike = symgen.event(x - 1, direction=1, reset={x: 0, y: 0.2})
    model = symgen.first_order({x: 2 - x - y, y: (x - y) / 3}, events=[spike], initial=[0, 0])
    assert_allclose(symgen.lyapunov(model, 1000).exponents, [0, -np.inf], atol=2e-3)


@pytest.mark.parametrize("kept", [u * sp.exp(-5000 * a), sp.tanh(5000 * u) * a / sp.E])
def test_a_reset_that_is_flat_only_far_from_the_orbit_forgets_nothing(kept):
    """Each unit of time multiplies a small u by 1/e, and so does the reset."""
    spike = symgen.event(v - 1, direction=1, reset={v: 0, u: kept})
    model = symgen.first_order({v: 1, u: -u}, events=[spike], parameters={a: 2e-4})
    assert_allclose(symgen.lyapunov(model, 50, initial=[0.5, 0]).exponents, [0, -2], atol=1e-9)


def test_one_spike_sets_off_another():
    def spike(own, other):
        return symgen.event(own - 1, direction=1, reset={own: 0, other: other + 0.3})

    model = symgen.first_order({x: 1, y: 1}, events=[spike(x, y), spike(y, x)], initial=[0.5, 0.4])
    result = symgen.lyapunov(model, 0.6)
    assert_allclose(result.state, [0.4, 0.1], atol=1e-12)
    assert result.events == 2


def test_a_hamiltonian_that_jumps_at_these_parameters_stops_there():
    H = v**2 + sp.Piecewise(((x - b) ** 2, x < b), (0, x < a), ((x - a) ** 2, True))
    model = symgen.hamiltonian(H, x, v, initial=[3, 0], parameters={a: 1, b: -1})
    assert symgen.lyapunov(model, 10).energy_drift < 1e-8
    with pytest.raises(IntegrationError, match="Hamiltonian") as raised:
        symgen.lyapunov(model, 10, parameters={a: -1, b: 1})
    assert raised.value.cause == "jumped"


def test_habib_ryne_serves_kinks_and_names_who_serves_jumps():
    for name in ("relay_free", "ball_on_table"):
        with pytest.raises(ModelError, match=r"across a jump.*'polar' or 'qr'"):
            symgen.lyapunov(model_of(name), 1, method="habib-ryne")
    force = sp.Piecewise((a * x, x < 1), (3 * x - 2, True))
    model = symgen.first_order(
        {x: v, v: -force - v * sp.Heaviside(x - 1) * (x - 1)}, initial=[2, 0]
    )
    found = [
        symgen.lyapunov(model, 10, parameters={a: 1}, method=method).exponents
        for method in ("habib-ryne", "polar")
    ]
    assert_allclose(*found, atol=1e-7)
    with pytest.raises(IntegrationError, match="method='polar'"):
        symgen.lyapunov(model, 10, parameters={a: 2}, method="habib-ryne")


def test_a_guard_that_is_zero_for_good_has_sympys_value():
    model = symgen.first_order({x: sp.Heaviside(sp.sin(a * t)) + sp.sign(y), y: 0}, initial=[0, 0])
    result = symgen.lyapunov(model, 2, parameters={a: 0})
    assert result.state == pytest.approx([1, 0]) and result.verdict == "unresolved"


@pytest.mark.parametrize("length, time", [(1e-30, 1e20), (1e25, 1e-30)])
def test_units_do_not_matter(length, time):
    wall = symgen.event(x, direction=-1, reset={v: -0.8 * v})
    rates = {x: v, v: (a * (sp.cos(2.8 * t / b) - sp.sign(v) / 4) - x) / b**2}
    model = symgen.first_order(rates, events=[wall], scales={x: a, v: a / b})
    plain, scaled = (
        symgen.lyapunov(model, 20 * B, initial=[A / 10, 0], parameters={a: A, b: B})
        for A, B in ((1, 1), (length, time))
    )
    assert scaled.events == plain.events > 10
    assert_allclose(scaled.exponents * time, plain.exponents, atol=1e-7)


def test_a_ball_that_settles_on_a_moving_table_does_not_fall_through():
    bounce = symgen.event(x - 1.2 * sp.sin(t), direction=-1, reset={v: 1.8 * sp.cos(t) - v / 2})
    model = symgen.first_order({x: v, v: -1}, events=[bounce], initial=[3, 0])
    with pytest.raises(IntegrationError, match="accumulate"):
        symgen.lyapunov(model, 20)


def test_kicks_at_one_time_act_in_the_order_given():
    kicks = [symgen.event(every=0.3, reset={x: new}) for new in (x + 1, 2 * x)]
    model = symgen.first_order({x: 0}, events=kicks, initial=[0])
    counts = np.arange(1, 11)
    assert_allclose(symgen.trajectory(model, 0.3 * counts).x, 2.0 ** (counts + 1) - 2)


def test_karnopps_dead_band_holds_until_the_static_limit():
    slip = v - 0.2
    friction = sp.Piecewise(
        (-x, (abs(slip) < 1e-3) & (abs(x) < 1)),
        (-sp.sign(x), abs(slip) < 1e-3),
        (sp.sign(slip) / 2, True),
    )
    model = symgen.first_order({x: v, v: -x - friction}, initial=[0, 0])
    # It sticks at the lower edge of the band, lets go at x = 1, and swings about x = 1/2.
    highest = 0.5 + math.hypot(0.5, 0.199)
    path = symgen.trajectory(model, np.linspace(0, 10, 100001))
    assert float(path.x.max()) == pytest.approx(highest, abs=1e-7)


def test_a_law_for_rest_gives_the_multipliers_of_nearby_orbits():
    held = sp.Piecewise((sp.Min(y, 1), sp.Eq(v, 0)), (sp.sign(v) / 2, True))
    model = symgen.first_order({x: v, v: y - held, y: 1})
    start = np.array([0, -0.01, 0.2])

    def end(state):
        return symgen.lyapunov(model, 2, initial=state).state

    flow = np.array([(end(start + h) - end(start - h)) / 2e-6 for h in 1e-6 * np.eye(3)])
    expected = np.log(np.linalg.svd(flow)[1][:2]) / 2
    assert_allclose(symgen.lyapunov(model, 2, initial=start).exponents[:2], expected, atol=1e-6)


def test_a_tank_empties_as_torricelli_says():
    model = symgen.first_order({x: -sp.sqrt(sp.Max(x, 0))}, initial=[1])
    assert_allclose(symgen.trajectory(model, [1, 4]).x, [0.25, 0], atol=1e-9)


def test_a_long_billiard_is_not_taken_for_grazing_or_chatter():
    outward = x - sp.Max(-1, sp.Min(1, x))
    square = outward**2 + y**2
    push = 2 * (outward * u + y * v) / square
    rim = symgen.event(square - 1, direction=1, reset={u: u - push * outward, v: v - push * y})
    stadium = symgen.first_order({x: u, y: v, u: 0, v: 0}, events=[rim])
    assert symgen.lyapunov(stadium, 1e6, initial=[0.1, 0.2, 0.6, 0.8]).verdict == "chaotic"


def test_a_guard_that_only_jumps_to_zero_is_refused():
    with pytest.raises(ModelError, match="never crosses"):
        symgen.first_order({x: 1}, events=[symgen.event(sp.Mod(t, 2), reset={x: 0})])


@pytest.mark.parametrize("step, verdict", [(0.01, "unresolved"), (0.0005, "regular")])
def test_a_fixed_step_too_coarse_for_a_spike_is_noticed(step, verdict):
    spike = symgen.event(x - 100, direction=1, reset={x: -100})
    neuron = symgen.first_order({x: x**2 + 1}, events=[spike], initial=[0])
    assert symgen.lyapunov(neuron, 300, step=step).verdict == verdict


def test_a_fixed_step_cannot_resolve_an_infinite_slope():
    tank = symgen.first_order({x: -sp.sqrt(sp.Max(x, 0))}, initial=[1])
    assert symgen.lyapunov(tank, 4, step=0.001).verdict == "unresolved"

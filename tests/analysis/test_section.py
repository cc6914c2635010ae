import math
import os
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.special import ellipk
from systems import linear_oscillator, polynomial_rate, t, v, x

import symgen
from symgen.codegen.integrators import INTEGRATORS
from symgen.codegen.plan import Plan
from symgen.codegen.recipe import recipe
from symgen.models.core_halo import model as core_halo
from symgen.models.double_pendulum import model as double_pendulum
from symgen.models.henon_map import model as henon_map
from symgen.models.pendulum import model as pendulum

FLOWS = [name for name, entry in INTEGRATORS.items() if not (entry.discrete or entry.noisy)]
PI = math.pi
# With no drive, w is free to place the surface, so that one kernel serves many tests.
w = sp.Symbol("w")


def level_crossings(level, count, **keywords):
    """Of x = cos t."""
    parameters = {w: level} | keywords.pop("parameters", {})
    return symgen.section(
        linear_oscillator(), count, where=sp.Eq(x, w), parameters=parameters, **keywords
    )


def test_a_stroboscopic_section_is_the_trajectory_once_a_period():
    points = symgen.section(pendulum, 50, start=1, transient=2)
    times = 3 + 2 * PI / 0.7 * np.arange(1, 51)
    assert points.time.values == pytest.approx(times, rel=1e-15)
    orbit = symgen.trajectory(pendulum, points.time, start=1)
    assert points.x.values.tolist() == orbit.x.values.tolist()


def test_a_map_gives_each_iteration():
    points = symgen.section(henon_map, 3, transient=10)
    assert points.time.values.tolist() == [11, 12, 13]
    assert points.x.values.tolist() == symgen.trajectory(henon_map, [11, 12, 13]).x.values.tolist()


@pytest.mark.parametrize("integrator", FLOWS)
def test_crossings_have_the_integrators_accuracy(integrator):
    stepping = {"step": 0.001} if INTEGRATORS[integrator].fixed_step else {"tol": 1e-13}
    points = level_crossings(0.5, 3, integrator=integrator, **stepping)
    assert points.time.values == pytest.approx(PI * np.array([5, 11, 17]) / 3, abs=1e-11)
    assert points.x.values == pytest.approx(0.5, abs=1e-14)
    assert points.v.values == pytest.approx(math.sqrt(0.75), abs=1e-11)


@pytest.mark.parametrize(
    ("direction", "thirds"), [(1, [5, 11, 17]), (-1, [1, 7, 13]), (0, [1, 5, 7])]
)
def test_directions(direction, thirds):
    points = level_crossings(0.5, 3, direction=direction)
    assert points.time.values == pytest.approx(PI / 3 * np.array(thirds), abs=1e-8)


@pytest.mark.parametrize("integrator", ["taylor", "dop853"])
def test_two_crossings_within_a_step(integrator):
    # Each pair is 0.003 apart, where a step is about 1 long, or 0.2 for dop853.
    points = level_crossings(1 - 1e-6, 200, direction=0, integrator=integrator, tol=1e-13)
    turns, gap = 2 * PI * np.arange(101), math.acos(1 - 1e-6)
    expected = np.sort([*(turns - gap), *(turns + gap)])[1:-1]
    assert points.time.values == pytest.approx(expected, abs=1e-7)


def test_three_crossings_within_a_step_and_then_no_more():
    # x = t, so one step may be as long as it likes.
    roots = [100, 100.001, 100.002]
    uniform = {"parameters": {"a": 1}, "initial": [0], "direction": 0}
    with pytest.raises(symgen.IntegrationError, match="Only 3 of 4 crossings") as caught:
        symgen.section(polynomial_rate(), 4, where=sp.prod(x - root for root in roots), **uniform)
    assert caught.value.partial.time.values == pytest.approx(roots, abs=1e-11)


@pytest.mark.parametrize("frequency", [1e-15, 1e15])
def test_any_unit_of_time(frequency):
    points = level_crossings(0, 3, direction=0, parameters={"k": frequency**2})
    assert points.time.values * frequency == pytest.approx(PI * np.array([0.5, 1.5, 2.5]))


@pytest.mark.parametrize("frequency", [1, 64 * PI, 1000])
def test_a_surface_much_faster_than_the_orbit(frequency):
    # At rest, the steps grow without bound.
    for initial in ([1, 0], [0, 0]):
        points = symgen.section(
            linear_oscillator(),
            3000,
            where=sp.sin(w * t) - 0.9,
            initial=initial,
            parameters={w: frequency},
        )
        expected = (math.asin(0.9) + 2 * PI * np.arange(3000)) / frequency
        assert points.time.values == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("offset", [0, 1e-16, -1e-16])
def test_a_start_on_the_surface_is_no_crossing(offset):
    points = level_crossings(0, 2, direction=0, initial=[offset, 1])
    assert points.time.values == pytest.approx([PI, 2 * PI], abs=1e-8)


def test_going_on_from_the_last_point_and_after_a_transient():
    whole = level_crossings(0.5, 4)
    last = whole.isel(crossing=1)
    rest = level_crossings(0.5, 2, start=last.time, initial=[last.x, last.v])
    assert rest.time.values == pytest.approx(whole.time[2:].values, abs=1e-8)
    late = level_crossings(0.5, 2, transient=float(last.time) + 0.01)
    assert late.time.values == pytest.approx(whole.time[2:].values, abs=1e-13)


def test_the_search_does_not_alter_a_chaotic_orbit():
    points = symgen.section(pendulum, 300, where=x - sp.pi, direction=0)
    orbit = symgen.trajectory(pendulum, points.time)
    assert points.time[-1] > 1000
    assert points.x_dot.values == pytest.approx(orbit.x_dot.values, abs=1e-11)


def test_an_angle_crosses_once_a_turn():
    # Free rotation with speed 3 at the bottom.
    turn = 4 * ellipk(4 / 9) / 3
    free = {"parameters": {"gamma": 0, "a": 0}, "direction": 0}
    for speed in (3, -3):
        bottom = symgen.section(pendulum, 200, where="x", initial=[0, speed], **free)
        assert bottom.time.values == pytest.approx(turn * np.arange(1, 201), rel=1e-6)
        top = symgen.section(pendulum, 200, where=x - sp.pi, initial=[0, speed], **free)
        assert top.time.values == pytest.approx(turn * (np.arange(200) + 0.5), rel=1e-6)
    mixed = symgen.section(pendulum, 5, where=x * sp.Symbol("x_dot"), initial=[0, 3], **free)
    assert mixed.time.values == pytest.approx(turn * np.arange(1, 6), rel=1e-7)


def test_an_equation_between_angles_with_a_mass_matrix():
    first, second, *_ = double_pendulum.state
    start = {"initial": [2.5, 1, 0, 0], "tol": 1e-12}
    points = symgen.section(double_pendulum, 10, where=sp.Eq(first, second), direction=0, **start)
    times = np.linspace(0, float(points.time[-1]) + 0.01, 20_000)
    orbit = symgen.trajectory(double_pendulum, times, **start)
    turns = np.floor(np.unwrap(orbit[first.name] - orbit[second.name]) / (2 * PI))
    assert points.time.values == pytest.approx(times[np.flatnonzero(np.diff(turns))], abs=times[1])


def test_a_pole_is_no_zero_but_a_flat_crossing_is():
    points = symgen.section(linear_oscillator(), 4, where=x**3 / v, direction=0)
    assert points.time.values == pytest.approx(PI * (np.arange(4) + 0.5), abs=1e-8)


def test_a_surface_that_is_undefined_in_places():
    points = symgen.section(linear_oscillator(), 4, where=sp.log(2 * x), direction=0)
    assert points.time.values == pytest.approx(PI / 3 * np.array([1, 5, 7, 11]), abs=1e-8)


def test_crossings_where_the_equations_jump():
    model = symgen.first_order({x: v, v: -sp.sign(x)}, initial=[1, 0])
    points = symgen.section(model, 20, where=x, direction=0, tol=1e-12)
    assert points.time.values == pytest.approx(math.sqrt(2) * np.arange(1, 40, 2), abs=1e-6)


def test_beam_minima_in_the_users_own_symbols():
    r = sp.Function("r")(t)
    starts = np.linspace(0.1, 2, 11)
    points = symgen.section(core_halo, 20, where=r.diff(t), initial={"x": starts}, tol=1e-11)
    assert points.x.dims == points.time.dims == ("orbit", "crossing")
    assert points.r.values == pytest.approx(0.6, abs=1e-9)

    def potential(r):
        return r**2 / 2 - 0.96 * math.log(r) + 0.02 / r**2

    widest = brentq(lambda r: potential(r) - potential(0.6), 1, 2, xtol=1e-15)

    def slowness(phase):
        r = 0.6 + (widest - 0.6) * math.sin(phase / 2) ** 2
        return (widest - 0.6) * math.sin(phase) / math.sqrt(2 * (potential(0.6) - potential(r)))

    period = quad(slowness, 0, PI)[0]
    assert points.time.values == pytest.approx(np.tile(period * np.arange(1, 21), (11, 1)))
    # Nothing in one lane changes another.
    two = symgen.section(core_halo, 20, where=r.diff(t), initial={"x": starts[[9, 2]]}, tol=1e-11)
    assert two.x.values.tolist() == points.x.values[[9, 2]].tolist()


@pytest.mark.parametrize("initial", [[1, 0], [0, 0]], ids=["circling", "at rest"])
def test_a_surface_that_is_never_reached(initial):
    with pytest.raises(symgen.IntegrationError, match="does not reach the surface") as caught:
        level_crossings(2, 1, initial=initial)
    assert (caught.value.cause, caught.value.partial) == ("unreached", None)


def test_an_orbit_within_the_surface_never_crosses_it():
    with pytest.raises(symgen.IntegrationError, match="does not reach"):
        level_crossings(0, 1, initial=[0, 0], direction=0)


def test_one_start_that_stops_crossing_spares_the_others():
    # The amplitudes fall as exp(-t / 20), past 0.5 at t = 13.9 for the first.
    with pytest.raises(symgen.IntegrationError, match="1 of 2 starts") as caught:
        level_crossings(0.5, 4, initial={x: [1, 10]}, parameters={"c": 0.1}, patience=1000)
    found = caught.value.partial.time.notnull().values
    assert found.tolist() == [[True, True, False, False], [True] * 4]


def test_an_escape_keeps_the_crossings_before_it():
    with pytest.raises(symgen.IntegrationError, match="escaped") as caught:
        symgen.section(polynomial_rate(), 2, where=x - 4, parameters={"c": 1})
    assert caught.value.partial.time.values == pytest.approx([0.75])


def test_the_cache_key_has_every_bit_of_the_surface():
    model = linear_oscillator()
    surfaces = (model.state[0] - level for level in (0.3, 0.1 + 0.2))
    plans = [Plan("orbit", "dop853", surface=s) for s in surfaces]
    assert recipe(model, plans[0]) != recipe(model, plans[1])


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
def test_ctrl_c_ends_a_search(capsys, request):
    # A shell's background job starts with the signal ignored.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    level_crossings(0, 1)  # builds the kernel
    threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        level_crossings(2, 1, patience=10**9, progress=True)
    for thread in threading.enumerate():
        if thread.name == "symgen":
            thread.join(30)
            assert not thread.is_alive()
    assert "0%" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("model", "count", "keywords", "message"),
    [
        (core_halo, 1, {}, "no period.*where="),
        (pendulum, 0, {}, "count must be positive"),
        (pendulum, 2.5, {}, "whole number"),
        (pendulum, 1, {"direction": -1}, "belong to a surface"),
        (pendulum, 1, {"where": x, "direction": 2}, "1 for rising"),
        (pendulum, 1, {"where": x == 0}, "sympy.Eq"),
        (pendulum, 1, {"where": x > 0}, "an expression or an Eq"),
        (pendulum, 1, {"where": "x.real - 1"}, "Cannot read"),
        (pendulum, 1, {"where": sp.Symbol("xdot")}, "Did you mean 'x_dot'"),
        (pendulum, 1, {"where": sp.Symbol("a") - 1}, "never changes"),
        (pendulum, 1, {"where": sp.zeta(x)}, "zeta"),
        (pendulum, 1, {"where": sp.besselj(0.3, t)}, "whole number"),
        (pendulum, 1, {"parameters": {"omega": -1}}, "period must be positive"),
        (henon_map, 1, {"where": x}, "no states between"),
    ],
)
def test_bad_arguments(model, count, keywords, message):
    with pytest.raises(symgen.ModelError, match=message):
        symgen.section(model, count, **keywords)


CAPPED = """
import os, resource, sys
os.environ["OPENBLAS_NUM_THREADS"] = "1"
resource.setrlimit(resource.RLIMIT_CPU, (20, 20))
# AddressSanitizer reserves terabytes of addresses, and cannot run under this cap.
if sys.platform == "linux" and "ASAN_OPTIONS" not in os.environ:
    resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))

import numpy as np
from symgen import ModelError, section, trajectory
from symgen.models.fput import chain
from symgen.models.pendulum import model

for call in (
    lambda: section(model, 50_000_001),
    lambda: section(model, 1e300, where="x"),
    lambda: section(model, 10**4, initial={"x": range(10**4)}),
    lambda: section(model, 1, initial={"x": range(10**30)}),
    lambda: section(model, 1, initial=np.broadcast_to(0.0, (10**10, 2))),
    lambda: trajectory(model, range(10**30)),
    lambda: trajectory(model, np.broadcast_to(0.0, 10**10)),
    lambda: trajectory(chain(32), range(10**7)),
):
    try:
        call()
    except ModelError as error:
        print(error)
"""


def test_too_many_rows_are_refused_at_once():
    pytest.importorskip("resource")
    run = subprocess.run(
        [sys.executable, "-c", CAPPED], capture_output=True, text=True, timeout=120
    )
    assert run.stdout.count("past the limit") == 8, run.stdout + run.stderr

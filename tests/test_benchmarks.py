"""The benchmark gives every tool the same problem, and judges them alike. Nothing here is timed."""

import math
from functools import cache, partial

import numpy as np
import pytest
from click.testing import CliRunner
from scipy.integrate import solve_ivp

import symgen
from benchmarks import command, contest, ladder, tools
from benchmarks.models import stated
from benchmarks.options import Options
from benchmarks.workloads import OTHERS, WORKLOADS

EVERY = WORKLOADS | OTHERS
SHORT = 2.0


def first_setting(tool, name, duration=SHORT):
    pytest.importorskip(tool)
    contender = tools.installed([tool])[tool].contender(EVERY[name])
    return next(iter(contender.settings.values()))(1e-11)(duration)


by_scipy = cache(partial(first_setting, "scipy"))


@pytest.mark.parametrize("name", EVERY)
def test_symgen_follows_the_workloads_orbit(name):
    work, amplitude = EVERY[name], 1.2
    model, keywords = stated(work)
    if work.ensemble:
        keywords["parameters"] |= {"a": amplitude}
    expected = solve_ivp(
        lambda t, y: work.rates(y, t, amplitude, math),
        (0, SHORT),
        work.initial,
        "DOP853",
        rtol=1e-12,
        atol=1e-12,
    ).y[:, -1]
    state = symgen.lyapunov(model, SHORT, **keywords).state
    # Angles may differ by whole turns.
    np.testing.assert_allclose(np.exp(1j * state), np.exp(1j * expected), atol=1e-6)


@pytest.mark.parametrize("name", ["van_der_pol", "pendulum", "oscillators"])
@pytest.mark.parametrize("peer", ["heyoka", "jitcode"])
def test_the_peers_compute_the_same_exponents(peer, name):
    np.testing.assert_allclose(first_setting(peer, name), by_scipy(name), atol=1e-7)


def test_tsdynamics_reaches_the_published_exponents():
    # It starts from a frame of its own, so only a long run compares. The values are Sprott's.
    found = first_setting("tsdynamics", "lorenz", duration=2000)
    np.testing.assert_allclose(found, [[0.9056, 0, -14.5723]], atol=0.03)


def test_the_ladder_finds_the_loosest_tolerance():
    assert ladder.loosest(lambda tol: 90 * tol, 1e-6, 1e-15) == pytest.approx(1e-8)
    assert ladder.loosest(lambda tol: tol / 110, 1e-6, 1e-15) == pytest.approx(1e-4)


def test_the_ladder_passes_over_a_lucky_rung():
    def error(tol):
        return 0 if math.isclose(tol, 1e-6) else 90 * tol

    assert ladder.loosest(error, 1e-6, 1e-15) == pytest.approx(1e-8)


@pytest.mark.parametrize("error", [1e-9, math.nan])
def test_an_error_out_of_reach_is_not_met(error):
    assert ladder.loosest(lambda tol: error, 1e-10, 1e-15) is None


def test_scaling_a_short_run_charges_its_fixed_cost_once(monkeypatch):
    # Each "run" returns what it would cost: a millisecond, and another for each unit of time.
    monkeypatch.setattr(contest, "seconds", lambda call: call())
    monkeypatch.setattr(contest, "best_seconds", lambda calls, repeats: [call() for call in calls])
    work = WORKLOADS["lorenz"]
    entry = contest.Entry("", 1e-9, 0, lambda duration: 1e-3 * (1 + duration))
    slow = contest.Contender(work, {}, 1e-15, slow=True)
    time = contest.race(work, {"peer": (slow, entry)}, Options())["peer"]
    assert time.scaled
    assert time.seconds == pytest.approx(entry.run(work.duration), rel=1e-4)


def test_the_command_compares_and_reports_a_missing_peer(monkeypatch):
    monkeypatch.setattr(tools, "find_spec", lambda name: name != "heyoka")
    arguments = "speed --quick --workload core_halo --peer scipy --peer heyoka --error 1e-6"
    result = CliRunner().invoke(command.main, arguments.split(), catch_exceptions=False)
    assert "heyoka: not installed" in result.stdout
    rows = [line.split("|") for line in result.stdout.splitlines() if line.startswith("| core_h")]
    errors = {row[2].strip(): float(row[6]) for row in rows}
    assert list(errors) == ["symgen", "scipy"]
    assert all(0 < error <= 1e-6 for error in errors.values())

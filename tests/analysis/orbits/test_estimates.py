"""Error bars, the notes that go with them, and stopping at a precision."""

import numpy as np
import pytest
from systems import linear_oscillator, polynomial_rate

import symgen
from symgen.models.henon_heiles import model as henon_heiles
from symgen.models.henon_map import model as henon_map
from symgen.models.lorenz import model as lorenz
from symgen.models.van_der_pol import model as van_der_pol


def test_the_stated_error_is_the_real_scatter():
    results = [symgen.lyapunov(van_der_pol, 1e4, initial=[1 + 1e-3 * i, 0]) for i in range(100)]
    scatter = np.std([result.exponents for result in results], axis=0, ddof=1)
    ratios = np.mean([result.errors for result in results], axis=0) / scatter
    assert all((ratios > 0.6) & (ratios < 1.7))
    assert sum(bool(result.notes) for result in results) <= 10


@pytest.mark.parametrize("duration", [1e3, 2e4, 1e6])
def test_a_regular_orbit_cannot_be_told_from_zero(duration):
    result = symgen.lyapunov(henon_heiles, duration, initial=[0, 0.55, 0.2417, 0])
    assert result.exponents[0] < 3 * np.log(duration) / duration
    assert result.notes == ["Exponents 1 to 4 cannot be told from zero."]
    assert result.kaplan_yorke == 4


def test_a_regular_orbit_after_a_transient_cannot_be_told_from_zero():
    """A free particle's ln(t) grows steadily over a stretch that is short beside its age."""
    for transient in (100, 1e4):
        options = {"parameters": {"k": 0}, "transient": transient}
        result = symgen.lyapunov(linear_oscillator(), 1000, **options)
        assert result.notes[0] == "Exponents 1, 2 cannot be told from zero."


def test_the_integrators_own_error_is_not_taken_for_growth():
    assert "told from zero" in symgen.lyapunov(linear_oscillator(), 1e4).notes[0]


def test_a_small_exact_rate_is_not_taken_for_zero():
    for transient in (0, 10):
        options = {"parameters": {"b": -1e-3}, "transient": transient}
        assert symgen.lyapunov(polynomial_rate(), 10, **options).notes == []


def test_a_flow_has_one_zero_exponent():
    result = symgen.lyapunov(lorenz, 1e4)
    first, second, third = result.exponents
    assert result.notes[0] == "Exponent 2 cannot be told from zero."
    assert result.kaplan_yorke == pytest.approx(2 + (first + second) / -third, rel=1e-12)


def test_a_change_of_regime_has_not_settled():
    """The orbit leaves the repelling point 0 of x' = x - x**2 halfway through."""
    result = symgen.lyapunov(polynomial_rate(), 200, initial=[1e-44], parameters={"b": 1, "c": -1})
    assert result.verdict == "unsettled" and "Exponent 1 has not settled" in result.notes[-1]


def test_a_limit_cycle_has_dimension_one_whatever_the_sign_of_its_zero():
    options = {"parameters": {"a": 0}, "transient": 50}
    results = [symgen.lyapunov(van_der_pol, 1000 + i, **options) for i in range(12)]
    assert {np.sign(result.exponents[0]) for result in results} == {-1, 1}
    assert [result.kaplan_yorke for result in results] == pytest.approx([1] * 12, abs=1e-3)


def test_the_dimension_of_a_sink_and_of_too_few_exponents():
    assert symgen.lyapunov(linear_oscillator(), 100, parameters={"c": 1}).kaplan_yorke == 0
    assert symgen.lyapunov(lorenz, 100, count=1).kaplan_yorke is None


@pytest.mark.parametrize(("model", "published"), [(lorenz, 0.9056), (henon_map, 0.41922)])
def test_precision_stops_a_run_early(model, published):
    result = symgen.lyapunov(model, 1e12, precision=0.003)
    assert result.precision_met
    assert result.duration < 1e5
    assert result.errors.max() < 0.003
    assert result.exponents[0] == pytest.approx(published, abs=0.012)
    assert all(result.exponents == symgen.lyapunov(model, result.duration).exponents)


def test_the_cap_can_come_first_and_the_run_go_on():
    result = symgen.lyapunov(lorenz, 100, precision=0.003)
    assert (result.precision_met, result.duration) == (False, 100)
    assert "cap on the duration came before the precision 0.003" in repr(result)
    longer = result.extend(1e9, precision=0.003)
    assert longer.precision_met
    assert longer.duration < 1e5

"""A result's members, its tables, and its life after the run: extended, pickled, sent away."""

import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose, assert_array_equal
from systems import FINITE_TIME, linear_oscillator, polynomial_rate, x

import symgen
from symgen import ModelError
from symgen.analysis.output import summary
from symgen.models.henon_heiles import model as henon_heiles
from symgen.models.henon_map import model as henon_map
from symgen.models.lorenz import model as lorenz
from symgen.models.van_der_pol import model as van_der_pol
from symgen.runtime.notes import statistical_notes

SAMPLE = Path(__file__).parent / "samples" / "result-format-1.pickle"


def test_the_history_is_bounded_and_holds_the_shorter_runs():
    result = symgen.lyapunov(lorenz, 2048, transient=5)
    assert result.history.shape == (512, 3)
    assert result.times[-1] == result.duration == 2048
    assert_array_equal(result.history[-1], result.exponents)
    shorter = symgen.lyapunov(lorenz, result.times[99], transient=5)
    assert_allclose(result.history[99], shorter.exponents, atol=1e-12)


def test_the_energy_drift():
    def energy(x, y, px, py):
        return (px**2 + py**2 + x**2 + y**2) / 2 + x**2 * y - y**3 / 3

    result = symgen.lyapunov(henon_heiles, 1e4)
    drift = abs(energy(*result.state) / energy(**result.initial) - 1)
    assert result.energy_drift == pytest.approx(drift, rel=1e-4)
    assert 0 < drift < 1e-6
    assert symgen.lyapunov(henon_heiles, 1, initial=[0] * 4).energy_drift == 0
    assert symgen.lyapunov(van_der_pol, 1).energy_drift is None


@pytest.mark.parametrize(
    ("model", "options"),
    [
        (van_der_pol, {}),
        (lorenz, {"method": "qr", "transient": 3, "start": -1}),
        (linear_oscillator(), {"integrator": "dop853", "parameters": {"e": 3, "c": 2}}),
        (linear_oscillator(), {"method": "habib-ryne", "parameters": {"e": 3}}),
        (henon_map, {}),
    ],
    ids=["polar", "qr", "dop853", "habib-ryne", "map"],
)
def test_extending_repeats_an_unbroken_run_to_the_bit(model, options):
    """Many breaks, as only a few fall on a rejected step or a leg that is taken again."""
    options = {"initial": [0.1] * len(model.state), **options}
    spans = 10 ** np.random.default_rng(0).uniform(-1, 1, 200)
    spans = np.ceil(spans) if model.discrete else spans
    result = symgen.lyapunov(model, 1, **options)
    for span in spans:
        result = result.extend(span)
    unbroken = symgen.lyapunov(model, result.duration, **options)
    assert_array_equal(result.exponents, unbroken.exponents)
    assert_array_equal(result.state, unbroken.state)
    assert result.steps == unbroken.steps
    assert len(result.times) <= 512


def test_doubling_a_pickled_result_gives_the_errors_and_history_too():
    first = symgen.lyapunov(lorenz, 300)
    extended, unbroken = pickle.loads(pickle.dumps(first)).extend(300), symgen.lyapunov(lorenz, 600)
    assert_allclose(extended.history, unbroken.history, atol=1e-12)
    assert_allclose(extended.errors, unbroken.errors, atol=1e-12)


@pytest.mark.parametrize("duration", [0, -1, np.nan, 2.5])
def test_a_bad_extension_is_refused(duration):
    with pytest.raises(ModelError, match="duration"):
        symgen.lyapunov(henon_map, 10).extend(duration)


def test_a_stored_result_opens_and_goes_on():
    """The sample is of finite_time_model("van_der_pol"), for 10, with dop853 and tol=1e-12."""
    stored = pickle.loads(SAMPLE.read_bytes())
    assert (stored.duration, stored.method, stored.integrator) == (10, "polar", "dop853")
    assert_allclose(stored.extend(20).exponents, FINITE_TIME["van_der_pol"]["exponents"], atol=1e-8)


def test_a_later_format_is_refused():
    result = symgen.lyapunov(lorenz, 1)
    with pytest.raises(ModelError, match="Upgrade symgen"):
        result.__setstate__(result.__getstate__() | {"format": 3})


def test_models_and_results_pass_through_a_process_with_an_empty_cache(tmp_path, monkeypatch):
    serial = symgen.lyapunov(henon_map, 500)
    expected = symgen.lyapunov(henon_map, 1000).exponents
    monkeypatch.setenv("SYMGEN_CACHE_DIR", str(tmp_path))
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert_array_equal(pool.submit(serial.extend, 500).result().exponents, expected)
        assert_array_equal(
            pool.submit(symgen.lyapunov, henon_map, 1000).result().exponents, expected
        )


def table(result):
    return [line.split() for line in repr(result).split("\n\n")[1].splitlines()[1:]]


def test_the_table_has_two_digits_of_the_error():
    result = symgen.lyapunov(van_der_pol, 1e4)
    assert repr(result).startswith("van_der_pol over time 10000 (polar, ")
    assert table(result) == [
        [str(i + 1), f"{result.exponents[i]:.4f}", f"{result.errors[i]:.4f}"] for i in range(2)
    ]


@pytest.mark.parametrize("rate", [-1e15, -1, 0, 1e-20])
def test_the_table_at_any_scale(rate):
    result = symgen.lyapunov(polynomial_rate(), 10 / abs(rate or 1), parameters={"b": rate})
    [(_, exponent, error)] = table(result)
    assert float(exponent) == pytest.approx(rate, rel=1e-6, abs=0)
    assert float(error) <= 1e-6 * abs(rate)
    assert len(exponent) < 16


def test_a_note_on_many_exponents_stays_short():
    scattered = np.arange(100) % 4 > 0
    assert statistical_notes(scattered, np.zeros(100, bool)) == [
        "Exponents 2 to 4, 6 to 8, 10 to 12, 14 to 16 and 63 more cannot be told from zero."
    ]


def test_a_name_stays_text():
    name = "<script>$a$ [red]\x1b[2J"
    model = symgen.iterated_map({x: sp.Symbol("k") * x * (1 - x)}, initial=[0.3], name=name)
    result = symgen.lyapunov(model, 100, parameters={"k": 4})
    assert "\x1b" not in repr(result)
    assert "<script>$a$ [red]" in repr(result)
    assert "&lt;script&gt;<span>$</span>a<span>$</span>" in result._repr_html_()


def test_a_very_fast_exponent_leaves_the_first_its_digits():
    rows = summary.rows(np.array([0.0019, -6.9e6]), np.array([0.0066, 1.2e4]), 0)
    assert rows[0] == ("1", "0.0019", "0.0066")

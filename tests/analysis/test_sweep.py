"""`sweep` against single runs and known exponents, and what it refuses."""

import _thread
import json
import threading

import numpy as np
import pandas as pd
import pytest
import sympy as sp
import xarray as xr

import symgen
from symgen import ModelError, limits
from symgen.analysis.ensemble import chunks
from symgen.analysis.ensemble.points import Points
from symgen.analysis.ensemble.results import Results
from symgen.models.duffing import model as duffing
from symgen.models.henon_heiles import model as henon_heiles
from symgen.models.lorenz import model as lorenz
from symgen.models.standard_map import model as standard_map

x, k, index = sp.symbols("x k index")
# With index = 0 the exponent is k. With k = 0, x = 1 / (1 / x0 - index t) escapes.
growth = symgen.first_order({x: k * x + index * x**2}, parameters={index: 0}, initial={x: 1})

STEPS = {"taylor": None, "dop853": None} | dict.fromkeys(
    ["rk4", "symplectic4", "symplectic6", "symplectic4+rk3"], 0.01
)
# Each pair costs two builds. Every method meets an adaptive and a symplectic integrator.
INTEGRATORS = {
    "habib-ryne": ["taylor", "dop853", "symplectic6", "symplectic4+rk3"],
    "polar": ["taylor", "rk4", "symplectic4"],
    "qr": ["taylor", "dop853", "symplectic6"],
}
PAIRS = [(method, integrator) for method in INTEGRATORS for integrator in INTEGRATORS[method]]


@pytest.mark.parametrize(("method", "integrator"), PAIRS)
def test_agrees_with_single_runs(method, integrator):
    # habib-ryne has a Taylor series for one degree of freedom only.
    model = duffing if (method, integrator) == ("habib-ryne", "taylor") else henon_heiles
    step = STEPS[integrator]
    options = {"method": method, "integrator": integrator, "start": 0.5, "transient": 1}
    options |= {"step": step} if step else {"tol": 1e-12}
    starts = np.linspace(0.1, 0.45, 11)
    singles = [symgen.lyapunov(model, 8, initial={"x": x0}, **options) for x0 in starts]
    result = symgen.sweep(model, 8, over={"x": starts}, **options)
    assert np.allclose(result["exponents"], [s.exponents for s in singles], rtol=0, atol=1e-9)
    assert np.allclose(result["errors"], [s.errors for s in singles], rtol=0, atol=1e-8)
    assert (result.attrs["method"], result.attrs["integrator"]) == (method, integrator)


def test_a_grid_has_a_dimension_for_each_name_in_order():
    over = {"x_dot": [0.0, 0.3], "a": [0.1, 0.2, 0.4]}
    result = symgen.sweep(duffing, 10, over=over, parameters={"gamma": 0.1})
    assert result["exponents"].dims == result["errors"].dims == ("x_dot", "a", "index")
    assert result["status"].dims == ("x_dot", "a")
    assert (result["status"] == "ok").all()
    single = symgen.lyapunov(
        duffing, 10, parameters={"gamma": 0.1, "a": 0.2}, initial={"x_dot": 0.3}
    )
    assert np.allclose(
        result["exponents"].sel(x_dot=0.3, a=0.2), single.exponents, rtol=0, atol=1e-8
    )
    assert np.allclose(result["exponents"].sum("index"), -0.1)


def test_every_form_of_a_table_gives_a_run_for_each_row(tmp_path):
    table = pd.DataFrame({"k": [-2, 0.5, 0.25], "x": [1, 2, 3]})
    table.to_csv(tmp_path / "p.csv", sep=";", decimal=",", index=False, encoding="utf-16")
    forms = ({k: table["k"], x: (1, sp.Integer(2), 3)}, table, table.to_records(index=False))
    for points in (*forms, tmp_path / "p.csv", str(tmp_path / "p.csv")):
        result = symgen.sweep(growth, 3, points=points)
        assert result["exponents"].dims == ("point", "index")
        assert result["x"].values.tolist() == [1, 2, 3]
        assert np.allclose(result["exponents"][:, 0], table["k"])


def test_labels_are_carried_along_in_every_form_of_a_table(tmp_path):
    table = pd.DataFrame({"note": ["fast", None, "007"], "k": [-2, 0.5, 0.25], "id": [7, 8, 9]})
    table.to_csv(tmp_path / "p.csv", index=False)
    for points in (table, dict(table), table.to_records(index=False), tmp_path / "p.csv"):
        with pytest.raises(ModelError, match=r"as a label: with labels=\['note'\]"):
            symgen.sweep(growth, 3, points=points)
        result = symgen.sweep(growth, 3, points=points, labels=["note", "id"])
        assert result.coords["note"].values.tolist() == ["fast", "", "007"]
        assert result.coords["id"].values.tolist() == ["7", "8", "9"]
        assert np.allclose(result["exponents"][:, 0], table["k"])


def test_a_failure_belongs_to_its_point_alone():
    starts = np.array([-1, 0.5, 0.1, 1, -0.5] * 5)
    result = symgen.sweep(growth, 4, points={x: starts}, parameters={k: 0, index: 1})
    escapes = starts > 0.25
    assert set(result["status"].values[escapes]) <= {"escaped", "collapsed"}
    assert (result["status"][~escapes] == "ok").all()
    assert result["exponents"][escapes].isnull().all()
    assert result["errors"][escapes].isnull().all()
    assert np.allclose(result["duration"], np.where(escapes, 1 / starts, 4), rtol=1e-4)
    exact = -2 * np.log(1 - 4 * starts[~escapes]) / 4
    assert np.allclose(result["exponents"][~escapes, 0], exact)


@pytest.mark.parametrize("start", [-sp.sqrt(k + 1), -sp.sqrt(sp.gamma(k + 2) / sp.gamma(k + 1))])
def test_a_start_follows_the_swept_parameter(start):
    rates = np.array([-0.5, 1, 2, -1.5])
    result = symgen.sweep(growth, 1, over={k: rates}, parameters={index: 1}, initial={x: start})
    assert result["status"].values.tolist() == ["ok", "ok", "ok", "undefined"]
    rates, x0 = rates[:3], -np.sqrt(rates[:3] + 1)
    exact = rates - 2 * np.log(1 - x0 * np.expm1(rates) / rates)
    assert np.allclose(result["exponents"][:3, 0], exact)


def test_a_swept_name_that_the_result_needs_gives_way():
    result = symgen.sweep(growth, 1, over={index: [0, 0.1]}, parameters={k: -1})
    assert result["exponents"].dims == ("index_", "index")


def test_workers_and_chunks_change_no_bit(monkeypatch):
    over = {"a": np.linspace(0.3, 0.5, 7), "x": np.linspace(-1, 1, 9)}
    alone = symgen.sweep(duffing, 500, over=over, workers=1)
    assert (alone["exponents"] > 0.05).any()
    xr.testing.assert_identical(symgen.sweep(duffing, 500, over=over, workers=3), alone)
    monkeypatch.setattr(chunks, "GRAIN", 3)
    xr.testing.assert_identical(symgen.sweep(duffing, 500, over=over, workers=2), alone)


def test_a_map():
    result = symgen.sweep(standard_map, 20_000, over={"K": [20, 50]}, initial=[1, 2])
    assert np.allclose(result["exponents"][:, 0], np.log([10, 25]), rtol=0.02)  # Chirikov


def test_an_indicator_takes_the_place_of_the_exponents():
    # At this energy the first start is regular and the second chaotic.
    points = {"y": [0.1, -0.25], "px": [0.49058, 0.42081]}
    result = symgen.sweep(
        henon_heiles, 2000, points=points, initial={"x": 0, "py": 0}, indicator="sali"
    )
    assert list(result.data_vars) == ["sali", "status", "duration"]
    assert result["sali"].dims == ("point",)
    assert result["sali"][0] > 1e-3 > 1e-8 > result["sali"][1]


def test_count():
    assert symgen.sweep(duffing, 1, over={"a": [0, 1, 2]}, count=1)["exponents"].shape == (3, 1)


def test_precision_stops_each_orbit_when_it_is_met():
    # Without the drive the orbit settles at once. With it, it is chaotic.
    result = symgen.sweep(duffing, 5000, over={"a": [0, 0.4]}, transient=100, precision=1e-3)
    assert result["status"].values.tolist() == ["ok", "capped"]
    assert result["duration"][0] < result["duration"][1] == 5000
    assert (result["errors"][0] < 1e-3).all()
    assert result["exponents"][1, 0] > 0.05


def test_the_result_records_how_it_was_made():
    result = symgen.sweep(growth, 2, over={k: [1]}, initial={x: k / 2}, transient=1, tol=1.1e-9)
    assert result.attrs["equations"] == "dx/dt = index*x**2 + k*x"
    assert json.loads(result.attrs["parameters"]) == {"index": 0}
    assert json.loads(result.attrs["initial"]) == {"x": "k/2"}
    assert [result.attrs[name] for name in ("duration", "transient", "tol")] == [2, 1, 1.1e-9]
    assert "auto" not in (result.attrs["method"], result.attrs["integrator"])
    assert result.attrs["symgen_version"] == symgen.__version__
    assert result.attrs["sympy_version"] == sp.__version__


def test_ctrl_c_stops_the_threads_in_mid_orbit(monkeypatch):
    def take_and_interrupt(*args):
        threading.Timer(0.2, _thread.interrupt_main).start()
        return take(*args)

    take = chunks._take
    monkeypatch.setattr(chunks, "_take", take_and_interrupt)
    with pytest.raises(KeyboardInterrupt):
        symgen.sweep(duffing, 1e10, over={"a": [0.4]})
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("symgen")]


def test_the_running_order_visits_each_point_once():
    for size in range(1, 400):
        points = Points({"a": np.arange(size)}, is_grid=True)
        assert sorted(points[range(size)]["a"]) == list(range(size))


def test_a_chunk_samples_the_whole_sweep():
    points = Points({"a": np.linspace(0, 1, 10_000)}, is_grid=True)
    for start in range(0, 10_000, 400):
        assert 0.4 < np.mean(points[range(start, start + 400)]["a"] < 0.5) < 0.6


def test_missing_stretches():
    results = Results(Points({"a": np.arange(10)}, is_grid=True))
    for span in (range(2, 4), range(4, 5), range(7, 9)):
        results.add(span, {"duration": np.ones(len(span))})
    assert results.missing() == [range(0, 2), range(5, 7), range(9, 10)]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({}, "either `over`, a grid, or `points`"),
        ({"over": {"a": [1]}, "points": {"a": [1]}}, "either `over`"),
        ({"over": {}}, "at least one"),
        ({"over": [1, 2]}, "must map"),
        ({"over": {"omgea": [1]}}, "Did you mean 'omega'"),
        ({"over": {"a": [1], sp.Symbol("a"): [2]}}, "twice"),
        ({"over": {"a": 1}}, "use `parameters` or `initial`"),
        ({"over": {"a": "0:1:5"}}, "must be a list"),
        ({"over": {"a": {1, 2}}}, "must be a list"),
        ({"over": {"a": np.ones((2, 2))}}, "one-dimensional"),
        ({"over": {"a": []}}, "no values"),
        ({"over": {"a": [1, np.nan]}}, "value 2 of 'a'"),
        ({"over": {"a": [1, "2"]}}, "value 2 of 'a'"),
        ({"over": {"a": [1, 2j]}}, "value 2 of 'a'"),
        ({"over": {"a": [1]}, "parameters": {"a": 2}}, "both swept and set"),
        ({"over": {"x": [1]}, "initial": {"x": 2}}, "both swept and set"),
        ({"points": {"a": [1, 2], "x": [1]}}, "'a' has 2, 'x' has 1"),
        ({"points": {"a": [1, 2], "id": ["b"]}, "labels": "id"}, "'a' has 2, 'id' has 1"),
        ({"points": {"a": [1]}, "labels": "id"}, "no column 'id'"),
        ({"points": {"id": ["b"]}, "labels": "id"}, "at least one parameter"),
        ({"points": {"a": [1], "id": "b"}, "labels": "id"}, "a text for each point"),
        ({"points": {"a": [1], "id": ["b\0"]}, "labels": "id"}, "not valid text"),
        ({"points": {"a": [1], "x": [1]}, "labels": "x"}, "cannot be a label"),
        ({"points": {"a": [1]}, "labels": True}, "name of a column"),
        ({"over": {"a": [1]}, "labels": "id"}, "a grid has none"),
        ({"over": {"a": [1]}, "workers": 0}, "workers must be"),
        ({"over": {"a": [1]}, "workers": 1.5}, "workers must be"),
        ({"over": {"a": [1]}, "workers": 2, "client": object()}, "not both"),
        ({"over": {"a": [1]}, "client": object()}, "client must be"),
        ({"over": {"a": [1]}, "checkpoint": True}, "path of a folder"),
        ({"over": {"a": [1]}, "tol": -1}, "tol"),
        ({"over": {"a": [1]}, "integrator": "symplectic4+rk3", "step": 1, "method": "qr"}, "serve"),
        ({"over": dict.fromkeys(["a", "x", "omega"], range(10_000))}, "1,000,000,000,000 points"),
        ({"over": {"a": range(10**30)}}, "the limit is"),
    ],
)
def test_refusals(keywords, message):
    with pytest.raises(ModelError, match=message):
        symgen.sweep(duffing, 1, **keywords)


def test_the_limit_counts_exponents(monkeypatch):
    monkeypatch.setattr(limits, "MAX_SWEEP_EXPONENTS", 30)
    with pytest.raises(ModelError, match=r"the limit is 10\..*`count`"):
        symgen.sweep(lorenz, 1, over={"rho": range(11)})

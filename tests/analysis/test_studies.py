"""What the one engine gives to every study, and runs backwards."""

import math

import numpy as np
import pytest
import sympy as sp
from scipy.special import mathieu_a, mathieu_b

import symgen
from symgen.models import henon_heiles, logistic, lorenz, lorenz96

t, x, y, a, q, w = sp.symbols("t x y a q w")
MATHIEU = symgen.first_order(
    {x: y, y: (2 * q * sp.cos(2 * t) - a) * x}, initial=[0, 0], period=sp.pi
)
AGEING = symgen.first_order({x: a * t * x}, parameters={a: 1}, initial=[1])


def test_the_logistic_diagram_doubles():
    rs = np.array([2.9, 3.1, 3.44, 3.46, 3.54, 3.55])
    points = symgen.section(logistic.model, 32, over={"r": rs}, transient=20_000)
    assert points.x.dims == ("r", "crossing")
    assert [len({*row}) for row in points.x.values.round(9)] == [1, 2, 2, 4, 4, 8]
    assert float(points.x[1].max()) == pytest.approx((4.1 + math.sqrt(4.1 * 0.1)) / 6.2)
    exponents = symgen.sweep(logistic.model, 1000, over={"r": rs})
    ax = symgen.plot_bifurcation(points, exponents=exponents)
    assert len(ax.figure.axes) == 2
    np.testing.assert_array_equal(ax.lines[0].get_ydata(), points.x.values.ravel())


def test_each_orbit_has_its_status():
    points = symgen.section(logistic.model, 40, over={"r": [2, 5]})
    assert points.status.values.tolist() == ["ok", "escaped"]
    assert np.isnan(points.x[1, -1])


@pytest.mark.parametrize("depth", [1, 3])
def test_the_edges_of_the_mathieu_tongues(depth):
    edges = [mathieu_a(0, depth), *(f(n, depth) for n in (1, 2) for f in (mathieu_b, mathieu_a))]
    chart = symgen.floquet(MATHIEU, over={a: edges}, parameters={q: depth})
    traces = np.trace(chart.monodromy.values, axis1=1, axis2=2)
    np.testing.assert_allclose(traces, [2, -2, -2, 2, 2], atol=1e-8)
    beside = symgen.floquet(MATHIEU, over={a: np.add(edges, 1e-4), q: [depth]})
    assert (beside.exponents[:, 0, 0] > 1e-6).values.tolist() == [False, True, False, True, False]


def test_a_swept_period():
    model = symgen.first_order({x: sp.cos(w * t) - x}, initial=[0], period=2 * sp.pi / w)
    ws = np.array([1.0, 2, 3])
    points = symgen.section(model, 30, over={w: ws})
    np.testing.assert_allclose(points.x[:, -1], 1 / (1 + ws**2), rtol=1e-8)
    np.testing.assert_allclose(points.time[:, 0], 2 * np.pi / ws)
    chart = symgen.floquet(model, over={w: ws})
    np.testing.assert_allclose(chart.multipliers[:, 0], np.exp(-2 * np.pi / ws), rtol=1e-10)


def test_carry_shows_hysteresis():
    model = symgen.first_order({x: a + x - x**3}, initial=[0.01])
    up = np.linspace(-0.6, 0.6, 13)
    for values, way in (up, 1), (up[::-1], -1):
        result = symgen.sweep(model, 200, over={a: values}, carry=a, keep="state")
        assert (np.sign(result.x) == np.sign(values - way * 2 / 27**0.5)).all()
        np.testing.assert_allclose(result.x**3 - result.x, values, atol=1e-8)


def test_the_start_time_is_an_axis():
    begins = np.array([0.0, 1, 2])
    result = symgen.sweep(AGEING, 2, over={t: begins, a: [-1, 0.5]})
    np.testing.assert_allclose(result.exponents[..., 0], np.outer(begins + 1, [-1, 0.5]), rtol=1e-8)
    states = symgen.trajectory(AGEING, [3], over={t: begins})
    np.testing.assert_allclose(states.x[:, 0], np.exp((9 - begins**2) / 2), rtol=1e-8)


def test_a_checkpoint_resumes_a_section(tmp_path):
    call = {"over": {"rho": [28, 35, 40]}, "where": "z = rho - 1", "checkpoint": tmp_path}
    first = symgen.section(lorenz.model, 5, **call)
    np.testing.assert_allclose(first.z - first.rho, -1, atol=1e-10)
    assert symgen.section(lorenz.model, 5, workers=1, **call).identical(first)
    with pytest.raises(symgen.ModelError, match="checkpoint"):
        symgen.section(lorenz.model, 6, **call)


def test_a_start_at_fixed_energy():
    model = henon_heiles.model
    qx, qy, px, py = model.state
    momentum = sp.sqrt(sp.Rational(1, 4) - py**2 - qy**2 + 2 * qy**3 / 3)
    start = {qx: 0, px: momentum, py: 0.1}
    found = symgen.trajectory(model, [0, 5], over={qy: [0, 0.3, 0.9]}, initial=start)
    assert found.forbidden.values.tolist() == [0, 0, 1]
    energy = sp.lambdify(model.state, model.energy.subs(dict.fromkeys(model.parameters, 1)))
    np.testing.assert_allclose(energy(*(found[s.name][:2] for s in model.state)), 1 / 8, rtol=1e-8)


@pytest.mark.parametrize("model", [MATHIEU, lorenz96.model])
def test_a_backward_run_undoes_a_forward_one(model):
    given = {"parameters": {a: 1, q: 2}} if model is MATHIEU else {}
    first = np.linspace(1, 2, model.state_size)
    there = symgen.lyapunov(model, 1, initial=first, start=0.3, count=1, tol=1e-13, **given)
    back = symgen.lyapunov(model, -1, initial=there.state, start=1.3, count=1, tol=1e-13, **given)
    np.testing.assert_allclose(back.state, first, rtol=1e-9)


def test_backward_exponents_are_per_unit_of_elapsed_time():
    result = symgen.lyapunov(AGEING, -2, start=3)
    assert result.exponents[0] == pytest.approx(-2)
    assert result.extend(-1).exponents[0] == pytest.approx(-1.5)
    times = np.array([3, 2, -1.0])
    orbit = symgen.trajectory(AGEING, times, start=3)
    np.testing.assert_allclose(orbit.x, np.exp((times**2 - 9) / 2), rtol=1e-7)
    with pytest.raises(symgen.ModelError, match="map cannot be run backwards"):
        symgen.lyapunov(logistic.model, -5)


def test_local_exponents():
    local = symgen.local_exponents(AGEING, 4, 1)
    np.testing.assert_allclose(local.exponents[:, 0], local.time - 0.5, rtol=1e-8)
    local = symgen.local_exponents(logistic.model, 20, 1)
    slopes = np.log(abs(4 - 8 * local.x.values[:-1]))
    np.testing.assert_allclose(local.exponents[1:, 0], slopes, atol=1e-12)
    local = symgen.local_exponents(lorenz.model, 10, 0.5)
    np.testing.assert_allclose(local.exponents.sum("index"), -41 / 3, rtol=1e-6)


def test_a_checkpoint_resumes_a_chart(tmp_path):
    call = {"over": {a: [-1, -4]}, "parameters": {q: 0}, "checkpoint": tmp_path}
    symgen.floquet(MATHIEU, **call)
    np.testing.assert_allclose(symgen.floquet(MATHIEU, **call).exponents, [[1, -1], [2, -2]])


def test_a_checkpoint_does_not_outlive_the_patience(tmp_path):
    call = {"over": {"rho": [28, 35]}, "where": "z = rho - 1", "checkpoint": tmp_path}
    assert (symgen.section(lorenz.model, 5, patience=1, **call).status == "unreached").all()
    with pytest.raises(symgen.ModelError, match="patience"):
        symgen.section(lorenz.model, 5, **call)


def test_each_orbit_of_a_chart_must_be_in_step_with_its_drive():
    model = symgen.first_order({x: (q * sp.cos(w * t) - 1) * x}, initial=[1])
    with pytest.warns(UserWarning, match="do not repeat"):
        chart = symgen.floquet(model, 2 * sp.pi, over={q: [0, 1], w: [0.7, 1, 2, 2.5]})
    assert chart.closes.values.tolist() == [[1, 1, 1, 1], [0, 1, 1, 0]]
    np.testing.assert_allclose(chart.exponents.values[chart.closes == 1], -1)


def test_a_stored_chart_is_drawn_as_it_was(tmp_path):
    chart = symgen.floquet(MATHIEU, over={a: [-1, 0.5, 1], q: [0, 1]})
    symgen.save_sweep(chart, tmp_path / "chart.nc")
    for result in chart, symgen.load_sweep(tmp_path / "chart.nc"):
        assert symgen.plot_sweep(result).collections[0].cmap.name == "growth"

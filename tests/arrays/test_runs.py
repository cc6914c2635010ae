"""Each function that users call, on models of families."""

import json
import pickle
import subprocess
import sys
from functools import cache

import numpy as np
import pytest
import sympy as sp
from arrays.kinds import A, case, flow, p, q, t, tangent_map, x, y
from click.testing import CliRunner
from matplotlib import pyplot
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.integrate import solve_ivp

import symgen
from symgen.cli import main
from symgen.models import coupled_maps, fput, kuramoto, lorenz96


def weather(time, z, F=8):
    return (np.roll(z, -1) - np.roll(z, 2)) * np.roll(z, 1) - z + F


def start_of(sites):
    return 8 + np.sin(np.arange(sites) ** 2.0)


def solved(rates, start, times, **options):
    span = (0, times[-1])
    return solve_ivp(rates, span, start, "DOP853", times, rtol=1e-13, atol=1e-13, **options)


def test_lorenz96_has_the_published_dimension():
    """Lorenz and Emanuel (1998) give 13 positive exponents and a dimension of 27.1."""
    result = symgen.lyapunov(lorenz96.model, 3000, transient=20, step=0.02)
    assert result.kaplan_yorke == pytest.approx(27.1, abs=0.15)
    assert (result.exponents > 0.015).sum() == 13 and result.verdict == "chaotic"
    assert result.exponents.sum() == pytest.approx(-40, abs=0.01)
    assert result.kolmogorov_sinai == pytest.approx(result.exponents[:13].sum(), abs=0.01)
    text = repr(result)
    assert "Kolmogorov-Sinai entropy: 10." in text and "..." in text and text.count("\n") < 32
    assert symgen.lyapunov(lorenz96.model, 300, count=5, step=0.02).kolmogorov_sinai is None
    [dots] = symgen.plot_spectrum(result).containers
    assert_array_equal(dots.lines[0].get_ydata(), result.exponents)
    pyplot.close("all")


@pytest.mark.parametrize(("sites", "count"), [(20001, 2), (3200, 16), (230, 230)])
@pytest.mark.parametrize(("stepping", "error"), [({"step": 0.0025}, 1e-10), ({}, 1e-7)])
def test_large_frames_follow_householders_qr_on_any_workers(sites, count, stepping, error):
    """Long lines go tile by tile. The volumes are those of the frame that the run began with."""
    model, options = lorenz96.ring(sites), {"count": count, **stepping}
    one, *others = (symgen.lyapunov(model, 0.2, workers=n, **options) for n in (1, 2, 5))
    for other in others:
        assert_array_equal(other.exponents, one.exponents)
        assert_array_equal(other.state, one.state)
    frame = symgen.lyapunov(model, 1e-300, **options)._run.orbit["columns"][:, 2:]
    steps = 80 if stepping else 320  # for the adaptive run, so short that they are exact
    ring = case("stencil-periodic", 7)._replace(rates=weather)
    moved = [
        flow(ring, start_of(sites) + 1e-30j * column, 0.2 / steps, steps).imag / 1e-30
        for column in frame
    ]
    heights = abs(np.linalg.qr(np.array(moved).T).R.diagonal())
    assert_allclose(one.exponents, np.sort(np.log(heights))[::-1] / 0.2, rtol=0, atol=error)


@pytest.mark.parametrize("is_sparse", [False, True])
def test_an_adaptive_network_is_the_same_on_any_number_of_workers(is_sparse):
    n, rng = 300, np.random.default_rng(0)
    i, j = sp.Idx("i", n), sp.Idx("j", n)
    matrix = rng.normal(size=(n, n)) * (rng.random((n, n)) < (0.05 if is_sparse else 1))
    matrix *= 3 / np.linalg.norm(matrix, axis=1).mean()
    model = symgen.first_order({x[i]: -x[i] + sp.Sum(A[i, j] * sp.tanh(x[j]), j)})
    options = {
        "initial": start_of(n) - 8,
        "parameters": {A: sparse.coo_array(matrix) if is_sparse else matrix},
    }
    one, many = (symgen.lyapunov(model, 2, count=30, workers=w, **options) for w in (1, 3))
    assert_array_equal(many.exponents, one.exponents)
    expected = solved(lambda _, z: matrix @ np.tanh(z) - z, options["initial"], [2]).y[:, -1]
    assert_allclose(one.state, expected, rtol=0, atol=1e-8)
    assert (sparse.csr_array(one.parameters["A"]).toarray() == matrix).all()
    shorter = pickle.loads(pickle.dumps(symgen.lyapunov(model, 1.3, count=30, **options)))
    assert_allclose(shorter.extend(0.7).exponents, one.exponents, rtol=1e-12)


@cache
def short_chain():
    known, start = case("chain-free", 3), np.random.default_rng(0).uniform(-0.7, 0.7, 6)
    return known, start, flow(known, start, 0.02, 20), tangent_map(known, start, 0.02, 20)


@pytest.mark.parametrize(
    "options",
    [
        {"integrator": "symplectic4", "step": 0.002},
        {"integrator": "symplectic6", "step": 0.01},
        {"tol": 1e-12},
    ],
)
def test_a_hamiltonian_needs_half_the_columns(options):
    known, start, end, expected = short_chain()
    method = "polar" if "tol" in options else "qr"
    result = symgen.lyapunov(known.model, 0.4, initial=start, method=method, **options)
    assert_allclose(result.state, end, rtol=0, atol=1e-7)
    assert_allclose(result.exponents, -result.exponents[::-1], rtol=0, atol=1e-10)
    if method == "qr":
        frame = symgen.lyapunov(known.model, 1e-300, initial=start, method=method, **options)
        expected = np.diag(
            np.linalg.qr(expected @ frame._run.orbit["columns"][:, 2:].T).R.diagonal()
        )
    heights = np.linalg.svd(expected, compute_uv=False)[:3]
    assert_allclose(result.exponents[:3], np.sort(np.log(heights))[::-1] / 0.4, atol=1e-6)
    assert result.energy_drift < 1e-10


def test_damping_and_scales_in_si_units():
    """Masses on springs, whose exponents are all -gamma/2."""
    i, (m, k, gamma) = sp.Idx("i", 12), sp.symbols("m k gamma")
    H = sp.Sum(p[i] ** 2 / (2 * m) + k * (q[i + 1] - q[i]) ** 2 / 2 + k * q[i] ** 2 / 2, i)
    model = symgen.hamiltonian(
        H,
        q[i],
        p[i],
        damping=gamma,
        boundary="periodic",
        parameters={m: 1e-25, k: 10, gamma: 1e12},
        initial={q: 1e-10 * sp.KroneckerDelta(i, 3), p: 0},
        scales={q: 1e-10, p: 1e-10 * sp.sqrt(m * k)},
    )
    result = symgen.lyapunov(model, 2e-10)
    assert_allclose(result.exponents, -5e11, rtol=0.02)
    assert result.exponents.sum() == pytest.approx(-12e12, rel=1e-9)
    assert result.verdict == "stable" and result.steps < 20_000


def test_a_trajectory_has_a_dimension_for_each_index():
    known, times = case("plane-free", 6), np.linspace(0, 1, 5)
    starts = np.random.default_rng(0).uniform(-1, 1, (3, 25))
    orbits = symgen.trajectory(known.model, times, initial=starts, tol=1e-12)
    assert [orbits[name].dims[2:] for name in "xuy"] == [("i", "j"), (), ("j",)]
    assert orbits["j"].values.tolist() == [1, 2, 3, 4, 5, 6]
    expected = solved(known.rates, starts[2], times).y
    assert_allclose(orbits["x"].sel(orbit=2, i=1, j=1), expected[6], rtol=0, atol=1e-10)
    assert_allclose(orbits["y"].sel(orbit=2), expected[19:].T, rtol=0, atol=1e-10)
    given = {x: starts[2, :18].reshape(3, 6), "u": starts[2, 18], y: 0}
    given |= {y[n]: value for n, value in enumerate(starts[2, 19:], 1)}
    orbit = symgen.trajectory(known.model, times, initial=given, tol=1e-12)
    assert_array_equal(orbit["x"], orbits["x"][2])

    [mesh] = symgen.plot_trajectory(orbit, y).collections
    assert_array_equal(mesh.get_array(), orbit["y"])
    [curve] = symgen.plot_trajectory(orbit, "u", x[1, 1]).lines
    assert_array_equal(curve.get_ydata(), orbit["x"].sel(i=1, j=1))
    with pytest.raises(symgen.ModelError, match="one orbit"):
        symgen.plot_trajectory(orbits)
    pyplot.close("all")


def test_a_front_sets_off_from_sites_that_are_exactly_zero():
    i = sp.Idx("i", 400)
    model = symgen.first_order(
        {x[i]: x[i + 1] - 2 * x[i] + x[i - 1] + x[i] * (1 - x[i])}, boundary="free"
    )
    found = symgen.trajectory(model, [100], initial={x: 0, x[0]: 1})["x"][0]

    def rates(_, z):
        return np.diff(np.pad(z, 1, "edge"), 2) + z * (1 - z)

    expected = flow(case("stencil-free", 7)._replace(rates=rates), np.eye(400)[0], 0.01, 10_000)
    assert 0.4 < expected.mean() < 0.6
    assert_allclose(found, expected, rtol=0, atol=1e-5)


def test_a_sum_over_the_others_keeps_its_digits_beside_a_large_site():
    i, j = sp.Idx("i", 4), sp.Idx("j", 4)
    model = symgen.iterated_map({x[i]: sp.Sum((1 - sp.KroneckerDelta(i, j)) * sp.exp(x[j]), j)})
    found = symgen.trajectory(model, [1], initial=[45, 0, 1, 2])["x[0]"]
    assert_allclose(found, 1 + np.e + np.e**2, rtol=1e-15)


def test_a_narrow_pulse_is_not_leapt():
    i = sp.Idx("i", 9)
    model = symgen.first_order({x[i]: sp.exp(-(((t - 50 - i) / 0.01) ** 2))}, initial={x: 0})
    assert_allclose(symgen.trajectory(model, [100])["x"], 0.01 * np.sqrt(np.pi), rtol=1e-7)


def test_a_section_on_an_entry_and_on_a_sum():
    i, model = sp.Idx("i", 12), lorenz96.ring(12)
    for where, surface in [
        (x[3] - 2, lambda z: z[3] - 2),
        (sp.Eq(sp.Sum(x[i], i), 30), lambda z: z.sum() - 30),
    ]:

        def event(_, z, surface=surface):
            return surface(z)

        event.direction = 1
        points = symgen.section(model, 2, where=where, tol=1e-13)
        expected = solved(weather, start_of(12), [float(points["time"][-1]) + 0.01], events=event)
        assert_allclose(points["time"], expected.t_events[0], rtol=0, atol=1e-7)
        assert_allclose(points["x"], expected.y_events[0], rtol=0, atol=1e-6)
    assert len(symgen.plot_section(points, "x[0]", x[5]).lines) == 1
    pyplot.close("all")


def test_indicators_are_those_of_the_twin():
    model, names = coupled_maps.lattice(5), ["sali", "gali4", "megno", "fli"]
    found, expected = (symgen.indicators(m, 30, names) for m in (model, symgen.written_out(model)))
    for name in names:
        assert_allclose(found[name], expected[name], rtol=1e-7)


def test_a_sweep_is_its_single_runs(tmp_path):
    model, options = lorenz96.model, {"count": 3, "step": 0.01}
    over = {"F": [0.5, 8], x[2]: [1.0, 2.0, 3.0]}
    found = symgen.sweep(model, 4, over=over, checkpoint=tmp_path, **options)
    single = symgen.lyapunov(model, 4, parameters={"F": 0.5}, initial={"x[2]": 3}, **options)
    assert_array_equal(found["exponents"].sel({"F": 0.5, "x[2]": 3}), single.exponents)
    symgen.save_sweep(found, tmp_path / "ring.nc")
    assert symgen.load_sweep(tmp_path / "ring.nc").identical(found)
    for other, start in [(lorenz96.ring(41), None), (model, {x: start_of(40)[::-1]})]:
        with pytest.raises(symgen.ModelError, match="checkpoint"):
            symgen.sweep(other, 4, over=over, initial=start, checkpoint=tmp_path, **options)


def test_oscillators_lock_where_kuramoto_says():
    """All at one phase, with no spread of frequencies, have the exponents 0 and -K."""
    i, j, K = sp.Idx("i", 2000), sp.Idx("j", 2000), sp.Symbol("K")
    rate = 1 + K / 2000 * sp.Sum(sp.sin(x[j] - x[i]), j)
    model = symgen.first_order({x[i]: rate}, angles=x, initial={x: sp.sin(i) / K})
    found = symgen.sweep(model, 50, over={K: [1, 3]}, transient=100, count=2)
    assert_allclose(found["exponents"], [[0, -1], [0, -3]], atol=1e-6)
    assert (
        symgen.lyapunov(kuramoto.model, 200, transient=200, count=2, parameters={K: 2}).verdict
        == "regular"
    )


def test_a_drive_and_an_escape():
    u, v, i = *sp.symbols("u v"), sp.Idx("i", 20)
    clock = symgen.first_order({u: v, v: -u}, initial=[0, 1])
    model = symgen.first_order(
        {x[i]: (u**2 - i / 10) * x[i] + x[i] ** 2}, drive=clock, initial={x: 0}
    )
    result = symgen.lyapunov(model, 20 * np.pi, transient=100 * np.pi, count=3)
    assert_allclose(result.exponents, [0.5, 0.4, 0.3], atol=1e-7)
    with pytest.raises(symgen.IntegrationError, match=r"x\[7\] = .* the largest") as caught:
        symgen.lyapunov(model, 50, initial={x[7]: 5}, count=3)
    assert caught.value.cause == "escaped"


def test_a_generated_module_takes_its_arrays_along(tmp_path):
    known = case("sparse", 9)
    module = symgen.generate(known.model, tmp_path, step=0.05)
    start = np.linspace(-1, 1, 9)
    expected = tangent_map(known, start, 0.05, 4)
    script = """
import sys, numpy, model
print(model.lyapunov(0.2, numpy.linspace(-1, 1, 9)).exponents.sum())
assert not {"symgen", "sympy", "scipy"} & {*sys.modules}
"""
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    assert float(printed) * 0.2 == pytest.approx(np.linalg.slogdet(expected)[1], abs=1e-10)
    alone = module.lyapunov(1, {"x": start}, {"A": np.zeros((9, 9))}, count=1)
    assert alone.exponents[0] == pytest.approx(-1, abs=1e-6)
    with pytest.raises(ValueError, match=r"shape \(9, 9\)"):
        module.lyapunov(1, start, {"A": np.eye(8)})
    with pytest.raises(ValueError, match="no values for 'x'"):
        module.lyapunov(1)


def test_a_long_chain_keeps_its_names():
    model = fput.chain(40)
    assert model.state_names[39:41] == ("q40", "p1")
    orbit = symgen.trajectory(model, [0, 1e-3], initial={"q1": 0.5, "p1": 0})
    assert list(orbit.data_vars) == ["q", "p"] and orbit["q1"][0] == orbit.q1[0] == 0.5
    assert float(orbit["p1"][1]) == pytest.approx(-2e-3 * (0.5 + 0.5**3), rel=2e-3)
    stopped = symgen.trajectory(model, [0, 9], until=sp.Symbol("t") > 1, step=0.1)  # written out
    assert stopped.attrs["stopped"] == "until" and "q40" in stopped.data_vars


def test_the_commands(tmp_path):
    def invoked(words):
        return CliRunner().invoke(main, words.split(), catch_exceptions=False).stdout

    record = json.loads(
        invoked("run lorenz96 --time 1 --step 0.01 --set x=3 --set x[1]=4 --workers 1 --json")
    )
    assert record["initial"]["x"][:3] == [3, 4, 3] and len(record["state"]["x"]) == 40
    invoked(f"section coupled_maps --count 3 -o {tmp_path}/maps.csv")
    assert "x[98],x[99]" in (tmp_path / "maps.csv").read_text()
    assert "delta_x[i - 2]" in invoked("derive lorenz96")

"""The symplectic integrators: order, structure, long runs, sweeps and refusals."""

import math

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import solve_ivp

import symgen
from symgen import IntegrationError, ModelError
from symgen.analysis.orbits.kernel import Kernel, Stop
from symgen.analysis.orbits.launch import starting_point
from symgen.models.core_halo import model as core_halo
from symgen.models.double_pendulum import model as double_pendulum
from symgen.models.henon_heiles import model as henon_heiles
from symgen.models.lorenz import model as lorenz
from symgen.models.van_der_pol import model as van_der_pol
from symgen.runtime.settings import Settings

t, x, y, p, q, c = sp.symbols("t x y p q c")
PAPER = "symplectic4+rk3"

relativistic = symgen.hamiltonian(
    sp.sqrt(1 + p**2) + x**4 / 4 + x * sp.cos(t), x, p, initial=[1, 0.5]
)
non_separable = symgen.hamiltonian(
    ((1 + y**2) * p**2 + q**2 + x**2 + y**2) / 2 + c * x * q * sp.cos(t),
    [x, y],
    [p, q],
    parameters={c: 0.3},
    initial=[0.5, 0.4, 0.3, -0.2],
)
FORMS = {"nystrom": core_halo, "separable": relativistic, "gauss": non_separable}


def exact(model, duration):
    """The state and the tangent map, by SciPy."""
    start, values = starting_point(model, None, None)
    size, perturbed = len(start), model.perturbed
    rates = sp.Matrix(model.rates).subs(dict(zip(model.parameters, values, strict=True)))
    jacobian = rates[:perturbed, :].jacobian(model.state[:perturbed])
    evaluate = sp.lambdify([model.time, model.state], [rates, jacobian])

    def slope(time, z):
        rate, matrix = evaluate(time, z[:size])
        return np.append(rate, matrix @ z[size:].reshape(perturbed, perturbed))

    first = np.append(start, np.eye(perturbed))
    last = solve_ivp(slope, (0, duration), first, "DOP853", rtol=3e-14, atol=1e-15).y[:, -1]
    return last[:size], last[size:].reshape(perturbed, perturbed)


def exact_exponents(model, duration):
    return np.log(np.linalg.svd(exact(model, duration)[1], compute_uv=False)) / duration


def stepped(model, integrator, step, duration, start=None):
    """The state and the tangent map."""
    settings = Settings(duration, 0.0, 0.0, "factors", model.perturbed, integrator, None, step)
    kernel = Kernel(model, settings)
    start, values = starting_point(model, start, None)
    orbits = kernel.new_orbits([start], [values])
    orbits["from_axes"] = True
    row = kernel.advance(orbits, [duration], Stop().flag)[0, 0]
    return row["state"], row["frame"].T @ (np.exp(row["row_logs"])[:, None] * row["product"])


def measured_order(run, expected, step):
    coarse, fine = (np.linalg.norm(run(h) - expected) for h in (step, step / 2))
    return math.log2(coarse / fine)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("order", "step"), [(4, 1 / 32), (6, 1 / 8)])
def test_order_of_the_orbit_and_the_columns(form, order, step):
    model = FORMS[form]
    for part, expected in enumerate(exact(model, 2)):
        found = measured_order(
            lambda h, part=part: stepped(model, f"symplectic{order}", h, 2)[part], expected, step
        )
        assert found == pytest.approx(order, abs=0.3)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("integrator", ["symplectic4", "symplectic6"])
def test_a_long_step_is_symplectic_and_the_columns_are_its_derivative(form, integrator):
    model, h, nudge = FORMS[form], 0.7, 1e-5
    size = model.perturbed
    matrix = stepped(model, integrator, h, h)[1]
    J = np.kron([[0, 1], [-1, 0]], np.eye(size // 2))
    assert abs(matrix.T @ J @ matrix - J).max() < 4e-15

    start = np.array(starting_point(model, None, None)[0])
    for column, shift in enumerate(nudge * np.eye(len(start))[:size]):
        ahead, behind = (stepped(model, integrator, h, h, start + s)[0] for s in (shift, -shift))
        assert (ahead - behind)[:size] / (2 * nudge) == pytest.approx(matrix[:, column], abs=2e-9)


@pytest.mark.parametrize(
    ("model", "method", "integrator", "order", "step"),
    [
        (van_der_pol, "polar", "symplectic4", 4, 1 / 128),  # with the volume as a variable
        (van_der_pol, "habib-ryne", PAPER, 3, 1 / 2048),
        (core_halo, "habib-ryne", PAPER, 3, 1 / 256),
        (core_halo, "habib-ryne", "symplectic6", 6, 1 / 16),
        (henon_heiles, "habib-ryne", "symplectic4", 4, 1 / 16),
        (henon_heiles, "habib-ryne", PAPER, 3, 1 / 64),
    ],
)
def test_order_of_the_exponents(model, method, integrator, order, step):
    def run(h):
        return symgen.lyapunov(model, 2, method=method, integrator=integrator, step=h).exponents

    assert measured_order(run, exact_exponents(model, 2), step) == pytest.approx(order, abs=0.3)


@pytest.mark.parametrize("model", [core_halo, van_der_pol])
def test_the_papers_orbit_takes_half_steps(model):
    result = symgen.lyapunov(model, 2, integrator=PAPER, step=1 / 64)
    assert (result.method, result.steps) == ("habib-ryne", 128)
    halves = symgen.lyapunov(model, 2, method="polar", integrator="symplectic4", step=1 / 128)
    assert result.state == pytest.approx(halves.state, abs=1e-13)


def test_the_papers_scheme_finds_van_der_pols_exponents():
    period = 2 * math.pi / 2.466
    result = symgen.lyapunov(van_der_pol, 1e4 * period, integrator=PAPER, step=period / 1000)
    assert np.all(abs(result.exponents - [0.09811, -6.8393]) < math.sqrt(10) * np.r_[0.002, 0.01])


@pytest.mark.parametrize("integrator", ["symplectic4", "symplectic6"])
def test_energy_error_is_no_larger_after_ten_million_steps(integrator):
    def worst(steps):
        """The largest error at 200 ends of steps, spread over the run."""
        times = 0.25 * np.linspace(0, steps, 201)
        z = symgen.trajectory(henon_heiles, times, integrator=integrator, step=0.25)
        energy = (z.px**2 + z.py**2 + z.x**2 + z.y**2) / 2 + z.x**2 * z.y - z.y**3 / 3
        return float(abs(energy - energy[0]).max())

    assert worst(10**7) < 2 * worst(10**5) < 1e-6


def test_gauss_legendre_keeps_a_quadratic_energy_to_rounding():
    model = symgen.hamiltonian(p**2 + x * p + x**2, x, p, initial=[1, 0])
    result = symgen.lyapunov(model, 2e5, integrator="symplectic4", step=0.2)
    assert abs(result.energy_drift) < 1e-10  # a million steps, each rounded


def test_a_mass_matrix_and_velocities_in_place_of_momenta():
    a, b, d = angles = [sp.Function(name)(t) for name in "abd"]
    u, v, w = (angle.diff(t) for angle in angles)
    kinetic = u**2 + v**2 + w**2 + u * v * sp.cos(a - b) + v * w * sp.cos(b - d)
    chain = symgen.lagrangian(
        kinetic + sum(map(sp.cos, angles)), angles, initial=[1, 2, 0, 0, 0, 1]
    )
    assert chain.mass is not None
    result = symgen.lyapunov(chain, 2, integrator="symplectic6", step=0.01)
    expected = symgen.lyapunov(chain, 2, integrator="dop853", tol=1e-13).exponents
    assert result.exponents == pytest.approx(expected, abs=1e-10)


SWEPT = [
    (van_der_pol, "polar", "symplectic4"),
    (van_der_pol, "habib-ryne", PAPER),
    (core_halo, "habib-ryne", PAPER),
    (non_separable, "qr", "symplectic6"),
]


@pytest.mark.parametrize(("model", "method", "integrator"), SWEPT)
def test_a_sweep_agrees_with_single_runs_and_no_orbit_feels_another(model, method, integrator):
    options = {"method": method, "integrator": integrator, "step": 0.004}
    starts = np.linspace(0.1, 2, 11)

    def swept(values):
        return symgen.sweep(model, 12, over={"x": values}, workers=1, **options).exponents.values

    together = swept(starts)
    assert np.array_equal(together, [swept([start])[0] for start in starts])
    singles = [symgen.lyapunov(model, 12, initial={"x": s}, **options).exponents for s in starts]
    assert together == pytest.approx(np.array(singles), abs=1e-9)


@pytest.mark.parametrize(("model", "method", "integrator"), SWEPT)
def test_output_times_do_not_change_a_run(model, method, integrator):
    options = {"method": method, "integrator": integrator, "step": 0.004}
    resumed = symgen.lyapunov(model, 7.001, **options).extend(30 - 7.001)
    assert np.array_equal(resumed.exponents, symgen.lyapunov(model, 30, **options).exponents)


@pytest.mark.parametrize(("method", "integrator"), [("polar", "symplectic4"), ("auto", PAPER)])
def test_stages_that_do_not_converge_are_an_error(method, integrator):
    options = {"method": method, "integrator": integrator, "step": 0.004}
    with pytest.raises(IntegrationError, match="Take a shorter step") as caught:
        symgen.lyapunov(van_der_pol, 5, initial={"x": 100}, **options)
    assert (caught.value.cause, caught.value.time) == ("unconverged", 0)

    mixed = symgen.sweep(van_der_pol, 5, over={"x": [1, 100, 2]}, **options)
    assert list(mixed.status) == ["ok", "unconverged", "ok"]
    assert np.array_equal(
        mixed.exponents[::2], symgen.sweep(van_der_pol, 5, over={"x": [1, 2]}, **options).exponents
    )


def test_equations_that_are_not_finite_are_not_blamed_on_the_step():
    with pytest.raises(IntegrationError) as caught:
        symgen.lyapunov(
            core_halo, 1, initial={"r": 0}, method="habib-ryne", integrator="symplectic6", step=0.1
        )
    assert caught.value.cause == "undefined"


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        (lorenz, {"integrator": "symplectic4"}, "no symplectic structure.*'radau' or 'rk4'"),
        (lorenz, {"integrator": "symplectic6"}, "no symplectic structure.*'radau' or 'rk4'"),
        (lorenz, {"integrator": PAPER}, "no symplectic structure.*'radau' or 'rk4'"),
        (core_halo, {"integrator": PAPER, "method": "qr"}, "'habib-ryne'.* or 'symplectic6'"),
        (double_pendulum, {"integrator": PAPER}, "'habib-ryne', which is ruled out.*'symplectic6'"),
        (core_halo, {"integrator": "symplectic4", "step": None}, "has a fixed step"),
        (core_halo, {"integrator": "symplectic4", "tol": 1e-6}, "no tolerance"),
    ],
)
def test_refused_before_anything_is_compiled(model, options, message, monkeypatch, tmp_path):
    monkeypatch.setenv("SYMGEN_CACHE_DIR", str(tmp_path))
    with pytest.raises(ModelError, match=message):
        symgen.lyapunov(model, 1, **{"step": 0.01, **options})
    assert not list(tmp_path.rglob("*.so"))

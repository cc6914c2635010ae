"""A removable 0/0, such as u/(1 - exp(-u)), against mpmath and SciPy."""

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from scipy.integrate import quad, solve_ivp
from scipy.special import expit, exprel
from sympy import besselj, cos, coth, exp, log, pi, sin, sinh, sqrt, tanh

import symgen
from symgen.analysis.orbits.kernel import Kernel, Stop
from symgen.analysis.orbits.settings import plan_for, run_settings
from symgen.codegen.plan import Plan
from symgen.codegen.source import write_source
from symgen.equations.seams import Seam, Unmended
from symgen.equations.sparse import gradients
from symgen.models.hodgkin_huxley import model as neuron
from symgen.symbolic.removable.mending import Mender, mended

t, u, w, x, y, px, py, a, b, c, which = sp.symbols("t u w x y px py a b c which", real=True)
VALUES = {a: sp.Rational(3, 4), b: sp.Rational(-5, 2), c: sp.S.Zero}
TENTH, TINY = sp.Rational(1, 10), sp.Rational(1, 10**30)
ALPHA = (u + 55) / 100 / (1 - exp(-(u + 55) / 10))
ROUNDED = 0.01 * (u + 55) / (1 - exp(-0.1 * (u + 55)))
R = sqrt(u**2 + c**2)


def form(written, zero=0, unit=1, exact=None):
    """What the user writes, where it is 0/0, the scale of u, and the same with no rounding."""
    return pytest.param(written, sp.S(zero), unit, exact or written, id=str(written)[:60])


COMPILED = [
    form(u / (1 - exp(-u))),
    form(ROUNDED, -55, 10, ALPHA),
    form((u - a) / (1 - exp(-(u - a) / b)), a, 2.5),
    form(a**2 * u / b * (2 - 3 * exp(-a * u / b)) / (1 - exp(-a * u / b)), 0, 3),
    form(u / 1e-30 / (exp(u / 1e-30) - 1), 0, 1e-30, u / TINY / (exp(u / TINY) - 1)),
    form((1 - cos(u)) / u**2),
    form((u - sin(u)) / u**3),
    form(log(1 + u) / u, 0, 0.1),
    form(besselj(1, u) / u),
    form(coth(u) - 1 / u),
    form(sin(R) / R),
    form(sin(3 * u) / sin(u), 5 * pi, 0.3),
    form((exp(c * u) - 1) / c, exact=u),
    form(u * (1 - exp(-c)) / c, exact=u),
]
OTHERS = [
    form(sp.expand(ROUNDED), -55, 10, ALPHA),
    form(ROUNDED.diff(u), -55, 10, ALPHA.diff(u)),
    form(sp.expand((u - a) / (1 - exp(-(u - a) / b))), a, 2.5),
    form((u - a) / (1 - exp(-0.1 * (u - a))), a, 10, (u - a) / (1 - exp(-TENTH * (u - a)))),
    form((u - a) / (exp(u / b) - exp(a / b)), a),
    form(u / (1 - exp(-u / (a + b)))),
    form((2**u - 1) / u),
    form(u**2 * exp(u) / (exp(u) - 1) ** 2),
    form(1 / u - 1 / (exp(u) - 1)),
    *(form(f(u) / u) for f in (tanh, sinh, sp.erf, sp.atan, sp.asinh)),
    *(form(f(u) / u, 0, 0.1) for f in (sp.tan, sp.asin, sp.atanh)),
    *(form((f(u) - f(0)) / u, 0, 0.1) for f in (sp.sech, sp.erfc, sp.acos, sp.sec, sp.cosh)),
    *(form((f(u + 2) - f(2)) / u, 0, 0.1) for f in (sp.acosh, sp.gamma, sp.loggamma, sqrt)),
    form(sp.besseli(2, u) / u**2),
    form(u / sinh(u)),
    form(u * coth(u)),
    form((u - pi / 2) * sp.tan(u), pi / 2, 0.3),
    form(cos(pi * u / 2) / (1 - u**2), 1, 0.3),
    form(cos(pi * u / 2) / (1 - u**2), -1, 0.3),
    form((u**5 - 1) / (u - 1), 1),
    form(u / (u + u**2), 0, 0.1),
    form((u - a) / (log(u) - log(a)), a, 0.1),
    form((sin(u) - sin(a)) / (u - a), a),
    form((exp(a * u) - exp(b * u)) / u),
    form((exp(-a * b) - exp(-u * b)) / (u - a), a),
    form(sin(a * u) / sinh(b * u)),
    form(a * coth(a * u) - b * coth(b * u)),
    form((a**u - 1) / u),
    form(sin(c * u) / (c * u) + u, exact=1 + u),
    form(c * u**2 / (1 - exp(-c * u)), exact=u),
    form((1 - exp(-(R**2) / a**2)) / R**2),
    form((sp.erf(R / a) / R).diff(u)),
    form((sin(b * R) / R).diff(u)),
    form(exp(a * sin(u) / u) * u / sinh(u)),
    form((sqrt(1 - sin(u)) - 1) / u),
]
# In units of the scale. They lie on both sides of every switch.
OFFSETS = [
    0,
    *(s * d for d in (1e-13, 1e-8, 1e-4, 0.02, *np.geomspace(0.1, 6, 17)) for s in (1, -1)),
]


def points_about(zero, unit):
    return [float(zero.subs(VALUES)) + unit * offset for offset in OFFSETS]


def by_mpmath(exact, points):
    """The values and the slopes, a hair to the side, with digits to spare."""
    f = sp.lambdify(u, exact.subs(VALUES), "mpmath")
    with mp.workdps(300):
        hair = mp.mpf(10) ** -60
        pairs = [(f(mp.mpf(at) + hair), f(mp.mpf(at) + 2 * hair)) for at in points]
        return np.array([[float(mp.re(f)), float(mp.re(g - f) / hair)] for f, g in pairs]).T


def assert_close(found, expected, unit):
    """To the rounding of the function's size nearby, which may pass through zero."""
    sizes = abs(expected[0]) + unit * abs(expected[1])
    assert np.all(abs(found[0] - expected[0]) <= 2e-14 * sizes)
    assert np.all(unit * abs(found[1] - expected[1]) <= 1e-13 * sizes)


def final_rows(model, duration, starts, parameters, sweep=False, **options):
    settings = run_settings(model, duration, **options)
    kernel = Kernel(model, settings, plan_for(settings, sweep=sweep))
    orbits = kernel.new_orbits(starts, parameters)
    rows = kernel.advance(orbits, np.array([float(duration)]), Stop().flag)[:, 0]
    assert not orbits["status"].any()
    return rows


def chosen(expressions):
    return sp.Piecewise(*((f, sp.Eq(which, i)) for i, f in enumerate(expressions)))


@pytest.mark.parametrize("sweep", [False, True])
@pytest.mark.parametrize("written, zero, unit, exact", COMPILED)
def test_a_map_has_the_value_and_the_slope(written, zero, unit, exact, sweep):
    forms = [each.values[0] for each in COMPILED]
    points = points_about(zero, unit)
    parameters = [[*map(float, VALUES.values()), forms.index(written)]] * len(points)
    model = symgen.iterated_map({u: chosen(forms)})
    rows = final_rows(model, 1, [[at] for at in points], parameters, sweep, method="qr")
    values, slopes = by_mpmath(exact, points)
    found = [rows["state"][:, 0], np.exp(rows["logs"][:, 0])]
    assert_close(found, [values, abs(slopes)], unit)


@pytest.mark.parametrize("written, zero, unit, exact", OTHERS)
def test_the_series_holds_as_far_as_it_is_used(written, zero, unit, exact):
    """With no kernel: the same expressions, in doubles."""
    value = Mender(VALUES)(written)
    assert not value.has(Unmended)
    own = {
        "Seam": lambda w, radius, near, far: np.where(abs(w) < radius, near, far),
        "Polynomial": lambda w, radius, terms: np.polyval(terms[::-1], w / radius),
    }
    pair = [value, gradients([value], [u])[0][u]]
    pair = [
        f.xreplace({k: sp.Array(k.values) for k in f.atoms() if hasattr(k, "values")}) for f in pair
    ]
    points = points_about(zero, unit)
    with np.errstate(all="ignore"):
        f = sp.lambdify([u, *VALUES], pair, [own, "scipy"])
        found = f(np.array(points), *map(np.float64, VALUES.values()))
    assert_close(found, by_mpmath(exact, points), unit)


@pytest.mark.parametrize(
    "rate",
    [
        1 / (1 - exp(-u)),
        cos(u) / u,
        sin(u) / u**2,
        coth(u) - 2 / u,
        (u + 55) / (1 - exp(-(u + 55.000001) / 10)),
        (u - 1) / (1 - exp(2 - u)),
        sin(u) / (u + 1e-20),
        u / R**3 + u * exp(-R) / R**2,
        u**a / (b**a + u**a),
        (a * u + a**2 * sin(u)) / (a * b),
    ],
    ids=str,
)
def test_a_true_pole_and_a_plain_quotient_are_left_alone(rate):
    model = symgen.first_order({u: rate})
    assert mended(model) == model and not mended(model).rates[0].has(Seam)


CROSSED = [u / (1 - exp(-u)), (1 - cos(u)) / u**2, u * coth(u), tanh(R) / R, u / sinh(u)]
GAINS = sp.symbols(f"w:{len(CROSSED)}", real=True)
SWUNG = symgen.first_order(
    {u: a * cos(t), **dict(zip(GAINS, CROSSED, strict=True))}, parameters={c: 0}, period=2 * pi
)


@pytest.mark.parametrize("start, swing", [(-0.5, 3), (0, 0.01), (1e-9, 1), (-20, 300)])
@pytest.mark.parametrize("tol", [1e-10, 1e-14])
def test_taylors_method_crosses_the_point(start, swing, tol):
    initial = [start, *[0] * len(GAINS)]
    options = {"parameters": {a: swing}, "integrator": "taylor", "tol": tol}
    found = symgen.section(SWUNG, 2, initial=initial, **options)
    crossing = np.arcsin(-start / swing)
    for gain, rate in zip(GAINS, CROSSED, strict=True):
        f = sp.lambdify(u, rate.subs(c, 0), "mpmath")
        with mp.workdps(30):
            ends = [0, crossing, np.pi - crossing, 2 * mp.pi]
            expected = mp.quad(lambda s, f=f: f(start + swing * mp.sin(s) + 1e-12j).real, ends)
        assert found[gain.name].values[-1] == pytest.approx(
            2 * float(expected), rel=30 * tol, abs=30 * tol
        )


def test_a_start_on_the_point():
    def rate(_, u):
        return 0.1 / exprel(-(u + 55) / 10)

    model = symgen.first_order({u: 0.01 * (u + 55) / (1 - exp(-(u + 55) / 10))}, initial=[-55])
    found = symgen.lyapunov(model, 1)
    [end] = solve_ivp(rate, (0, 1), [-55.0], "DOP853", rtol=1e-13, atol=1e-13).y[:, -1]
    assert found.state[0] == pytest.approx(end, abs=1e-10)
    assert found.exponents[0] == pytest.approx(np.log(rate(1, end) / 0.1), abs=1e-10)


def test_a_forcing_through_the_point():
    drive = 30 * sin(t) - 5
    model = symgen.first_order({w: -0.1 * w * drive / (1 - exp(-drive / 10))}, initial=[1])
    mean = quad(lambda s: 1 / exprel(0.5 - 3 * np.sin(s)), 0, 2 * np.pi)[0] / (2 * np.pi)
    found = symgen.lyapunov(model, 20 * np.pi, integrator="dop853")
    assert found.exponents[0] == pytest.approx(-mean, abs=1e-9)


@pytest.mark.parametrize(
    "options", [{}, {"integrator": "symplectic6", "step": 0.02, "method": "habib-ryne"}], ids=str
)
def test_a_well_of_sin_r_over_r_is_harmonic_at_its_centre(options):
    r = sqrt(x**2 + y**2)
    model = symgen.hamiltonian((px**2 + py**2) / 2 + sin(r) / r, [x, y], [px, py])
    # Upside down, so that each exponent is the root of the curvature, 1/3.
    found = symgen.lyapunov(model, 50, transient=50, initial=[0, 0, 0, 0], **options)
    assert found.exponents == pytest.approx(np.array([1, 1, -1, -1]) / np.sqrt(3), abs=1e-9)


def test_a_mass_matrix_and_a_surface():
    q = [sp.Function(name)(t) for name in "xyz"]
    inertia = sp.eye(3) * (2 + sin(q[0]) / q[0]) + sp.ones(3)
    equations = inertia * sp.Matrix(q).diff(t, 2) + sp.Matrix(q)
    model = symgen.second_order(equations, q, initial=[0, 1, 0, 1, 0, 0])

    def rates(_, s):
        return [*s[3:], *np.linalg.solve(np.eye(3) * (2 + np.sinc(s[0] / np.pi)) + 1, -s[:3])]

    # Its only zero is at the 0/0.
    found = symgen.section(model, 2, where=q[0] / (1 - exp(-q[0])) - 1, direction=-1)

    def falling(_, s):
        return s[0]

    falling.direction = -1
    start = [0, 1, 0, 1, 0, 0]
    expected = solve_ivp(rates, (0, 25), start, "DOP853", events=falling, rtol=1e-12, atol=1e-12)
    assert found["time"].values == pytest.approx(expected.t_events[0][:2], abs=1e-8)


@pytest.mark.parametrize(
    "rate",
    [
        (tanh(x) - tanh(a)) / (x - a),
        (x - a) / (1 - exp(b - x)),
        (x + 55) / (1 - exp(-(x + b) / c)),
        y * (a * x + b) / (exp((x + c) / 10) - 1),
    ],
    ids=str,
)
def test_a_form_with_no_series_is_kept_from_taylors_method(rate):
    model = symgen.first_order({x: cos(t), y: rate})
    source = write_source(model, Plan("qr", "auto", 14, False, 4))
    assert 'INTEGRATOR = "dop853"' in source


def test_the_neuron_against_scipy():
    def rates(_, s):
        V, m, h, n = s
        return np.array(
            [
                10 - 120 * m**3 * h * (V - 50) - 36 * n**4 * (V + 77) - 0.3 * (V + 54.387),
                (1 - m) / exprel(-(V + 40) / 10) - 4 * np.exp(-(V + 65) / 18) * m,
                0.07 * np.exp(-(V + 65) / 20) * (1 - h) - expit((V + 35) / 10) * h,
                0.1 * (1 - n) / exprel(-(V + 55) / 10) - 0.125 * np.exp(-(V + 65) / 80) * n,
            ]
        )

    def flow(state, span, **options):
        return solve_ivp(rates, (0, span), state, "DOP853", rtol=1e-12, atol=1e-12, **options)

    def varied(_, s):
        steps = 1e-5 * np.diag([10, 1, 1, 1])
        slopes = [(rates(0, s[:4] + d) - rates(0, s[:4] - d)) / (2 * d.max()) for d in steps]
        return [*rates(0, s[:4]), *(np.transpose(slopes) @ s[4:].reshape(4, 4)).ravel()]

    spikes = flow([-65, 0.053, 0.596, 0.318], 200, events=lambda _, s: s[0])
    period, state = spikes.t_events[0][-1] - spikes.t_events[0][-3], spikes.y_events[0][-1]
    start, pieces = state, []
    for _ in range(20):
        span, initial = (0, period / 20), [*state, *np.eye(4).ravel()]
        end = solve_ivp(varied, span, initial, "DOP853", rtol=1e-9, atol=1e-12).y[:, -1]
        state, pieces = end[:4], [*pieces, end[4:].reshape(4, 4)]
    frame, logs = np.eye(4), []
    for piece in pieces * 10:
        frame, triangle = np.linalg.qr(piece @ frame)
        logs.append(np.log(abs(triangle.diagonal())))
    found = symgen.lyapunov(neuron, 2 * period, transient=8 * period, initial=start)
    assert found.state == pytest.approx(start, abs=1e-5)  # which holds the period to 1e-8
    assert found.exponents == pytest.approx(np.sum(logs[-20:], axis=0) / period, abs=1e-6)
    assert "1 - exp(" in repr(neuron)

"""Every function in the table against mpmath: values, derivatives, lanes and Taylor series."""

import math
from functools import cache

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from probes import Probe, final_states

import symgen
from symgen.codegen.functions import FUNCTIONS, REWRITES

u, t = sp.symbols("u t", real=True)
R = sp.Rational

LINE = [-30.5, -2.7, -0.4, 1e-9, 0.3, 1.1, 7.9, 41.3]
ALL = [0.0, *LINE]
POSITIVE = [1e-9, 0.02, 0.7, 1.3, 2.5, 8.9, 15.2, 95.1]
INSIDE = [-0.98, -0.3, 0.0, 1e-9, 0.6]
OUTSIDE = [-40.0, -1.2, 1.02, 3.3]


def case(name, points, *order, reference=None):
    reference = reference or getattr(mp, name)
    return getattr(sp, name)(*order, u), lambda x: reference(*order, x), points


def spherical(n, x):
    return x**n / mp.fac2(2 * n + 1) * mp.hyp0f1(n + 1.5, -x * x / 4)


CASES = [
    *(case(name, ALL) for name in ("sin", "cos", "tan", "sec", "atan", "sinc", "erf", "erfc")),
    *(case(name, ALL) for name in ("exp", "sinh", "cosh", "tanh", "sech", "asinh")),
    *(case(name, LINE) for name in ("cot", "csc", "acot", "coth", "csch", "acsch", "gamma")),
    *(case(name, INSIDE) for name in ("asin", "acos", "atanh", "erfinv")),
    case("LambertW", [0.3, 0.9, -0.36, -0.26, -0.1, 0.0, *POSITIVE, 1e12], reference=mp.lambertw),
    *(case(name, OUTSIDE) for name in ("asec", "acsc", "acoth")),
    *(case(name, POSITIVE) for name in ("log", "sqrt", "cbrt", "loggamma")),
    case("acosh", [1.02, 3.3, 1e5]),
    case("asech", [0.01, 0.5, 0.98]),
    case("factorial", ALL),
    *(case("polygamma", LINE, n, reference=mp.psi) for n in (0, 1, 4)),
    *(case("besselj", [*ALL, 600.1], n) for n in (0, 1, -3, 20)),
    *(case("besseli", [*ALL, 600.1], n) for n in (0, 1, 20)),
    *(case("bessely", [*POSITIVE, 600.1], n) for n in (0, -1, 6)),
    *(case("besselk", [1e-9, 0.02, 1.3, 7.1, 600.1], n) for n in (0, 1, 6)),
    *(case("jn", [*ALL, 3.14159, 99.5], n, reference=spherical) for n in (1, 2, 7, 99)),
    (sp.log(u, 3), lambda x: mp.log(x, 3), POSITIVE),
    (sp.sinh(u) ** 3 / sp.cosh(u) ** 2, lambda x: mp.sinh(x) ** 3 / mp.cosh(x) ** 2, ALL),
    (u**u, lambda x: x**x, POSITIVE),
    (2**u, lambda x: 2**x, ALL),
    (u ** R(-5, 2), lambda x: x**-2.5, POSITIVE),
    (u**0.3, lambda x: x**0.3, POSITIVE),
    (sp.atan2(u, u * u - 2), lambda x: mp.atan2(x, x * x - 2), LINE),
    (sp.atan2(-1, u), lambda x: mp.atan2(-1, x), ALL),
    (sp.real_root(u, 3), lambda x: mp.sign(x) * mp.cbrt(abs(x)), LINE),
    (sp.Abs(sp.exp(sp.asin(u))), lambda x: mp.exp(mp.asin(x)), INSIDE),
    (sp.conjugate(sp.asin(u)), mp.asin, INSIDE),
    case("Abs", LINE, reference=abs),
    *(case(name, LINE) for name in ("sign", "floor", "frac")),
    case("ceiling", LINE, reference=mp.ceil),
    case("Heaviside", LINE, reference=lambda x: mp.mpf(x > 0)),
    (sp.Max(u, u**2, R(1, 5)), lambda x: max(x, x * x, mp.mpf(1) / 5), LINE),
    (sp.Min(u, sp.cos(u)), lambda x: min(x, mp.cos(x)), LINE),
    (sp.Mod(u, 3), lambda x: x - 3 * mp.floor(x / 3), LINE),
    (sp.Mod(7, u), lambda x: 7 - x * mp.floor(7 / x), [-30.5, -2.7, 0.3, 7.9]),
    (
        sp.Piecewise((u**2, u < -1), (sp.sqrt(u), (u > 0) & ~(u >= 2)), (sp.sin(u), True)),
        lambda x: x * x if x < -1 else mp.sqrt(x) if 0 < x < 2 else mp.sin(x),
        LINE,
    ),
]

root = sp.sqrt(u)
NAN = math.nan
# Values by sympy's conventions where they are a matter of convention, and NaN where none is real.
EDGES = [
    (sp.sign(u), 0, 0),
    (sp.Heaviside(u), 0, 0.5),
    (sp.Heaviside(u, 1), 0, 1),
    (sp.acot(u), 0, math.pi / 2),
    (sp.acot(u), -0.0, math.pi / 2),
    (sp.Mod(u, 3), -3, 0),
    (sp.Mod(u, -3), 1, -2),
    (sp.floor(u / 49), 49, 1),
    (sp.frac((u + 1) / 49), 48, 0),
    (sp.sech(u), 1000, 0),
    (sp.besselk(1, u), 1000, 0),
    (sp.Piecewise((1, 1 / u < sp.oo), (2, True)), 3, 1),
    (sp.Piecewise((1, sp.Xor(u > 0, sp.sin(u) > 0)), (2, True)), 4, 1),
    (sp.Piecewise((1, (u > 0) & (root > 1)), (2, True)), -1, 2),
    (sp.Piecewise((1, (u < 0) | (root > 1)), (2, True)), -1, 1),
    (sp.Piecewise((1, u < 0), (2, root > 1), (3, True)), -1, 1),
    (sp.Piecewise((1, sp.Ne(root, 1)), (2, True)), 1, 2),
    (sp.Piecewise((1, sp.Ne(root, 1)), (2, True)), -1, NAN),
    (sp.Piecewise((1, root > 1), (2, True)), -1, NAN),
    (sp.Piecewise((1, (u < 0) & (root > 1)), (2, True)), -1, NAN),
    (sp.Piecewise((1, u > 0)), -1, NAN),
    *((f(root, other), -1, NAN) for f in (sp.Max, sp.Min) for other in (1, u, sp.tan(sp.sin(u)))),
    *((f(sp.log(u)), -1, NAN) for f in (sp.sign, sp.Heaviside, sp.floor, sp.sin, sp.sinc)),
    *((f(0, sp.log(u)), -1, NAN) for f in (sp.besselj, sp.besseli, sp.besselk, sp.polygamma)),
    *((f, -1.5, NAN) for f in (sp.cbrt(u), sp.loggamma(u), sp.bessely(0, u), sp.besselk(0, u))),
    *((f, -2, NAN) for f in (sp.gamma(u), sp.digamma(u), sp.asin(u), sp.acosh(u))),
    (sp.besseli(0, u), 1e300, NAN),
]

forms = pytest.mark.parametrize("lanes", [False, True], ids=["scalar", "lanes"])


@cache
def probe():
    return Probe([entry[0] for entry in (*CASES, *EDGES)], u)


@cache
def value_and_slope(reference, point):
    with mp.workdps(70):
        x, h = mp.mpf(point), 1e-22 * min(abs(point) or 1, 1)
        slope = (reference(x + h) - reference(x - h)) / (2 * h)
        return float(reference(x).real), float(slope.real)


def test_the_cases_cover_the_table():
    used = {type(call) for entry in CASES for call in sp.preorder_traversal(entry[0])}
    assert used >= {*FUNCTIONS, *REWRITES}


@forms
@pytest.mark.parametrize(
    ("expression", "reference", "points"), CASES, ids=[str(c[0]) for c in CASES]
)
def test_value_and_derivative(expression, reference, points, lanes):
    exact = np.transpose([value_and_slope(reference, point) for point in points])
    values, slopes = probe()(expression, points, lanes)
    np.testing.assert_allclose(values, exact[0], rtol=1e-13)
    # sympy writes some slopes as differences, such as 1 - tanh**2, which round as the value does.
    assert np.all(
        abs(slopes - exact[1]) <= 1e-13 * np.abs(exact[1]) + 1e-15 * np.abs(exact[0]) + 1e-40
    )


@forms
@pytest.mark.parametrize(("expression", "point", "value"), EDGES, ids=str)
def test_edges(expression, point, value, lanes):
    np.testing.assert_equal(probe()(expression, [point], lanes)[0], [value])


@forms
@pytest.mark.parametrize("name", ["sin", "cos"])
def test_waves_at_large_and_special_arguments(name, lanes):
    turns = [1, 2, 3, 4, 29, 1000, 10**6 + 1, 5 * 10**8, 5 * 10**8 + 1, 10**9 + 1]
    points = [n * math.pi / 4 * k for n in turns for k in (1, 2)]
    points += [1e-300, 8e8, math.nextafter(8e8, 9e9), 2.0**51, 2.0**53, 1e22, 1e300]
    points += list(10 ** np.random.default_rng(0).uniform(-3, 12, 300))
    points += [-x for x in points]
    values, _ = probe()(getattr(sp, name)(u), points, lanes)
    with mp.workdps(40):
        exact = [float(getattr(mp, name)(x)) for x in points]
    # Beside a zero, what is left out of pi/2 counts: 1e-31 for each quarter turn.
    allowed = 4e-16 * np.abs(exact) + 1e-30 * np.minimum(np.abs(points), 1e9)
    assert not np.compress(~(abs(values - exact) <= allowed), points).tolist()


ANALYTIC = [
    (expression, reference, points)
    for expression, reference, points in CASES
    if not expression.has(sp.Piecewise, sp.factorial, sp.re, sp.Abs)
    and all(FUNCTIONS[kind].slope or kind is sp.atan2 for kind in FUNCTIONS if expression.has(kind))
]


@cache
def integrals(lanes):
    """Of each function along a path on which its argument is a full series, and of time too."""
    s = sp.Symbol("s", real=True)
    totals = sp.symbols(f"y:{len(ANALYTIC)}")
    rates = {
        total: expression.subs(u, centre(points) + (s if index % 4 else sp.sin(t)) / 4)
        for index, (total, (expression, _, points)) in enumerate(zip(totals, ANALYTIC, strict=True))
    }
    model = symgen.first_order({s: sp.cos(t), **rates})
    start = [0] * len(model.state)
    return final_states(model, 6, [start], [[]], lanes, integrator="taylor", tol=1e-13)[0, 1:]


def centre(points):
    return {id(INSIDE): 0.2, id(OUTSIDE): -1.9, id(POSITIVE): 0.9}.get(
        id(points), points[1] if points[0] > 0 else -0.6
    )


@forms
@pytest.mark.parametrize("index", range(len(ANALYTIC)), ids=[str(c[0]) for c in ANALYTIC])
def test_taylor_recurrence(index, lanes):
    _, reference, points = ANALYTIC[index]
    exact = mp.quad(lambda time: reference(centre(points) + mp.sin(time) / 4), [0, 2, 4, 6])
    assert integrals(lanes)[index] == pytest.approx(float(exact), rel=1e-11)

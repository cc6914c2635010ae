"""What must hold of any expression and any system, on generated ones.

A build is what costs, so expressions share a kernel, and a system's coefficients are parameters.
"""

from functools import cache
from itertools import combinations_with_replacement

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from probes import Probe
from scipy.integrate import solve_ivp

import symgen


def seeded(examples):
    return settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        deadline=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )


u, t, rate = sp.symbols("u t rate", real=True)

# Each is real and finite everywhere. `m` is sympy or mpmath, so the oracle never sees our form.
UNARY = [
    lambda m, a: -a,
    lambda m, a: a**2,
    lambda m, a: a**3 / 7,
    lambda m, a: 2 - a,
    lambda m, a: m.sin(a),
    lambda m, a: m.cos(a),
    lambda m, a: m.tanh(a),
    lambda m, a: m.atan(a),
    lambda m, a: m.erf(a),
    lambda m, a: m.exp(-(a**2)),
    lambda m, a: m.log(2 + a**2),
    lambda m, a: m.sqrt(1 + a**2) ** -3,
    lambda m, a: m.cbrt(2 + m.sin(a)),
    lambda m, a: abs(a - 0.25),
]
BINARY = [
    lambda m, a, b: a + b,
    lambda m, a, b: a - b,
    lambda m, a, b: -a * b,
    lambda m, a, b: a / (1 + b**2),
    lambda m, a, b: (2 + m.cos(a)) ** m.sin(b),
    lambda m, a, b: m.atan2(a, 1 + b**2),
    lambda m, a, b: (sp.Max if m is sp else max)(a, b),
]
trees = st.recursive(
    st.sampled_from([(1, 0), (-1, 0), (2, 1), (1, -3)]),  # a u + b
    lambda inner: (
        st.tuples(st.sampled_from(UNARY), inner) | st.tuples(st.sampled_from(BINARY), inner, inner)
    ),
    max_leaves=4,
)


def evaluate(tree, module, x):
    head, *rest = tree
    if callable(head):
        return head(module, *(evaluate(branch, module, x) for branch in rest))
    return head * x + rest[0]


def test_generated_expressions_agree_with_mpmath():
    drawn = {}

    @seeded(120)
    @given(trees)
    def draw(tree):
        drawn[evaluate(tree, sp, u)] = tree

    draw()
    assert len(drawn) > 60
    probe, points = Probe(drawn, u), [-1.37, -0.21, 0.58, 1.93]
    for expression, tree in drawn.items():
        with mp.workdps(30):
            exact = [
                [float(mp.diff(lambda x, tree=tree: evaluate(tree, mp, x), x, n)) for x in points]
                for n in (0, 1)
            ]
        np.testing.assert_allclose(
            probe(expression, points), exact, rtol=1e-11, atol=1e-13, err_msg=str(expression)
        )


def coefficients(count):
    return st.lists(st.integers(-100, 100).map(lambda n: n / 100), min_size=count, max_size=count)


def combination(name, terms):
    """With coefficients that are parameters, and with time running at `rate`."""
    return rate * sum(sp.Symbol(f"{name}{i}") * term for i, term in enumerate(terms))


@cache
def family(name):
    x, y, z, w = sp.symbols("x y z w")
    wave = sp.cos(rate * t)
    if name == "general":
        terms = [x, y, z, sp.sin(x * y), z * wave]
        return symgen.first_order({v: combination(v.name, terms) for v in (x, y, z)})
    if name == "planar":
        terms = [x, y, sp.sin(x), y * wave]
        return symgen.first_order({v: combination(v.name, terms) for v in (x, y)})
    terms = [a * b for a, b in combinations_with_replacement((x, y, z, w), 2)]
    return symgen.hamiltonian(
        combination("h", [*terms, sp.cos(x - y), x * y * wave]), (x, y), (z, w)
    )


FAMILIES = pytest.mark.parametrize("name", ["general", "planar", "hamiltonian"])
DURATION = 2.0


def drawn_run(data, name):
    model = family(name)
    values = dict(
        zip(model.parameter_names, data.draw(coefficients(len(model.parameters))), strict=True)
    )
    start = data.draw(coefficients(model.perturbed))

    def run(speed=1, **options):
        parameters = values | {"rate": speed}
        options |= {} if "step" in options else {"tol": 1e-12}
        return symgen.lyapunov(
            model, DURATION / speed, initial=start, parameters=parameters, **options
        ).exponents

    return run, start, [(values | {"rate": 1})[each] for each in model.parameter_names]


@cache
def variational_rates(name):
    """For scipy: the state, the tangent map, and the integral of the trace."""
    model = family(name)
    size = model.perturbed
    jacobian = sp.Matrix(model.rates).jacobian(model.state)
    both = sp.lambdify([model.time, model.state, model.parameters], [model.rates, jacobian])

    def rates(time, z, parameters):
        flow, a = both(time, z[:size], parameters)
        return [*flow, *(a @ z[size:-1].reshape(size, size)).ravel(), np.trace(a)]

    return rates


def reference(name, start, parameters):
    """The exponents from the singular values, and the mean trace."""
    size = len(start)
    first = [*start, *np.eye(size).ravel(), 0]
    options = {"args": (parameters,), "rtol": 1e-12, "atol": 1e-13}
    last = solve_ivp(variational_rates(name), (0, DURATION), first, "DOP853", **options).y[:, -1]
    singular = np.linalg.svd(last[size:-1].reshape(size, size), compute_uv=False)
    return np.log(singular) / DURATION, last[-1] / DURATION


@FAMILIES
@seeded(15)
@given(data=st.data())
def test_exponents_are_those_of_the_tangent_map_and_sum_to_the_mean_trace(name, data):
    # The kernel may take its last exponents from the trace or from pairing. scipy does neither.
    run, start, parameters = drawn_run(data, name)
    exact, trace = reference(name, start, parameters)
    exponents = run()
    assert exponents == pytest.approx(exact, abs=1e-8)
    assert exponents.sum() == pytest.approx(trace, abs=1e-8)
    if name == "hamiltonian":
        assert exponents == pytest.approx(-exact[::-1], abs=1e-8)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("general", {"integrator": "dop853"}),
        ("general", {"integrator": "rk4", "step": 1e-4}),
        ("planar", {"method": "habib-ryne"}),
        ("hamiltonian", {"integrator": "symplectic6", "step": 1e-2}),
    ],
    ids=str,
)
@seeded(15)
@given(data=st.data())
def test_methods_and_integrators_agree(name, options, data):
    run, *_ = drawn_run(data, name)
    assert run(**options) == pytest.approx(run(), abs=1e-8)


@seeded(15)
@given(data=st.data())
def test_qr_agrees_with_polar_on_volume_and_never_exceeds_its_partial_sums(data):
    run, *_ = drawn_run(data, "general")
    shortfall = np.cumsum(run()) - np.cumsum(run(method="qr"))
    assert shortfall.min() > -1e-9
    assert shortfall[-1] == pytest.approx(0, abs=1e-9)


@FAMILIES
@seeded(15)
@given(data=st.data(), power=st.integers(-9, 9))
def test_rescaling_time_rescales_the_exponents(name, data, power):
    run, *_ = drawn_run(data, name)
    speed = 3.0 * 10.0**power
    assert run(speed) / speed == pytest.approx(run(), abs=1e-8)

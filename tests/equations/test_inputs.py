"""Models as people hand them over."""

import decimal
import fractions

import numpy as np
import pytest
import sympy as sp
from sympy.physics.mechanics import dynamicsymbols

import symgen
from symgen import ModelError
from symgen.equations.names import symbol
from symgen.equations.values import parameter_values

t, q, p, k = sp.symbols("t q p k")
i, j = sp.symbols("i j", integer=True)
x, y = dynamicsymbols("x y")
Q, P, K, T, X, Y, V, W = map(symbol, ["q", "p", "k", "t", "x", "y", "x_dot", "y_dot"])
COLUMN = sp.Matrix([x, y])
TURN = sp.Matrix([[0, 1], [-1, 0]])


def rate(expression, **keywords):
    return symgen.first_order({q: expression}, **keywords).rates[0]


@pytest.mark.parametrize(
    "equations",
    [
        [x.diff(t, 2) - y, y.diff(t, 2) + x],
        (sp.Eq(y, x.diff(t, 2)), sp.Derivative(sp.Derivative(y, t), t) + x),
        COLUMN.diff(t, 2) - TURN * COLUMN,
        sp.Eq(COLUMN.diff(t, 2), TURN * COLUMN),
        np.array([x.diff(t, 2) - y, y.diff(t, 2) + x]),
        [(x + y).diff(t, 2) / 2 - (y - x) / 2, sp.Derivative(x - y, t, 2) - x - y],
    ],
    ids=["list", "mixed", "matrix", "matrix-eq", "array", "coupled"],
)
@pytest.mark.parametrize("coordinates", [[x, y], COLUMN, np.array([[x], [y]])], ids=type)
def test_forms_of_second_order_equations(equations, coordinates):
    assert symgen.second_order(equations, coordinates).rates == (V, W, Y, -X)


@pytest.mark.parametrize(
    "rules",
    [
        {x: y, y: -x},
        {"x": y, "y": -x},
        {x.diff(t): y, y.diff(t): -x},
        {x: sp.Eq(x.diff(t), y), y: -x},
        {(x, y): (y, -x)},
        {COLUMN.as_immutable(): np.array(TURN) @ np.array(COLUMN)},
        [sp.Eq(x.diff(t), y), sp.Eq(-x, y.diff(t))],
        sp.Eq(COLUMN.diff(t), TURN * COLUMN),
    ],
)
def test_forms_of_first_order_equations(rules):
    model = symgen.first_order(rules)
    assert (model.state, model.rates) == ((X, Y), (Y, -X))


def test_a_map_as_a_recurrence():
    u = sp.Function("x")
    model = symgen.iterated_map(sp.Eq(u(i + 1), i * u(i)))
    assert (model.rates, model.parameters) == ((model.time * X,), ())


@pytest.mark.parametrize(
    "H",
    [
        sp.Eq(sp.Symbol("H"), p**2 + q**2),
        sp.Poly(p**2 + q**2, q, p),
        sp.Matrix([q, p]).T * sp.Matrix([q, p]),
        np.array([p**2 + q**2]),
        sp.Trace(sp.ImmutableMatrix([[q**2, 1], [1, p**2]])),
    ],
    ids=type,
)
def test_forms_of_a_hamiltonian(H):
    assert symgen.hamiltonian(H, q, p).rates == (2 * P, -2 * Q)


def test_plain_symbols_as_coordinates():
    assert symgen.second_order(sp.Derivative(q, t, 2) + q, q).rates[1] == -Q
    assert symgen.lagrangian(sp.Symbol("q_dot") ** 2 / 2 - q, q).rates[1] == -1


@pytest.mark.parametrize("first", [0, 1])
def test_indexed_symbols_take_arrays(first):
    u, m, c = map(sp.IndexedBase, "umc")
    sites = [first, first + 1]
    model = symgen.hamiltonian(
        sp.Sum(m[i] ** 2 + c[i] * u[i], (i, *sites)),
        [u[n] for n in sites],
        [m[n] for n in sites],
        parameters={c: np.array([3, 4])},
        initial={u: [5, 6], "m": np.zeros(2)},
    )
    assert model.rates[2:] == tuple(-symbol(f"c[{n}]") for n in sites)
    assert model.parameter_defaults == (3, 4)
    assert list(map(float, model.initial_defaults)) == [5, 6, 0, 0]
    with pytest.raises(ModelError, match="needs values of shape"):
        parameter_values(model, {c: np.ones(5)})


def test_an_indexed_symbol_may_be_a_whole_rate():
    u = sp.IndexedBase("u")
    model = symgen.first_order({u[0]: u[1], u[1]: u[0]})
    assert model.rates == model.state[::-1]


def test_matrix_symbols_take_arrays():
    M, u = sp.MatrixSymbol("M", 2, 2), sp.MatrixSymbol("u", 2, 1)
    model = symgen.first_order({u: M * u}, parameters={M: np.array([[1, 2], [3, 4]])})
    values = dict(zip(model.parameters, map(int, model.parameter_defaults), strict=True))
    jacobian = sp.Matrix(model.rates).jacobian(model.state).xreplace(values)
    assert jacobian == sp.Matrix([[1, 2], [3, 4]])


@pytest.mark.parametrize(
    "given, expected",
    [
        (sp.Sum(q**i / sp.factorial(i), (i, 0, 2)), 1 + Q + Q**2 / 2),
        (sp.Sum(q * i * j, (j, 0, i), (i, 0, 3)), 25 * Q),
        (sp.Sum(q * i, (i, 4, 1)), -5 * Q),
        (sp.Sum(q * sp.Array([1, 2, 3])[i], (i, 0, 2)), 6 * Q),
        (sp.Product(q + i, (i, 1, 2)), (Q + 1) * (Q + 2)),
        (sp.Derivative(sp.sin(k * t), t), K * sp.cos(K * T)),
        (sp.Subs(sp.Derivative(p**3, p), p, q), 3 * Q**2),
        (sp.UnevaluatedExpr(q) * 2, 2 * Q),
        (sp.re(q) + sp.conjugate(q) + sp.im(q), 2 * Q),
        (-q + q ** sp.Rational(1, 3), -Q + sp.cbrt(Q)),
        (-(10**25) * k * q, -(10**25) * K * Q),
        (fractions.Fraction(1, 3), sp.Rational(1, 3)),
        (np.int8(3), 3),
    ],
    ids=str,
)
@pytest.mark.filterwarnings("ignore:The variable .q. looks complex")
def test_expressions_are_written_out(given, expected):
    assert rate(given) == expected


@pytest.mark.parametrize(
    "number", [0.1 + 0.2, 5e-324, np.float32(0.1), np.array(0.7), decimal.Decimal("0.1")], ids=repr
)
def test_literals_survive_to_the_bit(number):
    assert float(rate(number)) == float(number)


def test_a_single_precision_literal_does_not_round_the_others():
    found = symgen.hamiltonian(sp.Float(np.float32(0.1)) * q**7, q, p).rates[1]
    assert float(found / Q**6) == -7 * float(np.float32(0.1))


def test_a_root_of_a_polynomial_is_a_number():
    model = symgen.first_order({q: sp.CRootOf(p**5 + p - 3, 0)})
    root = float(model.rates[0])
    assert root**5 + root == pytest.approx(3, abs=1e-14)
    assert model.parameters == ()


@pytest.mark.parametrize(
    "name", ["lambda", "cdef", "int", "I", "E", "pi", "h", r"\theta_{1}", "ω", "a b", "'\"", "a\nb"]
)
def test_any_name_serves_and_is_kept(name):
    model = symgen.hamiltonian(p**2 - sp.Symbol(name) * q, q, p, parameters={name: 2})
    assert (model.parameter_names, model.rates[1]) == ((name,), symbol(name))


@pytest.mark.parametrize(
    "twin",
    [sp.Symbol("k", real=True), sp.Symbol("k", positive=True), sp.Dummy("k")],
    ids=["real", "positive", "dummy"],
)
def test_two_symbols_of_one_name_are_refused(twin):
    with pytest.raises(ModelError, match="Two different symbols are named 'k'"):
        rate(k + twin * q)


@pytest.mark.parametrize(
    "given, message",
    [
        (sp.Function("V")(q), r"V\(q\) is undefined"),
        (sp.Function("V"), "needs its argument"),
        (lambda q: -q, "Call it on sympy symbols"),
        (sp.Lambda(q, q**2), "Cannot use the Lambda"),
        (sp.Integral(sp.sin(p), (p, 0, q)), r"Integral.*doit"),
        (sp.sin(q).series(q), "removeO"),
        (sp.Sum(q**i, (i, 0, sp.oo)), "must be whole numbers"),
        (sp.IndexedBase("c")[i], "whole numbers, or summed over"),
        (sp.Piecewise((q, k), (0, True)), "not made of comparisons"),
        (sp.exp(sp.I * q), "complex"),
        (sp.Symbol("c", imaginary=True), "not to be real"),
        (sp.Symbol(""), "empty name"),
        (q / 0, "range of a double"),
        (float("nan"), "range of a double"),
        (10**400 * q, "range of a double"),
        (q / 10**400, "range of a double"),
        (sp.exp(1000) * q, "range of a double"),
        (q > 0, "one sympy expression"),
        (sp.Matrix([q, q]), "one sympy expression"),
        (None, "one sympy expression"),
        (True, "one sympy expression"),
    ],
)
def test_what_is_no_real_formula_is_refused(given, message):
    with pytest.raises(ModelError, match=message):
        rate(given)


@pytest.mark.parametrize(
    "state",
    [
        lambda text: symgen.hamiltonian(text, q, p),
        lambda text: symgen.hamiltonian(p**2, q, p, damping=text),
        lambda text: symgen.hamiltonian(p**2, text, p),
        lambda text: symgen.second_order(text, x),
        lambda text: symgen.second_order([text], x),
        lambda text: symgen.lagrangian(text, x),
        lambda text: symgen.lagrangian(x.diff(t) ** 2, x, forces=[text]),
        lambda text: symgen.iterated_map({q: text}),
        lambda text: symgen.first_order(text),
        lambda text: rate(text.encode()),
        lambda text: rate(np.array(text)),
        lambda text: rate(np.array([[text]], dtype=object)),
        lambda text: rate(k, period=text),
        lambda text: rate(k, initial=[text]),
        lambda text: rate(k, parameters={k: text}),
        lambda text: rate(k, parameters={text: 1}),
        lambda text: rate(k, angles=text),
    ],
)
def test_text_is_never_evaluated(state, tmp_path):
    trace = tmp_path / "evaluated"
    with pytest.raises(ModelError):
        state(f"open({str(trace)!r}, 'w').close() or 1")
    assert not trace.exists()


def test_the_refusal_of_text_says_how_to_write_it():
    with pytest.raises(ModelError, match=r"never evaluated.*without quotes.*sympy\.Symbol"):
        rate("-q")

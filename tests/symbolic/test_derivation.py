import pickle

import numpy as np
import pytest
import sympy as sp

import symgen
from symgen.models import core_halo, coupled_duffing, fput, henon_map, lorenz, van_der_pol

t, lam, a, mu, eta, k, y, p = sp.symbols("t lambda a mu eta k y p")
x, r = sp.Function("x")(t), sp.Function("r")(t)
v = x.diff(t)
ONE_DEGREE = ("normal_form", "Delta", "mu", "a", "mu_dot", "a_dot")


def absent(derivation):
    names = ("jacobian", "g_dot", "S", "canonical", *ONE_DEGREE)
    return {name for name in names if getattr(derivation, name) is None}


def test_van_der_pol_gives_the_papers_equations_in_the_users_symbols():
    d = symgen.derive(van_der_pol.model)
    s11 = 1 - lam * x * v - lam**2 * (1 - x**2) ** 2 / 4
    differences = [
        *(d.jacobian - sp.Matrix([[0, 1], [2 * lam * x * v - 1, -lam * (1 - x**2)]])),
        *(d.S - sp.diag(s11, 1)),
        d.g_dot + lam * (1 - x**2) / 2,
        d.normal_form.lhs - d.normal_form.rhs - d.Delta.diff(t, 2) - s11 * d.Delta,
        d.mu_dot - (1 - s11) * sp.cos(d.a) / 2,
        d.a_dot - s11 - 1 + (1 - s11) * sp.sin(d.a) * sp.coth(2 * d.mu),
    ]
    assert {sp.expand(difference) for difference in differences} == {0}
    assert d.variables == d.canonical == (x, v)


def test_core_halo_gives_22_and_leaves_the_drive_alone():
    d = symgen.derive(core_halo.model)
    s11 = 1 - (1 - eta**2) * (1 / (x**2 + r**2) - 2 * x**2 / (x**2 + r**2) ** 2)
    assert sp.simplify(d.S - sp.diag(s11, 1)).is_zero_matrix
    assert "The drive is not perturbed: r, r_dot." in str(d)


def test_a_cross_term_reaches_mu_and_has_no_normal_form():
    d = symgen.derive(symgen.hamiltonian(p**2 / 2 + k * y * p + y**4, y, p))
    assert sp.Matrix([[12 * y**2, k], [k, 1]]) == d.S
    assert sp.expand(d.mu_dot - (1 - 12 * y**2) * sp.cos(d.a) / 2 - k * sp.sin(d.a)) == 0
    assert absent(d) == {"normal_form", "Delta"}


@pytest.mark.parametrize("names", ["a mu", "a μ", r"a \mu", "a mu a_HR Delta g S A s_11"])
def test_the_methods_symbols_differ_from_the_models_own(names):
    own = sp.symbols(names, real=True)
    d = symgen.derive(symgen.second_order(x.diff(t, 2) + sp.Mul(*own) * x, x))
    assert d.a_dot.free_symbols == {*own, d.mu, d.a}
    assert d.a_dot.subs(own[0], 0) == 1 - sp.sin(d.a) * sp.coth(2 * d.mu)
    lefts = {line.split("=")[0].strip(" '") for line in str(d).splitlines() if "=" in line}
    assert {d.mu.name, d.a.name} <= lefts
    assert not lefts & {"mu", *names.split()}
    assert r"\coth{\left(2 \mu_{HR} \right)}" in d.latex()


def test_S_is_the_hessian_whatever_the_order_of_the_state():
    q1, q2, p1, p2 = sp.symbols("q1 q2 p1 p2")
    H = (p1**2 + p2**2) / 2 + q1**2 * q2 + q2 * p1
    rates = {q1: H.diff(p1), p1: -H.diff(q1) - k * p1, q2: H.diff(p2), p2: -H.diff(q2) - k * p2}
    d = symgen.derive(symgen.first_order(rates))
    assert (d.canonical, d.g_dot) == ((q1, q2, p1, p2), -k / 2)
    assert sp.hessian(H + k * (q1 * p1 + q2 * p2) / 2, d.canonical) == d.S


@pytest.mark.parametrize(
    "model, missing, reason",
    [
        (lorenz.model, {"S", "canonical"}, "not seen to be Hamiltonian"),
        (henon_map.model, {"g_dot", "S", "canonical"}, "A map has no rates"),
        (fput.chain(3), set(), "3 pairs"),
    ],
    ids=["lorenz", "map", "chain"],
)
def test_what_does_not_apply_is_none_and_explained(model, missing, reason):
    d = symgen.derive(model)
    assert absent(d) == {*missing, *ONE_DEGREE}
    assert reason in str(d) and reason in d.latex()


def test_a_mass_matrix_gives_the_true_jacobian_once_numbers_are_in():
    q = sp.Matrix([sp.Function(name)(t) for name in "xyz"])
    mass = sp.Matrix([[3, q[0], 0], [q[0], 4, q[2]], [0, q[2], 5]])
    forces = sp.Matrix([-(q[1] ** 2), q[0] * q[2].diff(t), -q[2] - q[2].diff(t)])
    model = symgen.second_order(mass * q.diff(t, 2) - forces, q)
    d = symgen.derive(model)
    rates = sp.Matrix([*q.diff(t), *mass.LUsolve(forces)])
    point = dict(zip(d.variables, sp.sympify([0.3, 0.5, 0.7, 1.1, 1.3, 1.7]), strict=True))
    expected = np.array(rates.jacobian(d.variables).xreplace(point), float)
    assert np.array(d.jacobian.subs(point).doit(), float) == pytest.approx(expected)
    assert float(d.g_dot.subs(point).doit()) == pytest.approx(expected.trace() / 6)
    assert d.S is None and "mass matrix" in str(d)


def test_a_chain_is_shortened_on_screen_and_whole_in_latex():
    d = symgen.derive(fput.model)
    lines = str(d).splitlines()
    assert len(lines) < 60 and max(map(len, lines)) <= 100 and "shortened" in lines[-1]
    assert d.latex().count("{A}_{") == len(d.jacobian.todok()) == 16 + 46
    assert d._repr_latex_().count("{A}_{") == 12


def test_names_stay_text():
    odd = sp.Symbol("$\\input{x}\x1b[2J<b>{}")
    d = symgen.derive(symgen.first_order({odd: y, y: -(odd**3)}, name="100% $<i>\n"))
    assert "\x1b" not in str(d)
    typeset = d._repr_latex_()
    assert not any(part in typeset for part in ("\\input", "<b>", "<i>", "\x1b"))
    assert typeset.replace("\\$", "").count("$") == 2


def test_a_derivation_pickles():
    d = symgen.derive(coupled_duffing.model)
    assert pickle.loads(pickle.dumps(d)).S == d.S


def test_only_a_model_is_accepted():
    with pytest.raises(symgen.ModelError, match="Expected a Model"):
        symgen.derive("lorenz")

"""What is refused, and what does not grow with the size. Nothing here is compiled."""

import pickle

import numpy as np
import pytest
import sympy as sp
from arrays.kinds import PADDING, A, case, p, q, t, w, x
from scipy import sparse

import symgen
from symgen import ModelError, first_order, lyapunov
from symgen.codegen.arrays.program import loops_for
from symgen.codegen.arrays.source import write_array_source
from symgen.codegen.plan import Plan
from symgen.models import coupled_maps, fput, kuramoto, lorenz96
from symgen.native import compiling

i, j = sp.Idx("i", 10), sp.Idx("j", 10)
PLAN = Plan("qr", "dop853")
ring = lorenz96.ring(10)
network = first_order({x[i]: sp.Sum(A[i, j] * x[j], j) + w[i]}, parameters={w: 0}, initial={x: 1})


def flow_of(rate, **keywords):
    return first_order({x[i]: rate}, **{"initial": {x: 1}} | keywords)


REFUSED = [
    (r"x\[i \+ 1\] is out of range.*index 10.*boundary", lambda: flow_of(x[i + 1])),
    (r"x\[10\] is out of range", lambda: flow_of(x[10], boundary="periodic")),
    (r"x\[10\] is out of range", lambda: lyapunov(ring, 1, initial={x[10]: 0})),
    (r"x\[-1\] is out of range", lambda: symgen.section(ring, 1, where=x[-1])),
    (r"x\[10\] is out of range", lambda: symgen.sweep(ring, 1, over={x[10]: [1]})),
    (r"w\[i \+ 1\] is out of range", lambda: flow_of(sp.IndexedBase("w", (10,))[i + 1])),
    ("whole family", lambda: lyapunov(m := fput.chain(33), 1, initial={m.state[0]: 1})),
    ("no boundary 'open'", lambda: flow_of(x[i], boundary="open")),
    ("belongs to a family", lambda: first_order({t: 1}, boundary="free")),
    ("'j'.*nor summed", lambda: flow_of(x[j])),
    ("needs a range", lambda: first_order({x[sp.Idx("i")]: 1})),
    ("different ranges", lambda: flow_of(sp.Sum(x[sp.Idx("i", 5)], sp.Idx("i", 5)))),
    ("needs its index", lambda: flow_of(sp.Symbol("x"))),
    ("does not have the indices", lambda: flow_of(x[i, i])),
    ("whole numbers", lambda: flow_of(x[i / 2])),
    ("index from an array", lambda: flow_of(x[w[i]])),
    ("have events", lambda: flow_of(1, events=[symgen.event(every=1)])),
    (r"Derivative\(x\[i\], t, 2\)", lambda: symgen.second_order(x[i].diff(t, 2) + x[i], x[i])),
    ("mass matrix", lambda: symgen.second_order(sp.Derivative(x[i] + x[0], t, 2), x[i])),
    ("jump in the Hamiltonian", lambda: symgen.hamiltonian(sp.Sum(sp.sign(q[i]), i), q[i], p[i])),
    (
        r"shape \(10, 10\).*'A'.*\(9, 10\)",
        lambda: lyapunov(network, 1, parameters={A: np.ones((9, 10))}),
    ),
    (r"shape \(10, 10\).*'A'", lambda: lyapunov(network, 1, parameters={A: sparse.eye(11)})),
    (r"shape \(10,\).*'w'", lambda: flow_of(w[i], parameters={w: np.ones(12)})),
    (r"shape \(10,\).*'x'", lambda: lyapunov(ring, 1, initial={x: np.ones(9)})),
    ("Expected 10 initial values", lambda: lyapunov(ring, 1, initial=np.ones(9))),
    ("several starts", lambda: lyapunov(ring, 1, initial=np.ones((2, 10)))),
    ("'A' is nan", lambda: lyapunov(network, 1, parameters={A: np.full((10, 10), np.nan)})),
    ("real numbers", lambda: lyapunov(network, 1, parameters={A: 1j * np.eye(10)})),
    ("no values for the parameter 'A'", lambda: lyapunov(network, 1)),
    ("no initial value for 'x'", lambda: lyapunov(flow_of(1, initial={x[0]: 1}), 1)),
    (
        "declared positive",
        lambda: flow_of((k := sp.IndexedBase("k", positive=True))[i], parameters={k: -np.ones(10)}),
    ),
    (
        r"'k\[0\]'.*declared positive",
        lambda: lyapunov(
            symgen.written_out(
                flow_of(abs((k := sp.IndexedBase("k", positive=True))[i]), parameters={k: 1})
            ),
            1,
            parameters={"k[0]": -1},
        ),
    ),
    ("cannot be swept", lambda: symgen.sweep(network, 1, over={w: [1]})),
    ("100,000 deviations.*`count`", lambda: lyapunov(lorenz96.ring(100_000), 1)),
    ("integrator 'taylor'", lambda: lyapunov(ring, 1, integrator="taylor")),
    ("method 'habib-ryne'", lambda: lyapunov(ring, 1, method="habib-ryne")),
    ("'symplectic4' unless it splits", lambda: lyapunov(ring, 1, integrator="symplectic4", step=1)),
    ("`until`", lambda: lyapunov(ring, 1, until=x[0] > 9)),
    ("`floquet`.*written_out", lambda: symgen.floquet(ring, 1)),
    ("`verify`", lambda: symgen.verify(ring)),
    ("rates that jump", lambda: lyapunov(flow_of(sp.sign(x[i] - x[0])), 1)),
    ("rates that jump", lambda: lyapunov(flow_of(sp.Heaviside(t - i)), 1)),
]


@pytest.mark.parametrize(("message", "call"), REFUSED, ids=[message for message, _ in REFUSED])
def test_refused_by_name_before_any_build(message, call, monkeypatch):
    monkeypatch.setattr(compiling, "compile_module", None)
    with pytest.raises(ModelError, match=message):
        call()


def test_pairs_that_do_not_fit_in_memory_are_refused():
    i, j = sp.Idx("i", 10**6), sp.Idx("j", 10**6)
    model = first_order({x[i]: sp.Sum(sp.tanh(x[j] - x[i]), j)}, initial={x: 0})
    with pytest.raises(ModelError, match=r"sums would not fit.*sparse"):
        lyapunov(model, 1, count=1)


@pytest.mark.parametrize(
    "make", [lorenz96.ring, kuramoto.population, coupled_maps.lattice, fput.chain]
)
def test_the_source_is_the_same_at_any_size(make):
    plan = Plan("qr", "map") if make is coupled_maps.lattice else PLAN
    assert len({write_array_source(make(size), plan) for size in (37, 1000, 65536)}) == 1


@pytest.mark.parametrize(
    "name", ["mean_fields", "partial_sums", "sparse", "chain-periodic", "vectors_on_nodes"]
)
def test_a_sum_that_separates_or_is_sparse_has_no_loop_over_pairs(name):
    small, large = (loops_for(case(name, n).model.skeleton, PLAN)[1].terms for n in (20, 200))
    assert large <= 10 * small


@pytest.mark.parametrize("boundary", PADDING)
@pytest.mark.parametrize("size", [1, 2, 3, 5])
def test_a_gradient_is_that_of_the_terms_written_out(size, boundary):
    """Offsets may pass the whole length."""
    site, own = sp.Idx("site", size), sp.symbols(f"q:{size}", real=True)
    padded = [*map(sp.S, np.pad(np.array(own), 3, PADDING[boundary]))]
    H = sp.Sum(q[site + 3] * q[site - 2] ** 2 + q[site + 1] ** 3 * q[site], site)
    twin = symgen.written_out(symgen.hamiltonian(H, q[site], p[site], boundary=boundary))
    terms = sum(
        padded[n + 6] * padded[n + 1] ** 2 + padded[n + 4] ** 3 * own[n] for n in range(size)
    )
    forces = sp.Matrix(twin.rates[size:]).xreplace(dict(zip(twin.state, own, strict=False)))
    assert (forces + sp.Matrix([terms.diff(each) for each in own])).expand().is_zero_matrix


@pytest.mark.parametrize("boundary", [None, "periodic"])
def test_pairs_in_a_hamiltonian_cost_no_more_than_in_a_rate(boundary):
    def terms(n):
        i, j = sp.Idx("i", n), sp.Idx("j", n)
        H = sp.Sum(sp.cos(q[i] - q[j]) + A[i, j] * (q[i] - q[j]) ** 4, (j, i + 1, n - 1), i)
        H += sp.Sum(sp.Piecewise((sp.cos(2 * q[i] - 2 * q[j]), sp.Ne(i, j)), (0, True)), i, j)
        return loops_for(symgen.hamiltonian(H, q[i], p[i], boundary=boundary), PLAN)[1].terms

    assert terms(2000) <= 10 * terms(200)


def test_gravity_has_no_jump():
    a = sp.Idx("a", 3)
    distance = sp.sqrt(sp.Sum((q[i, a] - q[j, a]) ** 2, a))
    H = sp.Sum(p[i, a] ** 2 / 2, i, a) - sp.Sum(1 / distance, (j, i + 1, 9), i)
    assert loops_for(symgen.hamiltonian(H, q[i, a], p[i, a]), PLAN)[1].perturbed == 60


@pytest.mark.parametrize("boundary", [None, *PADDING])
@pytest.mark.parametrize("array", [w, sp.IndexedBase("w", (4,))])
def test_sites_from_one_can_read_an_array_from_zero(array, boundary):
    site = sp.Idx("site", (1, 4))
    for rate in (array[site - 1], array[site]):
        model = first_order({x[site]: rate}, boundary=boundary, parameters={w: [5, 6, 7, 8]})
        twin = symgen.written_out(model)
        values = dict(zip(twin.parameters, twin.parameter_defaults, strict=True))
        assert [values[rate] for rate in twin.rates] == [5, 6, 7, 8]


def test_a_condition_can_keep_an_index_in_range():
    model = flow_of(
        sp.Piecewise((x[i - 1] * w[i - 1], i > 0), (0, True)), parameters={w: np.arange(9)}
    )
    twin = symgen.written_out(model)
    assert str(twin.rates[:2]) == "(0, w[0]*x[0])" and twin.parameter_defaults[-1] == 8


def test_other_spellings_state_the_same_model():
    f = sp.Function("x")
    expected = first_order({x[i]: x[i + 1]}, boundary="free")
    for rules in (sp.Eq(f(i, t).diff(t), f(i + 1, t)), {sp.Derivative(x[i], t): x[i + 1]}):
        assert first_order(rules, boundary="free").rates == expected.rates
    v, M = sp.MatrixSymbol("v", 1000, 1), sp.MatrixSymbol("M", 1000, 1000)
    springs = symgen.second_order(sp.Eq(sp.Derivative(v, t, 2), -M * v, evaluate=False), v)
    assert str(springs.rates) == "(v_dot[i], -Sum(M[i, j]*v[j], (j, 0, 999)))"


def test_a_model_keeps_its_own_copy_and_is_hashable():
    matrix = np.eye(10)
    model = flow_of(sp.Sum(A[i, j] * x[j], j), parameters={A: matrix})
    copy = pickle.loads(pickle.dumps(model))
    matrix[0, 0] = 2
    assert len({model, copy, flow_of(sp.Sum(A[i, j] * x[j], j), parameters={A: matrix})}) == 2
    assert "A = 10 by 10 values" in repr(copy) and r"\sum" in copy._repr_latex_()


@pytest.mark.filterwarnings("error")
def test_a_model_that_is_written_out_at_length_is_told_how_to_restate_it():
    own, k = sp.symbols("x:160"), sp.Symbol("k", integer=True)
    rules = {
        a: sp.Add(*(sp.Mul(a, b, t, evaluate=False) for b in own), evaluate=False) for a in own
    }
    with pytest.raises(UserWarning, match=r"minutes to build.*sympy.Idx"):
        first_order(rules)
    nodes = {x[n]: sp.Sum(sp.sin(x[k] - x[n]), (k, 0, 999)) for n in range(200)}
    with pytest.raises(ModelError, match=r"limit.*sympy.Idx"):
        first_order(nodes)


@pytest.mark.parametrize("first", [0, 1, 2, i])
@pytest.mark.parametrize("last", [9, 8, 7, i, i - 1])
def test_a_sum_holds_just_the_terms_between_its_bounds(first, last):
    twin = symgen.written_out(flow_of(sp.Sum(x[j], (j, first, last))))
    for site, rate in enumerate(twin.rates):
        low, high = (int(sp.S(end).xreplace({i: site})) for end in (first, last))
        assert rate == sum(twin.state[low : high + 1])


def test_sums_within_sums_have_bounds_of_their_own():
    k = sp.Symbol("k", integer=True)
    running = sp.Sum(x[k], (k, 0, j)) ** 2
    model = flow_of(sp.Sum(running, (j, 0, 1)) + sp.Sum(running, (j, 0, 4)))
    twin = symgen.written_out(pickle.loads(pickle.dumps(model)))
    squares = [sum(twin.state[: n + 1]) ** 2 for n in range(5)]
    assert twin.rates[0] == sum(squares[:2]) + sum(squares)

    twin = symgen.written_out(symgen.hamiltonian(sp.Sum(running, (j, 0, 4)), x[i], p[i]))
    for own, force in zip(twin.state, twin.rates[10:], strict=False):
        assert (force + sum(squares).diff(own)).expand() == 0

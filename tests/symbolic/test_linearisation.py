import pytest
import sympy as sp

import symgen
from symgen.equations.cancellation import cancels
from symgen.symbolic.linearisation import linearise

t, x, y, z, v, px, py, c, d, k = sp.symbols("t x y z v px py c d k", real=True)


def oscillator(force, **keywords):
    return symgen.first_order({x: v, v: force}, **keywords)


def stiffness(force, **keywords):
    return linearise(oscillator(force, **keywords)).entries.get((1, 0), sp.S.Zero)


def canonical_flow(H, pairs, order, damping=0):
    rates = {q: H.diff(p) for q, p in pairs} | {p: -H.diff(q) - damping * p for q, p in pairs}
    return symgen.first_order({variable: rates[variable] for variable in order})


def assert_hamiltonian(linearisation):
    J = sp.zeros(linearisation.size)
    for q, p in linearisation.pairs:
        J[q, p], J[p, q] = 1, -1
    S = J * (linearisation.matrix() - linearisation.trace / J.rows * sp.eye(J.rows))
    assert -sp.eye(J.rows) == J * J
    assert (S - S.T).applyfunc(sp.simplify).is_zero_matrix


def test_only_non_zero_entries_are_kept_in_the_form_given():
    found = linearise(symgen.first_order({x: k * (y - x), y: x * (c - z) - y, z: (x + y) ** 3}))
    cube = 3 * (x + y) ** 2
    assert found.matrix() == sp.Matrix([[-k, k, 0], [c - z, -1, -x], [cube, cube, 0]])
    assert (0, 2) not in found.entries
    assert (found.trace, found.pairs) == (-k - 1, None)


def test_a_drive_is_not_perturbed():
    found = linearise(oscillator(-y * x, drive=symgen.first_order({y: sp.sign(y)})))
    assert (found.size, found.entries) == (2, {(0, 1): 1, (1, 0): -y})


@pytest.mark.parametrize(
    "order", [(x, y, px, py), (x, px, y, py), (px, x, y, py), (py, x, y, px), (x, y, py, px)]
)
@pytest.mark.parametrize(
    "H",
    [
        (px**2 + py**2 + x**2 + y**2) / 2 + x**2 * y - y**3 / 3,
        (px**2 + py**2) / 2 + y * px - x * py - 1 / sp.sqrt((x - k) ** 2 + (y - x) ** 2),
        (px**2 + 2 * py**2 - 2 * px * py * sp.cos(x - y)) / (1 + sp.sin(x - y) ** 2),
    ],
    ids=["henon-heiles", "rotating", "non-separable"],
)
def test_canonical_pairs_are_found_in_any_order(H, order):
    found = linearise(canonical_flow(H, [(x, px), (y, py)], order, damping=c))
    assert {frozenset((order[q], order[p])) for q, p in found.pairs} == {
        frozenset((x, px)),
        frozenset((y, py)),
    }
    assert sp.expand(found.trace) == -2 * c


def test_pairs_are_oriented_alike():
    H = (px**2 + py**2) / 2 + x * y**2
    assert_hamiltonian(linearise(canonical_flow(H, [(x, px), (y, py)], (px, y, py, x), c)))


def test_rounding_in_coefficients_does_not_hide_a_hamiltonian():
    H = (px**2 + py**2) / 2 + 0.1 * x**3 * y**7
    found = linearise(symgen.hamiltonian(H, [x, y], [px, py]))
    assert (found.pairs, found.trace) == (((0, 2), (1, 3)), 0)


@pytest.mark.parametrize(
    "forces",
    [
        (-x - c * px, -y - d * py),
        (-x - y, -2 * x),
        (-x - y, -(1 + 1e-13) * x),
        (-x - y, -2 * y),
        (-x * y, -y),
    ],
)
def test_what_is_not_hamiltonian_has_no_pairs(forces):
    model = symgen.first_order({x: px, y: py, px: forces[0], py: forces[1]})
    assert linearise(model).pairs is None


def test_a_momentum_may_belong_to_the_other_coordinate():
    found = linearise(symgen.first_order({x: px, y: py, px: -y, py: -2 * x}))
    assert set(map(frozenset, found.pairs)) == {frozenset((0, 3)), frozenset((1, 2))}
    assert_hamiltonian(found)


def test_every_planar_flow_has_a_pair_and_no_map_has():
    rules = {x: x * (1 - y), y: y * (x - k)}
    assert linearise(symgen.first_order(rules)).pairs == ((0, 1),)
    assert_hamiltonian(linearise(symgen.first_order(rules)))
    assert linearise(symgen.iterated_map(rules)).pairs is None


def test_an_interleaved_chain_is_sparse_and_paired():
    n = 40
    q, p = sp.symbols(f"q:{n}", real=True), sp.symbols(f"p:{n}", real=True)
    rates = {}
    for i in range(n):
        rates |= {q[i]: p[i], p[i]: (q[(i + 1) % n] - q[i]) ** 3 - (q[i] - q[i - 1]) ** 3}
    found = linearise(symgen.first_order(rates))
    assert len(found.entries) == 4 * n
    assert found.pairs == tuple((2 * i, 2 * i + 1) for i in range(n))


def test_a_huge_power_is_not_multiplied_out():
    big = (x + y + z + k + 1) ** 500
    assert cancels(big * (x + 1), -big * x, -big)
    assert not cancels(big, -big * x)


@pytest.mark.parametrize(
    "force, at, slope",
    [
        (sp.Abs(x), -2, -1),
        (sp.Abs(1 / x), -2, 0.25),
        (x * sp.sign(x), -2, -1),
        (x**2 * sp.Heaviside(x), 2, 4),
        (x * sp.Heaviside(x) + 2 * x * sp.sign(-2 * x), 2, -1),
        (sp.sign(x) / x**2, 2, -0.25),
        (sp.Abs(x - 1) ** -3, 0, 3),
        (sp.Abs(x - 1 / x), 2, 1.25),
        (sp.Max(1, x) / x, 0.5, -4),
        (sp.Abs(sp.sin(x)) ** 3 / x, sp.pi, 0),
        (x / sp.Max(1, sp.Abs(x)), 0.5, 1),
        (sp.Piecewise((x, x**2 < 1), (sp.sign(x), True)), 0.5, 1),
        (x**k, 4, 0.25),
        (sp.Max(0, x) ** 2, 3, 6),
        (sp.Min(1, x, -x), 3, -1),
        (sp.sqrt(sp.Max(0, x - 5)), 1, 0),
        (sp.sqrt(sp.Max(0, x - 5)), 5, 0),
        (sp.sqrt(sp.Max(0, x - 5)), 9, 0.25),
        (sp.sqrt(x * sp.Max(0, x - 5)), 1, 0),
        (sp.asin(sp.Min(1, x)), 2, 0),
        (x * sp.Abs(x) ** k, 0, 0),
        (sp.sign(x) * sp.Abs(x) ** k, 4, 0.25),
        (sp.sin(sp.Mod(x, 2 * sp.pi)), 0, 1),
        (sp.Abs(sp.Mod(x, 2) - 1), 2.5, -1),
        (sp.Piecewise((-k, x < -k), (x, x < k), (k, True)), 0.1, 1),
        (sp.Piecewise((0, sp.Abs(x) < k), (x - k * sp.sign(x), True)), 2, 1),
        (sp.Piecewise((3 * x, x < 0.1), (0.3, True)), 0, 3),
        (sp.Piecewise((x**2 + v**2, x**2 + v**2 < 1), (1, True)), 0.25, 0.5),
        (sp.Piecewise((x**2, x > 0)), 1, 2),
        (x * sp.sign(sp.sin(t)) + sp.floor(t), 2, 1),
    ],
    ids=str,
)
def test_kinks_are_differentiated(force, at, slope):
    found = stiffness(force, parameters={k: 0.5} if force.has(k) else None)
    assert not found.has(sp.DiracDelta, sp.Derivative, sp.re, sp.im)
    assert float(found.subs({k: 0.5, t: 1, v: 0}).subs(x, at)) == pytest.approx(slope, abs=1e-15)


def test_a_map_may_jump():
    tent = sp.Piecewise((2 * y, y < 0), (5 - 3 * y, True))
    found = linearise(symgen.iterated_map({x: sp.Mod(2 * x + y, 1), y: tent + sp.floor(x)}))
    assert found.matrix().subs(y, 1) == sp.Matrix([[2, 1], [0, -3]])

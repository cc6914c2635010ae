"""Which flows split into a drift and a kick, and which have any mechanical structure."""

import pytest
import sympy as sp

import symgen
from symgen.models.core_halo import model as core_halo
from symgen.models.double_pendulum import model as double_pendulum
from symgen.models.duffing import model as duffing
from symgen.models.henon_heiles import model as henon_heiles
from symgen.models.lorenz import model as lorenz
from symgen.models.van_der_pol import model as van_der_pol
from symgen.symbolic.linearisation import linearise
from symgen.symbolic.splitting import Split, is_mechanical, split

t, x, y, p, q, m = sp.symbols("t x y p q m")
X, Y = sp.Function("x")(t), sp.Function("y")(t)
unequal_masses = symgen.second_order([m * X.diff(t, 2) + X - Y, Y.diff(t, 2) + Y - X], [X, Y])


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        (henon_heiles, Split((0, 1), (2, 3), True)),
        (core_halo, Split((0, 2), (1, 3), True)),
        (unequal_masses, Split((0, 1), (2, 3), True)),
        (symgen.lagrangian(X.diff(t) ** 2 + sp.cos(X - t), X), Split((0,), (1,), True)),
        (symgen.first_order({p: -sp.sin(x), x: p / m}), Split((1,), (0,), True)),
        (symgen.first_order({x: p, p: -sp.sign(x)}), Split((0,), (1,), True)),
        (symgen.hamiltonian(p**4 + x**4 + t * x, x, p), Split((0,), (1,), False)),
        (symgen.hamiltonian(p**4 + x**2, x, p), Split((1,), (0,), True)),
        (symgen.hamiltonian(sp.cos(t) * p**4 + x**4, x, p), Split((1,), (0,), False)),
    ],
)
def test_splits_however_it_was_stated(model, expected):
    assert split(model) == expected


@pytest.mark.parametrize(
    "model",
    [
        duffing,
        double_pendulum,
        symgen.hamiltonian((1 + x**2) * (1 + p**2), x, p),
        symgen.hamiltonian(sp.exp(-t) * p**2 + sp.exp(t) * x**2, x, p),
        symgen.first_order({x: p, p: -x * y * q}, drive=symgen.first_order({y: q, q: -y})),
    ],
)
def test_does_not_split(model):
    assert split(model) is None


def test_a_coordinate_never_moves_with_its_momentum():
    rotation = symgen.hamiltonian(x * q - y * p, [x, y], [p, q])
    drifted = split(rotation).drifted
    assert all((i in drifted) != (j in drifted) for i, j in linearise(rotation).pairs)


def test_mechanical_models():
    assert all(map(is_mechanical, [henon_heiles, van_der_pol, double_pendulum, unequal_masses]))
    assert not is_mechanical(lorenz)
    assert not is_mechanical(symgen.first_order({x: -x, y: x * y, p: p * y + 1, q: 3 * q + x}))


def test_a_hamiltonian_whose_pairs_need_trigonometry():
    rates = {x: p, y: 2 * q, p: -sp.sin(2 * y), q: -2 * x * (1 - 2 * sp.sin(y) ** 2)}
    model = symgen.first_order(rates)
    assert linearise(model).pairs is None
    assert is_mechanical(model)

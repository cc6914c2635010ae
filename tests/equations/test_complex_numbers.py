"""Symbols are real, and a model that would mean something else with complex ones is refused."""

from functools import partial

import pytest
import sympy as sp
from sympy import Abs, I, conjugate, exp

import symgen
from symgen.equations.names import symbol

t, E, p, q, k = sp.symbols("t E p q k")
DECLARED = sp.Symbol("E", complex=True)
FUNCTION = sp.Function("E")(t)
P, Q, K = map(symbol, "pqk")
Z = p + I * q


@pytest.mark.parametrize(
    "variable, rate",
    [
        (DECLARED, -conjugate(DECLARED)),
        (DECLARED, -DECLARED),
        (sp.Function("E", complex=True)(t), 1),
        (E, -conjugate(E)),
        (E, E * (1 - E * conjugate(E))),
        (E, -sp.re(E)),
        (E, k * sp.im(E) - E),
        (E, sp.re(E**2) + sp.im(k * E)),
        (E, sp.arg(E)),
        (E, exp(conjugate(E))),
        (FUNCTION, -conjugate(FUNCTION)),
    ],
    ids=str,
)
def test_a_complex_variable_is_refused_and_a_plain_one_warned_of(variable, rate):
    expect = partial(pytest.raises, symgen.ModelError) if variable.is_complex else pytest.warns
    with expect(match=r"'E'.*symbols are real.*complex="):
        symgen.first_order({variable: rate})


@pytest.mark.parametrize(
    "rate, expected",
    [
        (1 - Abs(Z) ** 2, 1 - P**2 - Q**2),
        (Abs(Z), sp.sqrt(P**2 + Q**2)),
        (Z * conjugate(Z), P**2 + Q**2),
        (sp.re(Z**2), P**2 - Q**2),
        (sp.im(Z), Q),
        (sp.arg(Z), sp.atan2(Q, P)),
        (Abs(sp.sqrt(p) + I * k) ** 2, P + K**2),
        (Abs(1 + exp(I * p)) ** 2, (1 + sp.cos(P)) ** 2 + sp.sin(P) ** 2),
        (exp(I * p) + exp(-I * p), 2 * sp.cos(P)),
        (sp.Max(0, 1 - Abs(Z) ** 2), sp.Max(0, 1 - P**2 - Q**2)),
        (Abs(exp(k * p)), exp(K * P)),
        ((Abs(p) ** 3).diff(p), 3 * P**2 * sp.sign(P)),
        (conjugate(k) * p, K * P),
        (sp.Symbol("k", complex=True) * p, K * P),
    ],
    ids=str,
)
def test_what_is_real_with_real_symbols_is_accepted(rate, expected):
    found = symgen.first_order({p: rate, q: 1}).rates[0]
    assert not found.has(I)
    point = {P: 0.3, Q: -0.7, K: 1.9}
    assert float(found.subs(point)) == pytest.approx(float(expected.subs(point)), rel=1e-14)


@pytest.mark.parametrize("rate", [I * p, Z**2, sp.Max(0, p) * I, sp.floor(Z), sp.sqrt(-2)], ids=str)
def test_a_complex_rate_is_refused(rate):
    with pytest.raises(symgen.ModelError, match="is complex, and models are real"):
        symgen.first_order({p: rate, q: 1})


def test_a_gain_written_with_i_runs():
    gain = 1 - Abs(Z) ** 2
    model = symgen.first_order({p: gain * p - q, q: gain * q + p}, initial=[1, 0])
    found = symgen.lyapunov(model, 20, transient=20)
    assert found.exponents == pytest.approx([0, -2], abs=1e-8)

import pytest
import sympy as sp

from symgen.symbolic.proofs.calculus import rate_of
from symgen.symbolic.proofs.residuals import residual

x, y = sp.symbols("x y")
ONE = sp.sin(x) ** 2 + sp.cos(x) ** 2


@pytest.mark.parametrize(
    "left, right",
    [
        (sp.sin(x + y), sp.sin(x) * sp.cos(y) + sp.cos(x) * sp.sin(y)),
        (sp.tanh(x / 2), sp.coth(x) - 1 / sp.sinh(x)),
        (sp.exp(x / 2 + y) * sp.exp(x / 3), sp.exp(5 * x / 6) * sp.exp(y)),
        (1 / (sp.sqrt(2) - 1), sp.sqrt(2) + 1),
        (x / 6 + 1 / (x + y) ** 2, (x * (x + y) ** 2 + 6) / (6 * x**2 + 12 * x * y + 6 * y**2)),
    ],
    ids=str,
)
def test_an_identity_holds_and_a_near_miss_does_not(left, right):
    assert residual(left - right) == 0
    assert residual(0 * x, [left - right * (1 + sp.Rational(1, 10**30))]) != 0


@pytest.mark.parametrize(
    "difference", [sp.sqrt(x**2) - x, sp.sin(x) - sp.sinh(x), (ONE - 1) / (2 * ONE - 2), sp.nan]
)
def test_what_is_false_or_undefined_is_not_zero(difference):
    assert residual(difference) != 0


def test_what_is_given_is_used():
    assert residual(x**5 - x * (y + 1) ** 2, given={x**2: y + 1}) == 0
    assert residual(x**5 - x * (y + 1) ** 2, given={x**2: y}) != 0


def test_the_chain_rule_is_sympys():
    matrix = sp.Matrix([x * y * sp.sinh(x * y) / (1 + x), x**y, sp.sqrt(x) * sp.atan2(x, y)])
    expected = matrix.diff(x) * y + 3 * matrix.diff(y)
    assert (
        (rate_of(matrix, {x: y, y: sp.Integer(3)}) - expected)
        .expand()
        .applyfunc(sp.powsimp)
        .is_zero_matrix
    )

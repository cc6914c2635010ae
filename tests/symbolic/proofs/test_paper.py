"""The verifier must be able to fail: each test breaks the mathematics and sees it caught."""

import pytest
import sympy as sp

from symgen.symbolic import sp2, sp4
from symgen.symbolic.proofs import damping
from symgen.symbolic.proofs.damping import prove_damping
from symgen.symbolic.proofs.sp2 import misprint_18, prove_sp2
from symgen.symbolic.proofs.sp4 import prove_sp4


def failed(checks):
    return " | ".join(check.statement for check in checks if not check.ok)


@pytest.mark.parametrize("whole", [True, False], ids=["matrix", "entry"])
def test_a_flipped_sign_in_F2_is_caught(monkeypatch, whole):
    F2 = -sp4.F[1] if whole else sp4.F[1] - 2 * sp.diag(1, 0, 0, 0)
    monkeypatch.setattr(sp4, "F", (sp4.F[0], F2, sp4.F[2]))
    failures = failed(prove_sp4())
    assert "F_i G_j" in failures and "(31) with (32)" in failures


def test_a_wrong_weight_in_31_is_caught(monkeypatch):
    weights = sp4.weights
    monkeypatch.setattr(sp4, "weights", lambda *u: (*weights(*u)[:3], weights(*u)[3] / 2))
    assert "(31) with (32)" in failed(prove_sp4())


@pytest.mark.parametrize(
    "slip, caught",
    [({sp.coth(2 * sp2.mu): sp.coth(sp2.mu)}, "when s12 = 0"), ({sp2.s12: 0}, "s12 included")],
    ids=["coth mu", "no s12"],
)
def test_wrong_rates_are_caught(monkeypatch, slip, caught):
    rates = tuple(rate.xreplace(slip) for rate in sp2.polar_rates())
    monkeypatch.setattr(sp2, "polar_rates", lambda: rates)
    assert caught in failed(prove_sp2())


def test_a_damping_transform_that_forgets_g_double_dot_is_caught(monkeypatch):
    split = damping.split_growth
    monkeypatch.setattr(damping, "split_growth", lambda *x: split(*x[:3], lambda f: 0))
    failures = failed(prove_damping())
    assert "(25)" in failures and "(27)" in failures and "(22)" not in failures


def test_the_misprint_in_18_leaves_the_residual_found_by_hand():
    # sinh 2mu (coth mu - coth 2mu) = 1, times the first entry of dN/da, which is cos a.
    check = misprint_18()
    expected = (sp2.s11 - sp2.s22) * sp.sin(sp2.a) * sp.cos(sp2.a)
    assert check.ok and sp.simplify(check.printed_residual - expected) == 0

from dataclasses import replace

import pytest
import sympy as sp

import symgen
from symgen.models import core_halo, coupled_duffing, double_pendulum, standard_map, van_der_pol
from symgen.symbolic import sp2
from symgen.symbolic.proofs.model import prove_model
from symgen.symbolic.steps import Steps

x, v = sp.symbols("x v")
KINKED = symgen.first_order({x: v, v: -(sp.Max(0, x) ** 2) - v * sp.Abs(v)})


def failed(steps):
    return [check.statement[:4].strip() for check in prove_model(steps) if not check.ok]


@pytest.mark.parametrize(
    "file", [van_der_pol, core_halo, coupled_duffing, double_pendulum, standard_map]
)
def test_smooth_models_are_proved_exactly(file):
    assert {(check.kind, check.ok) for check in prove_model(Steps(file.model))} == {("proof", True)}


def test_kinks_get_a_labelled_spot_check():
    jacobian, *others = prove_model(Steps(KINKED))
    assert jacobian.kind == "spot check"
    assert all(check.ok for check in (jacobian, *others))


@pytest.mark.parametrize("model", [van_der_pol.model, KINKED], ids=["smooth", "kinked"])
@pytest.mark.parametrize("factor", [0, 1 + 1e-6])
def test_a_wrong_jacobian_is_caught(model, factor):
    steps = Steps(model)
    entries = steps.linearisation.entries
    steps.linearisation = replace(
        steps.linearisation, entries=entries | {(1, 0): factor * entries[1, 0]}
    )
    assert "(2)" in failed(steps)


@pytest.mark.parametrize("file, caught", [(van_der_pol, "(27)"), (coupled_duffing, "(6)")])
def test_a_wrong_S_is_caught(file, caught):
    steps = Steps(file.model)
    steps.S = steps.S + sp.eye(steps.S.rows)
    assert failed(steps) == [caught]


def test_coth_mu_is_caught(monkeypatch):
    rates = [rate.subs(2 * sp2.mu, sp2.mu) for rate in sp2.polar_rates()]
    monkeypatch.setattr(sp2, "polar_rates", lambda: rates)
    assert failed(Steps(van_der_pol.model)) == ["(18)"]


def test_a_spot_check_with_no_point_in_the_domain_is_refused_not_passed():
    rates = {x: sp.Abs(x) * sp.sqrt(x - 100)}
    with pytest.raises(symgen.ModelError, match="initial="):
        prove_model(Steps(symgen.first_order(rates)))
    assert failed(Steps(symgen.first_order(rates, initial=[101]))) == []

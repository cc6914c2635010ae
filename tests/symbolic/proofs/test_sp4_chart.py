"""Slips of one token in the code that the Sp(4) kernel is printed from. No kernel is built."""

import inspect

import pytest

from symgen.symbolic import sp4_chart
from symgen.symbolic.proofs.sp4_chart import prove_sp4_chart
from symgen.symbolic.proofs.sp4_doubles import check_sp4_in_doubles


def mutate(monkeypatch, name, right, wrong):
    source = inspect.getsource(getattr(sp4_chart, name))
    assert source.count(right) == 1
    scope = {}
    exec(source.replace(right, wrong), vars(sp4_chart), scope)
    monkeypatch.setattr(sp4_chart, name, scope[name])


@pytest.mark.parametrize(
    "name, right, wrong, caught",
    [
        ("principal_axes", "da.dot(Y.b)", "da.dot(b_0)", "|chi| <= pi/4"),
        ("principal_axes", "(larger, True)", "(-larger, True)", "|chi - pi/2|"),
        ("principal_axes", "sp.sqrt(minor", "-sp.sqrt(minor", "|chi| <= pi/4"),
        ("root_functions", "below**2", "below", "all four roots"),
        ("motion", "1 - turning", "1 + turning", "both frames"),
        ("motion", "turning * turn.phase", "turn.phase", "both frames"),
    ],
)
def test_a_slip_breaks_its_proof(monkeypatch, name, right, wrong, caught):
    mutate(monkeypatch, name, right, wrong)
    assert caught in next(check.statement for check in prove_sp4_chart() if not check.ok)


def test_a_missing_guard_fails_the_spot_check(monkeypatch):
    mutate(monkeypatch, "principal_axes", "(sigma_2 + TINY)", "sigma_2")
    assert not check_sp4_in_doubles().ok

import pytest
import sympy as sp

import symgen
from symgen.models import core_halo, henon_map, van_der_pol


@pytest.fixture(scope="module")
def paper():
    return symgen.verify()


def test_the_paper_is_proved_with_no_spot_check_in_place_of_a_proof(paper):
    assert paper.ok, paper
    proved = " ".join(check.statement for check in paper if check.kind == "proof")
    for number in (9, *range(12, 17), 18, 22, *range(24, 30), 31, 32):
        assert f"({number})" in proved


def test_misprints_show_the_printed_form_beside_the_correct_one(paper):
    coth, idempotent = (check for check in paper if check.kind == "misprint")
    assert "coth mu" in coth.printed and "coth 2mu" in coth.statement
    assert "idempotent" in idempotent.printed
    for shown in (str(paper), paper._repr_html_()):
        assert "(s11 - s22)*sin(2*a)/2" in shown


def three_coupled_coordinates():
    t = sp.Symbol("t")
    q = sp.Matrix([sp.Function(name)(t) for name in "xyz"])
    mass = sp.Matrix([[3, q[0], 0], [q[0], 4, q[2]], [0, q[2], 5]])
    return symgen.second_order(mass * q.diff(t, 2) + q + q.diff(t) * sp.cos(t), q)


@pytest.mark.parametrize(
    "model",
    [van_der_pol.model, core_halo.model, henon_map.model, three_coupled_coordinates()],
    ids=["flow", "drive", "map", "mass"],
)
def test_a_model_agrees_with_its_compiled_module(model):
    report = symgen.verify(model)
    assert report.ok, report
    assert [check.kind for check in report][-3:] == ["proof", "spot check", "spot check"]
    assert str(report).count("Numerical spot check") == 2


@pytest.mark.parametrize("factor", [1 + 1e-7, 0, float("nan")])
@pytest.mark.parametrize("part, caught", [(0, "rates"), (1, "Jacobian")])
def test_a_wrong_compiled_module_is_caught(monkeypatch, part, caught, factor):
    from symgen.analysis.orbits import kernel

    compiled_rates = kernel.compiled_rates

    def spoiled(*arguments):
        found = compiled_rates(*arguments)
        found[part][1] *= factor
        return found

    monkeypatch.setattr(kernel, "compiled_rates", spoiled)
    [failure] = symgen.verify(van_der_pol.model).failures
    assert caught in failure.statement


def test_only_a_model_is_accepted():
    with pytest.raises(symgen.ModelError, match="Expected a Model"):
        symgen.verify("van_der_pol")

import pytest
import sympy as sp

from symgen.symbolic.report import Check, Report

ZERO, ONE = sp.S.Zero, sp.S.One


@pytest.mark.parametrize(
    "check",
    [
        Check("topic", "a proof", sp.Rational(1, 10**40)),
        Check("topic", "a wrong correction", ONE, "printed", ONE),
        Check("topic", "no misprint after all", ZERO, "printed", ZERO),
        Check("topic", "a spot check", sp.Float(2e-9), tolerance=1e-9),
        Check("topic", "not a number", sp.nan, tolerance=1e-9),
    ],
    ids=lambda check: check.statement,
)
def test_one_failure_fails_the_report(check):
    report = Report((Check("topic", "true", ZERO), check))
    assert not report.ok and not report
    assert report.failures == (check,)
    assert str(report).endswith("1 of 2 checks FAILED.")


def test_a_residuals_names_stay_text():
    report = Report((Check("topic", "false", sp.Symbol("<script>\x1b[2J")),))
    assert "\x1b" not in str(report)
    assert "&lt;script&gt;" in report._repr_html_()

"""The committed modules are current, and give the right exponents."""

from pathlib import Path

import pytest
from systems import FINITE_TIME

from symgen.analysis.generate import generated_source
from symgen.equations.files import load_model

FOLDER = Path(__file__).parents[1] / "generated"
NAMES = ["core_halo", "van_der_pol"]


def test_the_papers_two_models_are_committed():
    assert sorted(path.stem for path in FOLDER.glob("*.pyx")) == NAMES


@pytest.mark.parametrize("name", NAMES)
def test_a_committed_module_is_not_stale(name):
    if (FOLDER / f"{name}.pyx").read_text(encoding="ascii") != generated_source(load_model(name)):
        pytest.fail(f"generated/{name}.pyx is stale. Run `make generated`, and commit the result.")


def test_van_der_pol():
    from symgen.generated import van_der_pol

    case = FINITE_TIME["van_der_pol"]
    assert (van_der_pol.STATE, van_der_pol.PARAMETERS) == (("x", "x_dot"), ("a", "lambda", "omega"))
    result = van_der_pol.lyapunov(case["duration"], tol=1e-12)
    assert result.exponents == pytest.approx(case["exponents"], abs=1e-8)


@pytest.mark.parametrize("initial", [None, [0.3, 0], [0.3, 0, 0.6, 0]])
def test_core_halo_with_and_without_the_start_of_its_drive(initial):
    from symgen.generated import core_halo

    case = FINITE_TIME["core_halo"]
    result = core_halo.lyapunov(case["duration"], initial, tol=1e-12)
    assert result.exponents == pytest.approx(case["exponents"], abs=1e-8)


def test_a_module_that_is_not_there_is_an_import_error():
    with pytest.raises(ImportError):
        from symgen.generated import lorenz  # noqa: F401

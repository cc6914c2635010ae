"""`symgen run`, and through it the options that commands share."""

import json
import math

import pytest
from click.testing import CliRunner
from systems import FINITE_TIME

import symgen
from symgen.cli import main
from symgen.models.van_der_pol import model as van_der_pol

NO_DEFAULTS = """
import sympy as sp, symgen
x, a, b, c = sp.symbols("x a b c")
print("a model file may print")
model = symgen.first_order({x: a + b * x + c * x**2}, parameters={a: 0, c: 0})
"""


def run(*words):
    return CliRunner().invoke(main, ["run", *map(str, words)], catch_exceptions=False)


def record(*words):
    outcome = run(*words, "--json")
    assert outcome.exit_code == 0, outcome.stderr
    return json.loads(outcome.stdout, parse_constant=pytest.fail)


@pytest.fixture
def model_file(tmp_path):
    path = tmp_path / "my model.py"
    path.write_text(NO_DEFAULTS)
    return path


def test_van_der_pol_gives_the_published_exponents_by_default():
    outcome = run("van_der_pol")
    rows = [line.split() for line in outcome.stdout.splitlines()[3:5]]
    assert (outcome.exit_code, outcome.stderr) == (0, "")
    assert float(rows[0][1]) == pytest.approx(0.098, abs=0.002)
    assert float(rows[1][1]) == pytest.approx(-6.84, abs=0.01)


def test_a_costly_model_gets_a_shorter_default():
    step = 2e-4  # so that 1e5 periods would take over a billion steps
    found = record("van_der_pol", "--step", step, "--count", 1)
    assert found["duration"] < 1e5 * 2 * math.pi / 2.466
    assert found["steps"] < 1e8


def test_json_has_the_exponents_in_full():
    case = FINITE_TIME["van_der_pol"]
    found = record("van_der_pol", "--time", case["duration"], "--tol", 1e-12)
    assert found["exponents"] == pytest.approx(case["exponents"], abs=1e-8)
    assert (found["format"], found["model"], list(found["state"])) == (
        1,
        "van_der_pol",
        ["x", "x_dot"],
    )


def test_the_output_is_that_of_the_python_call():
    words = ["van_der_pol", "--time", 20, "--start", 1, "--transient", 2, "--set=a=4", "--set=x=2"]
    keywords = {"start": 1, "transient": 2, "parameters": {"a": 4}, "initial": {"x": 2}}
    expected = symgen.lyapunov(van_der_pol, 20, **keywords)
    assert run(*words).stdout == f"{expected!r}\n"
    found = record(*words)
    for name in ("exponents", "errors"):
        assert found[name] == getattr(expected, name).tolist()
    for name in ("duration", "steps", "method", "integrator", "parameters", "initial", "notes"):
        assert found[name] == getattr(expected, name)
    assert list(found["state"].values()) == list(expected.state)


def test_json_stays_valid_at_minus_infinity():
    found = record("henon_map", "--time", 100, "--set", "b=0")
    assert found["exponents"][1] == "-Infinity"


def test_periods_follow_the_parameters():
    found = record("van_der_pol", "--periods", 3, "--set", "omega=pi", "--set", "x_dot = -1/4")
    assert found["duration"] == pytest.approx(6)
    assert found["initial"] == {"x": 1, "x_dot": -0.25}
    assert found["parameters"] == {"a": 5, "lambda": -5, "omega": math.pi}


def test_a_precision_with_no_duration_stops_when_it_is_met():
    found = record("van_der_pol", "--precision", 0.02)
    assert found["precision_met"]
    assert max(found["errors"]) < 0.02
    assert found["duration"] < 1e5


def test_a_model_file_leaves_standard_output_to_the_result(model_file):
    found = record(model_file, "--time", 5, "--set", "b=-2", "--set", "x=1", "--progress")
    assert found["exponents"] == pytest.approx([-2])
    assert found["model"] == "my model"


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ([], "no default for 'b', 'x'. Give a value, as in --set b=1."),
        (["--set=b=0", "--set=c=1", "--set=x=1"], "The run stopped at time "),
    ],
)
def test_a_run_that_cannot_finish_prints_no_result(model_file, settings, message):
    outcome = run(model_file, *settings)
    assert (outcome.exit_code, outcome.stdout) == (1, "")
    assert message in outcome.stderr


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("PDF", b"%PDF")])
def test_plot(tmp_path, suffix, start):
    path = tmp_path / f"history.{suffix}"
    assert len(record("van_der_pol", "--time", 10, "--plot", path)["exponents"]) == 2
    assert path.read_bytes().startswith(start)
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("van_der_poll", "Did you mean 'van_der_pol'?"),
        ("lorenz --set sigm=1", "Did you mean 'sigma'?"),
        ("lorenz --set sigma", "NAME=VALUE"),
        ("lorenz --set sigma=nan", "'--set': 'nan' is not a finite real number"),
        ("lorenz --set x=1 --set x=2", "'x' twice"),
        ("lorenz --time 0", "must be positive"),
        ("lorenz --time soon", "'--time': 'soon' is not"),
        ("lorenz --periods 5", "no period"),
        ("van_der_pol --periods -1", "number of periods must be positive"),
        ("van_der_pol --periods 1 --time 1", "not both"),
        ("van_der_pol --set omega=0", "the period"),
        ("lorenz --method habib-ryne", "'polar' or 'qr'"),
        ("lorenz --integrator rk4", "fixed step"),
        ("lorenz --count 4", "from 1 to 3"),
        ("henon_map --time 1.5", "counts iterations"),
        ("lorenz --time 1e12 --plot nowhere/a.png", "there is no folder"),
        ("lorenz --time 1e12 --plot a.doc", ".png, .pdf"),
    ],
)
def test_a_mistake_is_one_message(words, message):
    outcome = run(*words.split())
    assert outcome.exit_code in (1, 2)
    assert outcome.stdout == ""
    assert message in outcome.stderr.splitlines()[-1]

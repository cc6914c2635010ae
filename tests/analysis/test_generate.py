"""Standalone modules: their answers, their refusals, and that they need only numpy."""

import inspect
import math
import os
import pickle
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import sympy as sp
from scipy import special

import symgen
from symgen.analysis.generate import generated_source
from symgen.codegen.standalone import module_name
from symgen.equations.values import ASSUMPTIONS
from symgen.models import core_halo, double_pendulum, van_der_pol
from symgen.runtime.checks import DECLARATIONS

t, x, y, b = sp.symbols("t x y b")
q = sp.Function("q")(t)

AWKWARD = 'ω """ \'\\\n{{ 1 }} math.'
TITLE = '2 wells """\nraise SystemExit \\N{ é \\'


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("generated") / "a földer" / "inside"


@pytest.fixture(scope="module")
def saddle(folder):
    """q'' = k**2 q, whose exponents are +-k, with a name and a title that must stay text."""
    k = sp.Symbol(AWKWARD, positive=True)
    model = symgen.second_order(
        q.diff(t, 2) - k**2 * q + b, q, parameters={k: 2}, initial={q: sp.sqrt(k - 1)}, name=TITLE
    )
    return symgen.generate(model, folder)


STARTS = [
    (b / 3 + sp.Rational(1, 3), 0.5),
    ((0.1 + 0.2) * b, (0.1 + 0.2) * 0.5),
    (sp.Max(b, 2) * sp.pi, 2 * math.pi),
    (sp.Piecewise((b, b > 1), (-b, True)), -0.5),
    (sp.gamma(b) + sp.erf(b), special.gamma(0.5) + special.erf(0.5)),
    (sp.Mod(-b, 3) * sp.sign(-b) + sp.Heaviside(b), -1.5),
    (10**25 * b ** sp.Rational(1, 3) + sp.floor(b), 1e25 * 0.5 ** (1 / 3)),
    (sp.sec(b) + sp.Abs(-b) + sp.atan2(b, 1), 1 / math.cos(0.5) + 0.5 + math.atan(0.5)),
]


@pytest.fixture(scope="module")
def still(folder):
    """The identity map, whose end shows its start."""
    state = sp.symbols(f"s:{len(STARTS) + 1}")
    starts = [*(start for start, _ in STARTS), sp.besselj(0, b)]
    model = symgen.iterated_map({s: s for s in state}, parameters={b: 0.5}, initial=starts)
    return symgen.generate(replace(model, name="still"), folder)


def test_the_exponents_of_a_saddle(saddle):
    result = saddle.lyapunov(5, [0, 0], {"b": 0}, transient=20)
    assert result.exponents == pytest.approx([2, -2], abs=1e-7)
    assert result.history.shape == (len(result.times), 2)
    assert result.times[-1] == result.duration == 5
    assert pickle.loads(pickle.dumps(result)).steps == result.steps > 0
    largest = saddle.lyapunov(5, [0, 0], {"b": 0, AWKWARD: 3}, transient=20, count=1)
    assert largest.exponents == pytest.approx([3], abs=1e-7)


def test_names_and_titles_stay_text(saddle, folder):
    assert (saddle.STATE, saddle.PARAMETERS) == (("q", "q_dot"), ("b", AWKWARD))
    assert "raise SystemExit" in saddle.__doc__.splitlines()[0]
    assert (folder / "model_2_wells_raise_SystemExit_N_e.pyx").read_bytes().isascii()


def test_symbols_serve_as_keys(saddle):
    end = saddle.lyapunov(1, {q.diff(t): np.float32(2)}, {b: sp.Integer(0)}).state
    assert end == pytest.approx([math.e**2, 2 * math.e**2], rel=1e-7)


def test_help_shows_the_signature(saddle):
    assert list(inspect.signature(saddle.lyapunov).parameters)[:3] == [
        "duration",
        "initial",
        "parameters",
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"duration": 0}, "duration must be positive"),
        ({"duration": math.nan}, "finite real number as the duration"),
        ({"duration": "1"}, "finite real number as the duration"),
        ({"duration": True}, "finite real number as the duration"),
        ({"duration": None}, "finite real number as the duration"),
        ({"duration": 10**400}, "finite real number as the duration"),
        ({"start": 1e20}, "lost in the rounding"),
        ({"transient": -1}, "cannot be negative"),
        ({"tol": 0}, "tol must be from"),
        ({"tol": 1}, "tol must be from"),
        ({"count": 0}, "from 1 to 2"),
        ({"count": 3}, "from 1 to 2"),
        ({"count": 1.5}, "from 1 to 2"),
        ({"parameters": {}}, "no value for the parameter 'b'"),
        ({"parameters": {"B": 1}}, "no parameter 'B'"),
        ({"parameters": {"b": 1j}}, "finite real number as the parameter 'b'"),
        ({"parameters": {"b": np.complex128(1j)}}, "finite real number as the parameter 'b'"),
        ({"parameters": {"b": [1, 2]}}, "finite real number as the parameter 'b'"),
        ({"parameters": {"b": x}}, "finite real number as the parameter 'b'"),
        ({"parameters": [0, -2], "initial": [0, 0]}, "declared positive"),
        ({"parameters": [0, 0.5]}, "start of 'q' is undefined"),
        ({"initial": None}, "no value for the state variable 'q_dot'"),
        ({"initial": [1]}, "a number for each of"),
        ({"initial": "12"}, "a number for each of"),
        ({"initial": {1, 2}}, "a number for each of"),
        ({"initial": [1, math.inf]}, "finite real number as the state variable 'q_dot'"),
    ],
)
def test_bad_arguments_are_refused(saddle, arguments, message):
    good = {"duration": 1, "initial": {"q_dot": 0}, "parameters": {"b": 0}}
    with pytest.raises(ValueError, match=message):
        saddle.lyapunov(**good | arguments)


def test_an_escape_is_an_error_with_its_time(saddle):
    with pytest.raises(ArithmeticError, match=r"stopped at time \d+.*escaped"):
        saddle.lyapunov(1000, [1, 0], {"b": 0})


def test_default_starts_follow_the_parameters(still):
    *end, last = still.lyapunov(1, {still.STATE[-1]: 7}).state
    assert end == pytest.approx([value for _, value in STARTS], rel=1e-15)
    assert (end[1], last) == (STARTS[1][1], 7)
    assert still.lyapunov(1, {still.STATE[-1]: 7}, {"b": 2}).state[0] == 1


def test_a_start_that_python_cannot_compute_has_to_be_given(still):
    with pytest.raises(ValueError, match=f"no value for the state variable '{still.STATE[-1]}'"):
        still.lyapunov(1)


def test_a_map_counts_iterations(still):
    with pytest.raises(ValueError, match="counts iterations"):
        still.lyapunov(1.5)
    with pytest.raises(ValueError, match="too many steps"):
        still.lyapunov(1e18)


def test_a_map_with_no_parameters(tmp_path):
    logistic = symgen.generate(symgen.iterated_map({x: 4 * x * (1 - x)}, initial=[0.75]), tmp_path)
    assert (logistic.__name__, logistic.PARAMETERS) == ("model", ())
    assert logistic.lyapunov(10).exponents == pytest.approx([math.log(2)])
    assert logistic.lyapunov(10, [0.5]).exponents == [-math.inf]


def test_a_mass_matrix_with_a_fixed_step(tmp_path):
    module = symgen.generate(double_pendulum.model, tmp_path, step=1e-3)
    expected = symgen.lyapunov(double_pendulum.model, 2)
    result = module.lyapunov(2)
    assert module.INTEGRATOR == "rk4"
    assert result.exponents == pytest.approx(expected.exponents, abs=1e-6)
    assert result.errors == pytest.approx(expected.errors, abs=1e-6)
    assert module.lyapunov(2, step=2**-7).steps == 256
    for step, message in [(0, "must be positive"), (1e-20, "too many steps")]:
        with pytest.raises(ValueError, match=message):
            module.lyapunov(2, step=step)


def test_it_works_where_only_numpy_can_be_imported(saddle, folder):
    script = f"""
import sys
sys.modules.update(dict.fromkeys(["symgen", "sympy", "Cython", "cython", "jinja2", "scipy"]))
import {saddle.__name__} as module
print(module.lyapunov(5, [0, 0], dict(b=0), transient=20).exponents[0])
"""
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=folder)
    assert float(printed) == pytest.approx(2, abs=1e-7)


def test_generating_again_in_one_process_gives_the_new_model(tmp_path):
    modules = [
        symgen.generate(symgen.first_order({x: -k * x}, initial=[1], name="decay"), tmp_path)
        for k in (1, 2, 1)
    ]
    assert [module.lyapunov(3).exponents[0] for module in modules] == pytest.approx([-1, -2, -1])
    assert len(list(tmp_path.glob("*.*"))) == 2
    assert modules[0].__spec__.origin == modules[0].__file__


def test_hiding_the_model_file_is_warned_of(tmp_path):
    (tmp_path / "decay.py").touch()
    with pytest.warns(UserWarning, match="`import decay` now finds the generated module"):
        symgen.generate(symgen.first_order({x: -x}, initial=[1], name="decay"), tmp_path)


def test_what_cannot_be_generated_writes_nothing(tmp_path):
    with pytest.raises(symgen.ModelError, match="cannot serve"):
        symgen.generate(symgen.iterated_map({x: y, y: x}), tmp_path / "out", method="habib-ryne")
    with pytest.raises(symgen.ModelError, match="path of a folder"):
        symgen.generate(van_der_pol.model, None)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("title", "name"),
    [
        ("van der Pol", "van_der_Pol"),
        ("../../up", "up"),
        ("Hénon–Heiles", "Henon_Heiles"),
        ("3 bodies", "model_3_bodies"),
        ("振り子", "model"),
        ("lambda", "lambda_model"),
        ("numpy", "numpy_model"),
        ("random", "random_model"),
        ("libc", "libc_model"),
    ],
)
def test_a_title_becomes_an_importable_name(title, name):
    assert module_name(replace(van_der_pol.model, name=title)) == name


def test_assumptions_are_tested_as_sympy_tests_them():
    for (assumption, truth), called in ASSUMPTIONS.items():
        for value in (-2, -1, -0.5, 0, 0.5, 1, 2):
            expected = getattr(sp.nsimplify(value), f"is_{assumption}") is truth
            assert DECLARATIONS[called](value) == expected


def test_the_source_does_not_depend_on_the_hash_seed():
    script = """
import sys
from symgen.analysis.generate import generated_source
from symgen.models import core_halo, double_pendulum
sys.stdout.write(generated_source(double_pendulum.model) + generated_source(core_halo.model))
"""
    expected = generated_source(double_pendulum.model) + generated_source(core_halo.model)
    for seed in ("1", "2"):
        environment = os.environ | {"PYTHONHASHSEED": seed}
        printed = subprocess.check_output(
            [sys.executable, "-c", script], env=environment, text=True
        )
        assert printed == expected

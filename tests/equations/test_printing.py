import re

import pytest
import sympy as sp
from matplotlib.mathtext import MathTextParser

import symgen
from symgen.equations.printing import latex, latex_name
from symgen.models.fput import chain
from symgen.text import brief

AWKWARD = ["<b>x</b>", "$x$", r"\input{f}", "a}b", "a\nb", "\x1b[31m", "100%", "a_b^c", '&#"`']


def test_a_model_prints_its_equations_and_defaults():
    x, k = sp.symbols("x k")
    model = symgen.iterated_map({x: k * x}, parameters={k: 2}, initial=[0.5], name="growth")
    assert repr(model) == "Model 'growth'\n  next x = k*x\n  parameters: k = 2.0\n  start: x = 0.5"


def test_a_large_model_fits_a_screen():
    lines = repr(symgen.written_out(chain(40))).splitlines()
    assert len(lines) < 20
    assert "  and 68 more equations" in lines


@pytest.mark.parametrize("name", AWKWARD)
def test_names_stay_text(name):
    x = sp.Symbol(name)
    model = symgen.first_order({x: -x}, initial=[1], name=name)
    assert [line.isprintable() for line in repr(model).split("\n")] == [True] * 3
    assert not re.search(r"<[/a-z]|\\input|(?<!\\)[$%#]", model._repr_latex_()[1:-1])
    MathTextParser("path").parse(f"${latex_name(name)}$")


@pytest.mark.parametrize(
    "name, typeset",
    [("lambda", r"\lambda"), (r"\theta_{1}", r"\theta_{1}"), ("x_dot", r"\dot{x}")],
)
def test_ordinary_names_are_typeset(name, typeset):
    assert latex_name(name) == typeset


@pytest.mark.parametrize(
    ("name", "typeset"),
    [
        ("T_critical", "T_{critical}"),
        ("local", "local"),
        ("Vmag", "Vmag"),
        ("p_mbar", "p_{mbar}"),
        ("omega_vertical_dot", r"\dot{\omega_{vertical}}"),
        ("hbar", r"\hbar"),
        ("varphi2", r"\varphi_{2}"),
    ],
)
def test_a_name_keeps_its_ending(name, typeset):
    assert latex_name(name) == latex(sp.Symbol(name)) == typeset


def test_a_vast_value_is_described_briefly():
    assert len(brief("x" * 1000)) == 80
    assert brief(10**5000) == "a very large int"

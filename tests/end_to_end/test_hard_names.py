"""Names and numbers that break code generators."""

import keyword
import math
import re
from fractions import Fraction
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import sympy as sp
from Cython.Compiler import Errors, Parsing, Scanning
from Cython.Compiler.TreeFragment import parse_from_strings
from probes import final_states

import symgen
from symgen.codegen.names import Names
from symgen.codegen.plan import Plan
from symgen.codegen.recipe import TEMPLATES, recipe

t, x, y, q, p, k, a, tau = sp.symbols("t x y q p k a tau")

AWKWARD = [
    *("lambda", "cdef", "int", "I", "E", "pi", "h", r"\theta_{1}", "theta_1", "ω", "omega"),
    *("a b", "it's", 'say "k"', "two\nlines", "back\\", '"""', "'''", "\r", "\0", "\x1b[31m"),
    *("{{ 7 * 7 }}", "{% raw %}", "{#", "# cython: cdivision=False", "*/", "??/", "%s", "§k"),
    *("\\N{DASH}", "\\u12", "1", "_", "__class__", "质量", "ℏ", "é", "😀", "\ud800", "k" * 300),
    *("k" * 301, "e1", "sine1", "a21", "k", "k_", "k_1", "NAN", "M_PI", "errno", "y0", "j1"),
]


def words_in_use():
    """Those that mean something to Python, Cython's parser, or the code around a model's terms."""
    parser = Path(Parsing.__file__).with_name("Parsing.py").read_text(encoding="utf-8")
    words = {*keyword.kwlist, *keyword.softkwlist, *Scanning.pyx_reserved_words}
    words |= {*re.findall(r"""['"]([A-Za-z]\w*)['"]""", parser)}
    words |= {*Scanning.pyx_reserved_words, "UNAME_SYSNAME", "UNAME_MACHINE"}
    for name in ("integrators/taylor_terms", "integrators/slope", "kernel/arithmetic"):
        words |= {*re.findall(r"[A-Za-z]\w*", (TEMPLATES / f"{name}.pyx.j2").read_text())}
    return sorted(words | {"math", "range", "total"})


def saddle(names, **options):
    """H = p^2/2 - k^2 q^2/2, where k is the mean of parameters with these names."""
    mean = sp.Add(*map(sp.Symbol, names)) / len(names)
    return symgen.hamiltonian(p**2 / 2 - mean**2 * q**2 / 2, q, p, initial=[0, 0], **options)


def test_any_text_can_name_a_parameter():
    names = sorted({*AWKWARD, *words_in_use()} - {"p", "q", "t"})
    model = saddle(names)
    assert set(model.parameter_names) == set(names)
    values = dict(zip(names, np.linspace(1, 3, len(names)), strict=True))
    result = symgen.lyapunov(model, 1, transient=10, parameters=values)
    assert result.exponents == pytest.approx([2, -2], abs=1e-8)


def test_cython_parses_every_word_as_the_name_of_a_series():
    names = map(Names().like, words_in_use())
    lines = [
        f"    cdef real* {name} = series[0]\n    {name}[k] = ({name}[1]) - 1\n" for name in names
    ]
    source = "cdef void terms():\n" + "".join(lines)
    Errors.init_thread()
    declared = parse_from_strings("kernel", source).body.body.stats[::2]
    assert len({each.declarators[0].base.name for each in declared} - {"k", "series"}) == len(lines)


@pytest.mark.parametrize("integrator", ["taylor", "dop853"])
def test_variables_may_take_the_names_of_the_code_around_them(integrator):
    names = "k series stride tangent total constants state slope out real lanes product square"
    names += " tail convolve sincos sin exp reciprocal spread math e1 a11 lambda"
    variables, time = sp.symbols(names), sp.Symbol("cdef")
    first, last = variables[0], variables[-1]
    rates = {v: -i * v + v**2 for i, v in enumerate(variables, 1)}
    rates[first] = -sp.sin(first) * sp.exp(first * last) / (1 + first**2) + sp.cos(time) * last**2
    model = symgen.first_order(rates, time=time, initial=[0] * len(rates))
    result = symgen.lyapunov(model, 1, transient=25, count=2, integrator=integrator)
    assert result.exponents == pytest.approx([-1, -2], abs=1e-7)


def test_a_generated_module_keeps_names_and_title_as_text(tmp_path):
    title = '"""\nimport os; os.abort()\n# cython: language_level=2\n{{ 1 / 0 }} é\\'
    model = saddle(AWKWARD, name=title, parameters=dict.fromkeys(AWKWARD, 2))
    module = symgen.generate(model, tmp_path)
    assert model.parameter_names == module.PARAMETERS
    assert "os.abort()" in module.__doc__
    assert module.lyapunov(1, transient=10).exponents == pytest.approx([2, -2], abs=1e-8)


def test_two_symbols_of_one_name_are_refused():
    with pytest.raises(symgen.ModelError, match="different symbols"):
        symgen.first_order({x: -k * x + sp.Symbol("k", real=True)})


def test_powers_and_exact_numbers():
    nearly_one = sp.Rational(10**5000 + 1, 10**5000)  # more digits than Python will print
    rates = [
        -x + x ** sp.Rational(1, 3),
        -(10**25) * k * x,
        -x / 10**25 / k * 2,
        -3 * nearly_one * x,
        -sp.factorial(170) * sp.exp(-sp.loggamma(171)) * 4 * x,
        -sp.zeta(3) * 5 * x,
        -7 * (x**2001 - 1) / 2001,
    ]
    variables = sp.symbols(f"x:{len(rates)}")
    model = symgen.first_order({v: r.subs(x, v) for v, r in zip(variables, rates, strict=True)})
    result = symgen.lyapunov(
        model, 1, initial=[1] * 7, parameters={k: 1e-25}, method="polar", tol=1e-12
    )
    exact = [-2 / 3, -1, -2, -3, -4, -5 * 1.2020569031595943, -7]
    assert result.exponents == pytest.approx(exact, rel=1e-10)


@pytest.mark.parametrize("lanes", [False, True])
def test_literals_survive_to_the_bit(lanes):
    literals = [0.1 + 0.2, 0.3, -1 / 3, 1e22, 1e23, 1.7976931348623157e308, 2.0**-600, 2**63 + 1]
    literals += [np.float32(0.1), Fraction(1, 10), sp.pi, sp.Float("0.1", 50), 10**300, 0, -1]
    outputs = sp.symbols(f"y:{len(literals)}")
    drive = symgen.iterated_map(dict(zip(outputs, literals, strict=True)))
    model = symgen.iterated_map({x: x}, drive=drive)
    [state] = final_states(model, 1, [[0] * len(model.state)], [[]], lanes)
    assert state[1:].tolist() == [float(literal) for literal in literals]


def test_literals_one_bit_apart_have_their_own_kernels():
    models = [symgen.first_order({x: -c * x}) for c in (0.1 + 0.2, 0.3)]
    assert len({recipe(model, Plan("polar", "auto")) for model in models}) == 2


@pytest.mark.parametrize("rate", [1e308 * x**9, x / sp.Integer(10) ** 400, sp.sqrt(-2) * x])
def test_a_constant_that_no_double_holds_is_refused(rate):
    with pytest.raises(symgen.ModelError, match="constant"):
        symgen.lyapunov(symgen.first_order({x: rate}, initial=[0]), 1)


@pytest.mark.parametrize("integrator", ["taylor", "dop853"])
def test_constant_rates_have_zero_exponents(integrator):
    model = symgen.first_order({x: 0, y: -2, q: k, p: 3 * (t + 1)}, initial=[1, 1, 1, 1])
    result = symgen.lyapunov(model, 4, parameters={k: 3}, integrator=integrator)
    assert result.exponents == pytest.approx([0] * 4, abs=1e-15)
    assert result.state == pytest.approx([1, -7, 13, 37], rel=1e-13)
    swept = symgen.sweep(model, 4, over={k: [1, 2]}, integrator=integrator)
    assert swept.exponents.values == pytest.approx(0, abs=1e-15)


@pytest.mark.parametrize(("start", "forcing"), [(1, -2), (-1, -4)])
def test_mod_has_the_sign_of_its_divisor(start, forcing):
    model = symgen.first_order({x: -2 * sp.Mod(t, 3) * x}, initial=[1])
    [mean] = symgen.lyapunov(model, 0.5, start=start - 0.25, tol=1e-12).exponents
    assert mean == pytest.approx(forcing, abs=1e-11)


@cache
def relaxation():
    return symgen.first_order({x: (1 - x**a) / tau}, initial=[1], parameters={a: 1})


def test_a_power_set_at_run_time():
    def run(start, power):
        return symgen.lyapunov(relaxation(), 2, initial=[start], parameters={a: power, tau: 1})

    assert run(1, 1.5).exponents == pytest.approx([-1.5])
    assert run(0, 2).state == pytest.approx([math.tanh(2)])
    assert run(-0.5, 2).state == pytest.approx([math.tanh(2 - math.atanh(0.5))])
    with pytest.raises(symgen.IntegrationError, match="negative number"):
        run(-1, 1.5)


def test_parameters_are_read_at_run_time(monkeypatch):
    assert symgen.lyapunov(relaxation(), 1, parameters={tau: 2}).exponents == pytest.approx([-0.5])
    monkeypatch.setattr("symgen.codegen.source.write_source", None)  # so a rebuild would fail
    assert symgen.lyapunov(relaxation(), 1, parameters={tau: 4}).exponents == pytest.approx([-0.25])
    with pytest.raises(symgen.ModelError, match="tau"):
        symgen.lyapunov(relaxation(), 1)
    with pytest.raises(symgen.IntegrationError, match="division by zero"):
        symgen.lyapunov(relaxation(), 1, parameters={tau: 0})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"parameters": {"tua": 1}}, "'tau'"),
        *(({"parameters": {tau: value}}, "tau") for value in (math.nan, math.inf, 1j, "2", None)),
        ({"duration": 0}, "duration"),
        *(({name: value}, name) for name in ("step", "tol") for value in (0, -1)),
        *(({name: math.nan}, name) for name in ("duration", "step", "tol", "start", "transient")),
    ],
    ids=str,
)
def test_bad_values_are_refused_at_once(options, message, monkeypatch):
    monkeypatch.setattr("symgen.native.load", None)
    with pytest.raises(symgen.ModelError, match=message):
        symgen.lyapunov(relaxation(), **{"duration": 1, "parameters": {tau: 1}, **options})

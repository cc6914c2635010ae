"""The text of kernels, for each method with each integrator. Nothing here is compiled."""

import re
from collections import Counter
from dataclasses import fields, make_dataclass, replace
from functools import cache
from pathlib import Path

import pytest
import sympy as sp
from stored.cases import three_masses
from systems import finite_time_model, k, t, x, y

import symgen
from symgen.analysis.output.provenance import identity
from symgen.codegen import names
from symgen.codegen.plan import Plan
from symgen.codegen.recipe import recipe
from symgen.codegen.source import write_source
from symgen.equations import Model
from symgen.equations.fields import INCIDENTAL, Differentiated, Lag, Reset
from symgen.equations.names import symbol
from symgen.models.henon_heiles import model as henon_heiles
from symgen.models.henon_map import model as henon_map
from symgen.models.lorenz import model as lorenz
from symgen.models.van_der_pol import model as van_der_pol

ROUGH = symgen.first_order({x: sp.atan2(y, x) * sp.tanh(x), y: sp.sqrt(x) * sp.exp(-(t**2))})
KERNELS = [
    (van_der_pol, Plan("habib-ryne", "taylor", 8)),
    (van_der_pol, Plan("habib-ryne", "symplectic4+rk3", sweep=True)),
    (van_der_pol, Plan("polar", "symplectic4")),
    (van_der_pol, Plan("growth", "dop853", sweep=True)),
    (henon_heiles, Plan("habib-ryne", "rk4")),
    (henon_heiles, Plan("polar", "taylor", 8, width=8)),
    (henon_heiles, Plan("qr", "symplectic6", sweep=True)),
    (lorenz, Plan("polar", "taylor", 8, sweep=True)),
    (lorenz, Plan("orbit", "taylor", 8, surface=symbol("z") - 27)),
    (lorenz, Plan("orbit", "rk4", sweep=True)),
    (henon_map, Plan("polar", "map")),
    (henon_map, Plan("growth", "map")),
    (henon_map, Plan("factors", "map")),
    (three_masses(), Plan("qr", "dop853")),
    (ROUGH, Plan("alignment", "taylor", 8)),
    (ROUGH, Plan("factors", "dop853")),
]
each_kernel = pytest.mark.parametrize(
    "index", range(len(KERNELS)), ids=[f"{p.method}-{p.integrator}" for _, p in KERNELS]
)


def code_of(source):
    """Without comments, strings and the C."""
    return re.sub(r'""".*?"""|#[^\n]*', "", source, flags=re.DOTALL)


@cache
def code(index):
    return code_of(write_source(*KERNELS[index]))


@each_kernel
def test_every_function_is_called(index):
    uses = Counter(re.findall(r"\w+", code(index)))
    functions = re.findall(r"^cdef [\w *]+?(\w+)\(", code(index), re.MULTILINE)
    assert len(functions) > 15
    assert [name for name in functions if uses[name] == 1] == []


@each_kernel
def test_no_word_around_a_printed_body_can_be_taken_by_a_symbol(index, monkeypatch):
    for method in ("like", "numbered"):  # marks every name that the printers choose
        plain = getattr(names.Names, method)
        monkeypatch.setattr(names.Names, method, lambda *given, f=plain: f(*given) + "_CHOSEN")
    functions = re.split(r"^(?=c?def )", code_of(write_source(*KERNELS[index])), flags=re.MULTILINE)
    printed = " ".join(f.partition("(")[2] for f in functions if "_CHOSEN" in f)
    words = {*re.findall(r"(?<![\w.])[A-Za-z]\w*", printed)}
    assert "real" in words
    assert {word for word in words if "_CHOSEN" not in word} <= names.RESERVED


def test_the_papers_equations_stand_under_their_own_names_and_numbers():
    source = (Path(__file__).parents[2] / "generated" / "van_der_pol.pyx").read_text()
    assert re.search(r"# \(18\)\n +mu_dot = s22_minus_s11 \* cos_a", source)
    assert re.search(r"# \(18\).*\n +a_dot = s22_plus_s11 - s22_minus_s11 \* coth_2mu", source)
    assert re.search(r"if any_set\(mu_is_large\):\n +# \(18\).*\n +a_dot_limit = ", source)


def test_a_kernel_declares_that_it_needs_no_gil():
    assert "freethreading_compatible=True" in write_source(*KERNELS[0]).splitlines()[1]


MODEL = symgen.hamiltonian(y**2 / 2 - k * sp.cos(x), x, y, parameters={k: 1}, initial=[1, 0])
OTHER_VALUES = {
    "name": "another",
    "discrete": True,
    "time": symbol("tau"),
    "state": MODEL.state[::-1],
    "perturbed": 1,
    "rates": MODEL.rates[::-1],
    "mass": sp.ImmutableMatrix([2]),
    "parameters": (*MODEL.parameters, symbol("unused")),
    "energy": None,
    "period": sp.pi,
    "angles": (0,),
    "originals": tuple((ours, ours) for ours, _ in MODEL.originals),
    "parameter_defaults": (2.0,),
    "initial_defaults": (None, None),
    "scales": (sp.S(2), sp.S.One),
    "events": (Reset(MODEL.state[0], 1, None, ()),),
    "differentiated": (Differentiated(sp.Abs(MODEL.state[0]), MODEL.state),),
    "lags": (Lag(symbol("earlier"), MODEL.state[0], sp.S.One),),
    "history": ((MODEL.state[0], MODEL.time),),
    "noises": (symbol("xi"),),
    "calculus": "ito",
}


@pytest.mark.parametrize("name", [field.name for field in fields(Model)])
def test_each_field_of_a_model_tells_kernels_apart_or_changes_none(name):
    other, plan = replace(MODEL, **{name: OTHER_VALUES[name]}), Plan("polar", "dop853")
    assert other != MODEL
    if name in INCIDENTAL:
        assert recipe(other, plan) == recipe(MODEL, plan)
        assert write_source(other, plan) == write_source(MODEL, plan)
        assert identity(other) == identity(MODEL)
    else:
        assert recipe(other, plan) != recipe(MODEL, plan)
        # A checkpoint lists the parameters beside this, and a check changes no number.
        assert identity(other) != identity(MODEL) or name in ("parameters", "differentiated")


def test_a_new_field_counts_once_it_is_used():
    Later = make_dataclass("Later", [("delays", tuple, ())], bases=(Model,), frozen=True)
    members = {field.name: getattr(MODEL, field.name) for field in fields(Model)}
    unused, used, plan = Later(**members), Later(**members, delays=(x,)), Plan("qr", "rk4")
    assert recipe(used, plan) != recipe(unused, plan)
    assert identity(used) != identity(unused) == identity(MODEL)


def test_the_shortcuts_hang_on_a_smooth_tangent_map():
    class Kicked(Model):
        has_smooth_tangent_map = False

    smooth = finite_time_model("henon_heiles")
    kicked = Kicked(**{field.name: getattr(smooth, field.name) for field in fields(Model)})
    for method in ("polar", "qr"):
        assert "LEADING = 2" in write_source(smooth, Plan(method, "rk4"))
        source = write_source(kicked, Plan(method, "rk4"))
        assert "LEADING = 4" in source and "orbit.volume" not in source
    with pytest.raises(symgen.ModelError, match="across a jump"):
        write_source(kicked, Plan("habib-ryne", "rk4"))

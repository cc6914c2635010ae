"""The two forms that Taylor's method gives the tangent columns."""

from dataclasses import replace

import numpy as np
import oracle
import pytest
import sympy as sp
from systems import FINITE_TIME, finite_time_model

import symgen
from symgen import native
from symgen.analysis.orbits.settings import plan_for, run_settings
from symgen.codegen.choice import system_for
from symgen.codegen.program import Program
from symgen.codegen.source import write_source
from symgen.codegen.taylor.columns import SeparateColumns
from symgen.models import core_halo, fput, lorenz

t, x, y, z, r, u, c = sp.symbols("t x y z r u c")


def shares_lanes(model, width, sweep=False):
    plan = replace(plan_for(run_settings(model, 1, integrator="taylor"), sweep), width=width)
    return "with_orbit" in write_source(model, plan)


def expected(model, duration):
    values = dict(zip(model.parameters, model.parameter_defaults, strict=True))
    values[model.time] = oracle.t
    rates = {s: rate.subs(values) for s, rate in zip(model.state, model.rates, strict=True)}
    initial = [float(value) for value in model.initial_defaults]
    return oracle.flow_exponents(rates, initial, duration, perturbed=model.perturbed)


def every_kind_of_term():
    """Constants, time and a drive, each added to and multiplying the perturbed variables."""
    drive = symgen.first_order({r: u, u: -sp.sin(r)}, initial=[1, 0])
    rates = {
        x: 1 - y * z - c * x + sp.cos(t) * y,
        y: (x - 2) * (r - z) - y**3 + t / 10,
        z: (sp.exp(-r) + x) ** 2 - (3 + u) * z - c,
    }
    return symgen.first_order(rates, drive=drive, parameters={c: 0.7}, initial=[0.3, -0.2, 0.5])


def test_lanes_are_shared_only_where_one_is_spare_and_the_rates_are_polynomial():
    assert shares_lanes(lorenz.model, 4) and shares_lanes(every_kind_of_term(), 4)
    assert not shares_lanes(lorenz.model, 2)
    assert not shares_lanes(lorenz.model, 8, sweep=True)
    assert not shares_lanes(core_halo.model, 8)


@pytest.mark.parametrize("width", [1, 8], ids=["separate", "shared"])
def test_every_kind_of_term(width, monkeypatch):
    monkeypatch.setattr(native, "vector_width", lambda: width)
    model = every_kind_of_term()
    result = symgen.lyapunov(model, 3, integrator="taylor", tol=1e-12)
    np.testing.assert_allclose(result.exponents, expected(model, 3), atol=1e-9, rtol=0)


@pytest.mark.parametrize("width", [1, 8], ids=["separate", "shared"])
def test_either_form_runs_on_any_machine(width, monkeypatch):
    monkeypatch.setattr(native, "vector_width", lambda: width)
    case = FINITE_TIME["henon_heiles"]
    result = symgen.lyapunov(finite_time_model("henon_heiles"), case["duration"], tol=1e-12)
    np.testing.assert_allclose(result.exponents, case["exponents"], atol=1e-10, rtol=0)


def test_a_chain_takes_one_convolution_for_each_spring():
    model = fput.chain(6)
    program = Program(system_for(model, plan_for(run_settings(model, 1))), sweep=False)
    assert SeparateColumns(program).convolutions == 7


def test_a_model_too_large_to_unroll():
    model = fput.chain(9)
    result = symgen.lyapunov(model, 3, method="polar", integrator="taylor", tol=1e-12)
    plan = plan_for(run_settings(model, 1, method="polar", integrator="taylor", tol=1e-12))
    assert "TAYLOR_UNROLLED 0" in write_source(model, plan)
    np.testing.assert_allclose(result.exponents, expected(model, 3), atol=1e-9, rtol=0)

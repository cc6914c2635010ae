"""Models that several tests share, so that each kernel is built once."""

import json
from functools import cache
from pathlib import Path

import sympy as sp

import symgen

t, x, y, z, v, k = sp.symbols("t x y z v k")

# Reference exponents, each with its uncertainty: see data/README.md.
FINITE_TIME = json.loads((Path(__file__).parent / "data" / "finite_time.json").read_text())


@cache
def finite_time_model(name):
    case = FINITE_TIME[name]
    symbols = {variable: sp.Symbol(variable) for variable in case["rates"]}
    rates = {symbols[n]: sp.sympify(rate, locals=symbols) for n, rate in case["rates"].items()}
    own = {s: rate for s, rate in rates.items() if s.name in case["perturbed"]}
    rest = {s: rate for s, rate in rates.items() if s not in own}
    drive = symgen.first_order(rest) if rest else None
    return symgen.first_order(own, drive=drive, initial=case["initial"], name=name)


def polynomial_rate():
    """x' = a + b x + c x**2, which decays, grows or blows up as its parameters say."""
    a, b, c = sp.symbols("a b c")
    return symgen.first_order({x: a + b * x + c * x**2}, parameters={a: 0, b: 0, c: 0}, initial=[1])


def linear_oscillator():
    """x'' + c x' + (k + e cos(w t)) x = f cos t."""
    c, e, f, w = sp.symbols("c e f w")
    rates = {x: v, v: -c * v - (k + e * sp.cos(w * t)) * x + f * sp.cos(t)}
    return symgen.first_order(rates, parameters={c: 0, e: 0, f: 0, k: 1, w: 1}, initial=[1, 0])


def uncoupled():
    """Three rates a, b and c at the origin."""
    a, b, c = sp.symbols("a b c")
    rates = {x: a * x, y: b * y, z: c * z}
    return symgen.first_order(rates, parameters={a: -3, b: 2, c: -1}, initial=[0, 0, 0])


def logistic_map():
    """x -> r x (1 - x), whose derivative vanishes at x = 1/2."""
    r = sp.Symbol("r")
    return symgen.iterated_map({x: r * x * (1 - x)}, parameters={r: 4}, initial=[0.3])


def linear_flow(size):
    """z' = A z, at the origin, with each entry of A a parameter. See `entries`."""
    state = sp.Matrix(sp.symbols(f"z:{size}"))
    rates = sp.Matrix(size, size, lambda i, j: sp.Symbol(f"a{i}{j}")) * state
    return symgen.first_order(dict(zip(state, rates, strict=True)), initial=[0] * size)


def entries(matrix):
    return {f"a{i}{j}": entry for i, row in enumerate(matrix) for j, entry in enumerate(row)}

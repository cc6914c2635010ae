import json
from pathlib import Path

import sympy as sp

import symgen

CASES = json.loads((Path(__file__).parents[1] / "data" / "beyond.json").read_text())
t = sp.Symbol("t")


def stated(case, **keywords):
    """The rates of a delayed case call their variable, as in x(t - 1)."""
    is_delayed = any("(t" in rate.replace("*t", "") for rate in case.get("rates", ()))
    names = {name: (sp.Function if is_delayed else sp.Symbol)(name) for name in case["variables"]}
    rates = sp.Matrix(sp.sympify(case.get("rates") or case["drift"], names))
    noises = sp.symbols(f"xi:{len(case.get('noise', ()))}")
    for noise, strength in zip(noises, case.get("noise", ()), strict=True):
        rates += noise * sp.Matrix(sp.sympify(strength, names))
    if case.get("calculus", "either") != "either":
        keywords["calculus"] = case["calculus"]
    variables = [x(t) if is_delayed else x for x in names.values()]
    keywords.setdefault("initial", case.get("initial"))
    return symgen.first_order(dict(zip(variables, rates, strict=True)), noise=noises, **keywords)

"""The reference systems of tests/data/jumps.json."""

import json
from functools import cache
from pathlib import Path

import numpy as np
import sympy as sp

import symgen

CASES = json.loads((Path(__file__).parents[1] / "data" / "jumps.json").read_text())
FINITE = [name for name, case in CASES.items() if "tangent_map" in case]


@cache
def model_of(name):
    case = CASES[name]
    symbols = {each: sp.Symbol(each) for each in (*case["rates"], "t")}

    def read(mapping):
        return {symbols[x]: sp.sympify(text, symbols) for x, text in mapping.items()}

    events = [
        symgen.event(
            sp.sympify(e["guard"], symbols), direction=e["direction"], reset=read(e["reset"])
        )
        for e in case["events"]
    ]
    return symgen.first_order(read(case["rates"]), events=events, initial=case["initial"])


def exponents_of(name):
    return np.array(CASES[name]["exponents"], float)

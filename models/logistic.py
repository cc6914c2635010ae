"""The logistic map, at its most chaotic."""

import sympy as sp

import symgen

x, r = sp.symbols("x r")

model = symgen.iterated_map(
    {x: r * x * (1 - x)},
    parameters={r: 4},
    initial={x: 0.3},
    name="logistic",
)

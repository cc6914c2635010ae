"""The Henon map, on its strange attractor, with y as the previous x."""

import sympy as sp

import symgen

x, y, a, b = sp.symbols("x y a b")

model = symgen.iterated_map(
    {x: 1 - a * x**2 + b * y, y: x},
    parameters={a: 1.4, b: 0.3},
    initial={x: 0, y: 0.9},
    name="henon_map",
)

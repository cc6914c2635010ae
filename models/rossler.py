"""Rossler's flow, on its band attractor."""

import sympy as sp

import symgen

x, y, z, a, b, c = sp.symbols("x y z a b c")

model = symgen.first_order(
    {x: -y - z, y: x + a * y, z: b + z * (x - c)},
    parameters={a: 0.2, b: 0.2, c: 5.7},
    initial={x: 1, y: 1, z: 0},
    name="rossler",
)

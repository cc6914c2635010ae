"""Chua's circuit, with its piecewise linear diode, on the double scroll."""

import sympy as sp

import symgen

x, y, z, alpha, beta, m0, m1 = sp.symbols("x y z alpha beta m0 m1")

diode = m1 * x + (m0 - m1) * (sp.Abs(x + 1) - sp.Abs(x - 1)) / 2

model = symgen.first_order(
    {x: alpha * (y - x - diode), y: x - y + z, z: -beta * y},
    parameters={alpha: 15.6, beta: 28, m0: -8 / 7, m1: -5 / 7},
    initial={x: 0.7, y: 0, z: 0},
    name="chua",
)

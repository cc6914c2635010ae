"""Field and Noyes's Oregonator, a stiff model of the Belousov-Zhabotinsky reaction."""

import sympy as sp

import symgen

x, y, z, s, q, w = sp.symbols("x y z s q w")

model = symgen.first_order(
    {x: s * (y + x * (1 - q * x - y)), y: (z - (1 + x) * y) / s, z: w * (x - z)},
    parameters={s: 77.27, q: 8.375e-6, w: 0.161},
    initial={x: 1, y: 2, z: 3},
    name="oregonator",
)

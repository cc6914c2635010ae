"""The standard map of Chirikov: a rotor kicked with strength K, in its chaotic sea."""

import sympy as sp

import symgen

theta, p, K = sp.symbols("theta p K")

kicked = p + K * sp.sin(theta)

model = symgen.iterated_map(
    {theta: theta + kicked, p: kicked},
    parameters={K: 1},
    initial={theta: 0, p: 6},
    angles=[theta, p],
    name="standard_map",
)

"""Izhikevich's spiking neuron, at his parameters for chaos. Millivolts and milliseconds."""

import sympy as sp

import symgen

v, u, a, b, c, d, current = sp.symbols("v u a b c d I")

spike = symgen.event(v - 30, direction=1, reset={v: c, u: u + d})

model = symgen.first_order(
    {v: 0.04 * v**2 + 5 * v + 140 - u + current, u: a * (b * v - u)},
    events=[spike],
    parameters={a: 0.2, b: 2, c: -56, d: -16, current: -99},
    initial={v: -60, u: -110},
    name="izhikevich",
)

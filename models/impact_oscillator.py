"""A driven, damped oscillator that bounces off a rigid wall, and chaotically."""

import sympy as sp

import symgen

t, zeta, omega, r = sp.symbols("t zeta omega r")
x = sp.Function("x")(t)

wall = symgen.event(x, direction=-1, reset={x.diff(t): -r * x.diff(t)})

model = symgen.second_order(
    sp.Eq(x.diff(t, 2) + 2 * zeta * x.diff(t) + x, sp.cos(omega * t)),
    x,
    events=[wall],
    parameters={zeta: 0, omega: 2.8, r: 0.8},
    initial={x: 0.1, x.diff(t): 0},
    period=2 * sp.pi / omega,
    name="impact_oscillator",
)

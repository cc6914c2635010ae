"""The Duffing oscillator: a double well, damped and driven into chaos."""

import sympy as sp

import symgen

t, gamma, a, omega = sp.symbols("t gamma a omega")
x = sp.Function("x")(t)

model = symgen.second_order(
    sp.Eq(x.diff(t, 2) + gamma * x.diff(t) - x + x**3, a * sp.sin(omega * t)),
    x,
    parameters={gamma: 0.25, a: 0.4, omega: 1},
    initial={x: 0.2, x.diff(t): 0},
    period=2 * sp.pi / omega,
    name="duffing",
)

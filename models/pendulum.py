"""A pendulum, damped and driven into chaos by a periodic torque."""

import sympy as sp

import symgen

t, gamma, a, omega = sp.symbols("t gamma a omega")
x = sp.Function("x")(t)

model = symgen.second_order(
    sp.Eq(x.diff(t, 2) + gamma * x.diff(t) + sp.sin(x), a * sp.sin(omega * t)),
    x,
    parameters={gamma: 0.05, a: 0.6, omega: 0.7},
    initial={x: 0, x.diff(t): 0},
    period=2 * sp.pi / omega,
    angles=x,
    name="pendulum",
)

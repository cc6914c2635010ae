"""The driven van der Pol oscillator, with the chaotic parameters of Habib and Ryne."""

import sympy as sp

import symgen

t, lam, a, omega = sp.symbols("t lambda a omega")
x = sp.Function("x")(t)

model = symgen.second_order(
    sp.Eq(x.diff(t, 2) + lam * (1 - x**2) * x.diff(t) + x, a * sp.cos(omega * t)),
    x,
    parameters={lam: -5, a: 5, omega: 2.466},
    initial={x: 1, x.diff(t): 0},
    period=2 * sp.pi / omega,
    name="van_der_pol",
)

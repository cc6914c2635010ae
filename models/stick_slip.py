"""A driven mass on a moving belt, whose friction weakens as it slips: it sticks and slips."""

import sympy as sp

import symgen

t, belt, mu_s, mu_k, v_s, a, omega = sp.symbols("t belt mu_s mu_k v_s a omega")
x = sp.Function("x")(t)

slip = x.diff(t) - belt
friction = (mu_k + (mu_s - mu_k) / (1 + sp.Abs(slip) / v_s)) * sp.sign(slip)

model = symgen.second_order(
    sp.Eq(x.diff(t, 2) + x + friction, a * sp.cos(omega * t)),
    x,
    parameters={belt: 0.2, mu_s: 1, mu_k: 0.3, v_s: 0.7, a: 0.5, omega: 1.6},
    initial={x: 0, x.diff(t): 0},
    period=2 * sp.pi / omega,
    name="stick_slip",
)

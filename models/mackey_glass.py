"""Mackey and Glass's equation for blood cells, chaotic at a delay of 17."""

import sympy as sp

import symgen

t, beta, gamma, tau = sp.symbols("t beta gamma tau")
x = sp.Function("x")

model = symgen.first_order(
    {x(t): beta * x(t - tau) / (1 + x(t - tau) ** 10) - gamma * x(t)},
    parameters={beta: 0.2, gamma: 0.1, tau: 17},
    initial=[1.2],
    name="mackey_glass",
)

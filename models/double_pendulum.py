"""The planar double pendulum, from its Lagrangian, let go high enough to be chaotic."""

import sympy as sp

import symgen

t, m1, m2, l1, l2, g = sp.symbols("t m1 m2 l1 l2 g")
theta1 = sp.Function("theta1")(t)  # both angles are from the downward vertical
theta2 = sp.Function("theta2")(t)
v1, v2 = l1 * theta1.diff(t), l2 * theta2.diff(t)

kinetic = (m1 + m2) * v1**2 / 2 + m2 * v2**2 / 2 + m2 * v1 * v2 * sp.cos(theta1 - theta2)
potential = -(m1 + m2) * g * l1 * sp.cos(theta1) - m2 * g * l2 * sp.cos(theta2)

model = symgen.lagrangian(
    kinetic - potential,
    [theta1, theta2],
    parameters={m1: 1, m2: 1, l1: 1, l2: 1, g: 9.81},
    initial=[2, 2, 0, 0],
    angles=[theta1, theta2],
    name="double_pendulum",
)

"""The Lorenz equations, on their strange attractor."""

import sympy as sp

import symgen

x, y, z, sigma, rho, beta = sp.symbols("x y z sigma rho beta")

model = symgen.first_order(
    {x: sigma * (y - x), y: x * (rho - z) - y, z: x * y - beta * z},
    parameters={sigma: 10, rho: 28, beta: 8 / 3},
    initial={x: 0, y: -0.01, z: 9},
    name="lorenz",
)

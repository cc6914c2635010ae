"""Two double wells joined by a spring, one of them driven: a damped Hamiltonian."""

import sympy as sp

import symgen

x, y, px, py = sp.symbols("x y px py")
t, k, gamma, a, omega = sp.symbols("t k gamma a omega")

wells = (x**4 + y**4) / 4 - (x**2 + y**2) / 2

model = symgen.hamiltonian(
    (px**2 + py**2) / 2 + wells + k * (x - y) ** 2 / 2 - a * x * sp.sin(omega * t),
    [x, y],
    [px, py],
    damping=gamma,
    parameters={k: 0.1, gamma: 0.1, a: 0.4, omega: 1},
    initial={x: 0.2, y: -0.5, px: 0, py: 0},
    period=2 * sp.pi / omega,
    name="coupled_duffing",
)

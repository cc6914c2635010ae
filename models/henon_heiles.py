"""The Henon-Heiles potential, on a chaotic orbit of energy 1/8."""

import sympy as sp

import symgen

x, y, px, py = sp.symbols("x y px py")

model = symgen.hamiltonian(
    (px**2 + py**2) / 2 + (x**2 + y**2) / 2 + x**2 * y - y**3 / 3,
    [x, y],
    [px, py],
    initial={x: 0.499, y: 0, px: 0, py: 0.03160676},
    name="henon_heiles",
)

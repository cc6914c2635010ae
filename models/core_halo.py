"""A halo particle driven by the breathing core of a mismatched beam (Habib and Ryne).

The core radius r is a drive: it moves the particle, but is not perturbed. Its period depends on
eta and on its start, and has no closed form, so the model states none. For one point a period,
take the section where r_dot rises through zero, at the beam minima.
"""

import sympy as sp

import symgen

t, eta = sp.symbols("t eta")
x = sp.Function("x")(t)
r = sp.Function("r")(t)

envelope = symgen.second_order(
    r.diff(t, 2) + r - (1 - eta**2) / r - eta**2 / r**3,
    r,
    parameters={eta: 0.2},
    initial={r: 0.6, r.diff(t): 0},
    name="envelope",
)

model = symgen.second_order(
    x.diff(t, 2) + x - (1 - eta**2) * x / (x**2 + r**2),
    x,
    drive=envelope,
    initial={x: 0.3, x.diff(t): 0},
    name="core_halo",
)

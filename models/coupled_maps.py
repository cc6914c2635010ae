"""Kaneko's ring of diffusively coupled logistic maps: 100 sites, or `lattice(sites)`."""

import sympy as sp

import symgen


def lattice(sites: int) -> symgen.Model:
    """Return a lattice in fully developed turbulence, from an irregular start."""
    x, i = sp.IndexedBase("x"), sp.Idx("i", sites)
    a, epsilon = sp.symbols("a epsilon")
    left, here, right = (1 - a * x[i + shift] ** 2 for shift in (-1, 0, 1))
    return symgen.iterated_map(
        {x[i]: (1 - epsilon) * here + epsilon / 2 * (left + right)},
        boundary="periodic",
        parameters={a: 1.9, epsilon: 0.3},
        initial={x: 0.9 * sp.sin(i**2 + 1)},
        name="coupled_maps",
    )


model = lattice(100)

"""Lorenz's 1996 ring of weather: 40 sites, or `ring(sites)`."""

import sympy as sp

import symgen


def ring(sites: int) -> symgen.Model:
    """Return a ring that starts irregularly about 8."""
    x, i, F = sp.IndexedBase("x"), sp.Idx("i", sites), sp.Symbol("F")
    return symgen.first_order(
        {x[i]: (x[i + 1] - x[i - 2]) * x[i - 1] - x[i] + F},
        boundary="periodic",
        parameters={F: 8},
        initial={x: 8 + sp.sin(i**2)},
        name="lorenz96",
    )


model = ring(40)

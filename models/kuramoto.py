"""Kuramoto's oscillators, coupled all to all: 100 of them, or `population(size)`."""

import sympy as sp

import symgen


def population(size: int) -> symgen.Model:
    """Return oscillators with frequencies spread evenly over (-1, 1). They lock above K = 4/pi."""
    theta, K = sp.IndexedBase("theta"), sp.Symbol("K")
    i, j = sp.Idx("i", size), sp.Idx("j", size)
    frequency = (2 * i + 1) / sp.S(size) - 1
    return symgen.first_order(
        {theta[i]: frequency + K / size * sp.Sum(sp.sin(theta[j] - theta[i]), j)},
        parameters={K: 1},
        initial={theta: sp.pi * sp.sin(i**2)},
        angles=theta,
        name="kuramoto",
    )


model = population(100)

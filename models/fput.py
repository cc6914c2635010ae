"""The Fermi-Pasta-Ulam-Tsingou beta chain with fixed ends: 16 sites, or `chain(sites)`."""

import math
from itertools import pairwise
from numbers import Integral

import sympy as sp

import symgen
from symgen.limits import MAX_STATE


def chain(sites: int) -> symgen.Model:
    """Return a chain that starts undisplaced, with irregular momenta and an energy of 1 a site."""
    if not isinstance(sites, Integral) or not 1 <= sites <= MAX_STATE // 2:
        raise symgen.ModelError(
            f"A chain has a whole number of sites, from 1 to {MAX_STATE // 2}, not {sites!r}."
        )
    beta = sp.Symbol("beta")
    q = sp.symbols(f"q1:{sites + 1}")
    p = sp.symbols(f"p1:{sites + 1}")
    stretches = [right - left for left, right in pairwise([0, *q, 0])]

    # One Add of all terms: sum() would sort the growing total again for each of them.
    kinetic = sp.Add(*(momentum**2 / 2 for momentum in p))
    potential = sp.Add(*(d**2 / 2 + beta * d**4 / 4 for d in stretches))

    kicks = [math.sin(site**2) for site in range(1, sites + 1)]
    scale = math.sqrt(2 * sites) / math.hypot(*kicks)
    return symgen.hamiltonian(
        kinetic + potential,
        q,
        p,
        parameters={beta: 1},
        initial=[0] * sites + [scale * kick for kick in kicks],
        name="fput",
    )


model = chain(16)

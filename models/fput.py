"""The Fermi-Pasta-Ulam-Tsingou beta chain with fixed ends: 16 sites, or `chain(sites)`."""

import math
from numbers import Integral

import sympy as sp

import symgen
from symgen.equations.arrays.written_out import numbered
from symgen.limits import MAX_ENTRIES


def chain(sites: int) -> symgen.Model:
    """Return a chain that starts undisplaced, with irregular momenta and an energy of 1 a site."""
    if not isinstance(sites, Integral) or not 1 <= sites <= MAX_ENTRIES // 2:
        raise symgen.ModelError(
            f"A chain has a whole number of sites, from 1 to {MAX_ENTRIES // 2}, not {sites!r}."
        )
    q, p, beta = sp.IndexedBase("q"), sp.IndexedBase("p"), sp.Symbol("beta")
    i, spring = sp.Idx("i", (1, int(sites))), sp.Idx("spring", (0, int(sites)))
    stretch = q[spring + 1] - q[spring]

    kicks = [math.sin(site**2) for site in range(1, sites + 1)]
    scale = math.sqrt(2 * sites) / math.hypot(*kicks)
    model = symgen.hamiltonian(
        sp.Sum(p[i] ** 2 / 2, i) + sp.Sum(stretch**2 / 2 + beta * stretch**4 / 4, spring),
        q[i],
        p[i],
        boundary="fixed",
        parameters={beta: 1},
        initial={q: 0, p: [scale * kick for kick in kicks]},
        name="fput",
    )
    return numbered(model)  # q1, q2, ...


model = chain(16)

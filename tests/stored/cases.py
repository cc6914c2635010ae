"""The runs behind the stored samples. Run this file with a release, to store that release's:

python tests/stored/cases.py tests/stored/format_N
"""

import json
import pickle
import sys
from functools import partial
from pathlib import Path

import numpy as np
import sympy as sp
from scipy import sparse

import symgen
from symgen.models.duffing import model as duffing
from symgen.models.henon_map import model as henon_map

sys.path.append(str(Path(__file__).parents[1]))
from systems import finite_time_model

DURATION = 10
MEMBERS = ("exponents", "state", "duration", "steps", "method", "integrator", "mu", "a", "g")
GRID = {"a": np.arange(256) / 512}


def three_masses():
    """Coupled through their velocities, so that the kernel solves the mass matrix."""
    t = sp.Symbol("t")
    q = sp.Matrix([sp.Function(f"q{i}")(t) for i in range(3)])
    mass = sp.Matrix([[2, 1, 0], [1, 3, 1], [0, 1, 2]])
    equations = mass * q.diff(t, 2) + q.applyfunc(lambda x: x + x**3)
    return symgen.second_order(equations, q, initial=[1, 0, -0.5, 0, 0.3, 0])


def dead_zone(known):
    """Its branches plainly meet only if its half width is a number."""
    x, v, width = sp.symbols("x v width")
    w = 1 if known else width
    force = sp.Piecewise((x + w, x < -w), (x - w, x > w), (0, True))
    rates, values = {x: v, v: -force - v * sp.Abs(v) / 10}, {} if known else {width: 1}
    return symgen.first_order(rates, parameters=values, initial=[3, 0], name="dead_zone")


def case(name, **options):
    return partial(finite_time_model, name), options


LINKS, DECAYS = np.roll(np.eye(4), 1, axis=0), np.array([0.1, 0.4, 0.9, 1.6])
CASES = {
    "polar-taylor": case("van_der_pol", method="polar", integrator="taylor", tol=1e-12),
    "polar-resting": case("lorenz", method="polar", tol=1e-12),
    "polar-splitting": case("henon_heiles", integrator="symplectic6", step=0.02),
    "qr-dop853": case("lorenz", method="qr", integrator="dop853", tol=1e-12, transient=1, count=2),
    "qr-rk4": case("henon_heiles", method="qr", integrator="rk4", step=0.002),
    "polar-gauss": case("cross_term", integrator="symplectic6", step=0.01),
    "habib-ryne-taylor": case("van_der_pol", method="habib-ryne", integrator="taylor", tol=1e-12),
    "habib-ryne-near-zero": case("harmonic_returns_to_mu_zero", method="habib-ryne", tol=1e-12),
    "habib-ryne-paper": case("core_halo", integrator="symplectic4+rk3", step=0.0005),
    "habib-ryne-sp4": case("henon_heiles", method="habib-ryne", tol=1e-12),
    "map": (lambda: henon_map, {}),
    "mass-matrix": (three_masses, {"tol": 1e-12}),
    "kink": (partial(dead_zone, True), {"tol": 1e-13}),
    "kink-or-jump": (partial(dead_zone, False), {"tol": 1e-13}),
}


def ring():
    """x' = LINKS x - DECAYS x, with a sparse matrix."""
    x, A, k = map(sp.IndexedBase, "xAk")
    i, j = sp.Idx("i", 4), sp.Idx("j", 4)
    values = {A: sparse.csr_array(LINKS), k: DECAYS}
    rates = {x[i]: sp.Sum(A[i, j] * x[j], j) - k[i] * x[i]}
    return symgen.first_order(rates, parameters=values, initial={x: DECAYS, x[0]: 2})


def store_families(folder):
    result = symgen.lyapunov(ring(), DURATION, tol=1e-12)
    (folder / "families.pickle").write_bytes(pickle.dumps(result))


def other_kinds():
    """Each model, with its options."""
    t, u, v, xi = sp.symbols("t u v xi")
    x = sp.Function("x")
    delayed = symgen.first_order({x(t): -x(t - 1)}, history={x(t): sp.cos(t)})
    noisy = symgen.first_order({u: -u * (1 + xi)}, noise=[xi], calculus="ito", initial=[1])
    stiff = symgen.first_order({u: -v, v: 1e6 * (u - v)}, initial=[1, 0])
    return {
        "delayed": (delayed, {"count": 2}),
        "noisy": (noisy, {"step": 0.03, "seed": 5}),
        "stiff": (stiff, {}),
        "nearby": (henon_map, {"orbits": 3}),
    }


def store_other_kinds(folder):
    for name, (model, options) in other_kinds().items():
        result = symgen.lyapunov(model, DURATION, **options)
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(result))


def store(folder):
    store_families(folder)
    store_other_kinds(folder)
    members = {}
    for name, (model, options) in CASES.items():
        result = symgen.lyapunov(model(), DURATION, **options)
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(result))
        members[name] = {key: np.asarray(getattr(result, key)).tolist() for key in MEMBERS}
    (folder / "members.json").write_text(json.dumps(members, indent=1) + "\n")

    symgen.sweep(duffing, 5, over=GRID, workers=1, checkpoint=folder / "checkpoint")
    for chunk in sorted(folder.glob("checkpoint/*.npz"))[1::2]:
        chunk.unlink()


if __name__ == "__main__":
    store(Path(sys.argv[1]))

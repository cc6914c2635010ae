"""Families of orbits whose nature, and often whose largest exponent, is known from mathematics."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import sympy as sp

import symgen
from symgen.models.henon_map import model as henon_map
from symgen.models.lorenz import model as lorenz
from symgen.models.standard_map import model as standard_map

t, x, y, z, p, q, a, b = sp.symbols("t x y z p q a b")


@dataclass(frozen=True)
class Family:
    name: str
    nature: str  # the right verdict
    model: symgen.Model
    points: dict[str, np.ndarray]
    unit: float  # of time: a period, or for chaos a Lyapunov time
    exponent: float | np.ndarray | None = None  # the largest, in the limit
    options: dict = field(default_factory=dict)


def families(size: int) -> Iterator[Family]:
    """Each with `size` orbits."""
    random = np.random.default_rng(0)

    def between(low: float, high: float) -> np.ndarray:
        return random.uniform(low, high, size)

    yield from _integrable(between)
    yield from _attracting(between)
    yield from _chaotic(between)


def _integrable(between) -> Iterator[Family]:
    pendulum = symgen.hamiltonian(p**2 / 2 - sp.cos(x), x, p, angles=[x], initial=[0, 0])
    yield Family("pendulum, swinging", "regular", pendulum, {"x": between(0.1, 3.1)}, 7, 0)
    yield Family("pendulum, turning", "regular", pendulum, {"p": between(2.01, 4)}, 3, 0)
    kinetic = (p**2 + q**2) / 2
    kepler = symgen.hamiltonian(
        kinetic - 1 / sp.sqrt(x**2 + y**2), [x, y], [p, q], initial=[1, 0, 0, 1]
    )
    yield Family("Kepler", "regular", kepler, {"q": between(0.3, 1.25)}, 5, 0)
    root = sp.sqrt(3) * x
    well = (sp.exp(2 * y + 2 * root) + sp.exp(2 * y - 2 * root) + sp.exp(-4 * y)) / 24
    toda = symgen.hamiltonian(kinetic + well, [x, y], [p, q], initial=[0, 0, 0, 0])
    yield Family("Toda", "regular", toda, {"p": between(0.1, 2), "y": between(-0.5, 0.5)}, 5, 0)
    top = symgen.first_order({x: y * z, y: -2 * x * z, z: x * y}, initial=[1, 0, 0])
    yield Family("Euler's top", "regular", top, {"y": between(-1, 1), "z": between(0, 2)}, 5, 0)
    mcmillan = symgen.iterated_map({x: y, y: -x + 1.6 * y / (1 + y**2)}, initial=[0, 0])
    yield Family("McMillan's map", "regular", mcmillan, {"y": between(0.1, 3)}, 10, 0)


def _attracting(between) -> Iterator[Family]:
    cycle = symgen.first_order({x: p, p: a * (1 - x**2) * p - x}, initial=[2, 0])
    yield Family("van der Pol's cycle", "regular", cycle, {"a": between(0.2, 8)}, 10, 0)
    brusselator = symgen.first_order(
        {x: 1 - (b + 1) * x + x**2 * y, y: b * x - x**2 * y}, initial=[1.5, 3]
    )
    yield Family("Brusselator's cycle", "regular", brusselator, {"b": between(2.3, 5)}, 10, 0)
    damping = between(0.05, 1.5)
    forced = symgen.first_order({x: p, p: sp.cos(b * t) - a * p - x}, initial=[0, 0])
    points = {"a": damping, "b": between(0.5, 2)}
    yield Family("forced oscillator", "stable", forced, points, 7, -damping / 2)
    rho = between(2, 12)
    sink = np.array(
        [np.roots([1, 41 / 3, 8 / 3 * (10 + r), 160 / 3 * (r - 1)]).real.max() for r in rho]
    )
    yield Family("Lorenz's sink", "stable", lorenz, {"rho": rho}, 2, sink)
    rate = between(3.02, 3.2)
    two_cycle = np.log(abs(4 + 2 * rate - rate**2)) / 2
    yield Family("logistic 2-cycle", "stable", _logistic(), {"a": rate}, 5, two_cycle)


def _chaotic(between) -> Iterator[Family]:
    """The exponents of Lorenz, Rossler and Henon are Sprott's."""
    yield Family("Lorenz", "chaotic", lorenz, {"x": between(1, 5)}, 1.1, 0.9056)
    rossler = symgen.first_order(
        {x: -y - z, y: x + y / 5, z: 0.2 + z * (x - 5.7)}, initial=[0, 0, 0]
    )
    yield Family("Rossler", "chaotic", rossler, {"x": between(-9, -4)}, 14, 0.0714)
    yield Family("Henon's map", "chaotic", henon_map, {"x": between(0, 0.2)}, 2.4, 0.41922)
    points = {"x": between(0.05, 0.95), "a": 4 + 0 * between(0, 1)}
    yield Family("logistic map", "chaotic", _logistic(), points, 1.4, np.log(2))
    cat = symgen.iterated_map({x: sp.Mod(2 * x + y, 1), y: sp.Mod(x + y, 1)}, initial=[0, 0.3])
    yield Family("cat map", "chaotic", cat, {"x": between(0, 1)}, 1, np.log((3 + 5**0.5) / 2))
    strong = {"parameters": {"K": 10}}
    yield Family(
        "standard map", "chaotic", standard_map, {"p": between(0.5, 2.5)}, 0.6, None, strong
    )
    ueda = symgen.first_order({x: p, p: 7.5 * sp.cos(t) - p / 20 - x**3}, initial=[2.5, 0])
    yield Family("Ueda", "chaotic", ueda, {"x": between(2.4, 2.6)}, 10)


def _logistic() -> symgen.Model:
    return symgen.iterated_map({x: a * x * (1 - x)}, initial=[0.3])

"""The systems that every tool is timed on. `lib` supplies sin and cos, in a tool's algebra."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

SITES = 16
AMPLITUDES = np.linspace(0.9, 1.5, 256)
KICKS = np.sin(np.arange(1, SITES + 1) ** 2.0)
KICKS *= np.sqrt(2 * SITES / (KICKS @ KICKS))
GYRE_X, GYRE_Y, GYRE_TIME = np.linspace(0.01, 1.99, 128), np.linspace(0.01, 0.99, 64), 15.0
ANGLES, MOMENTA, ROTOR_KICKS = np.linspace(-3, 3, 400), np.linspace(-3, 3, 100), 200
HENON_STEPS = 10_000_000
VDP_PERIOD, PENDULUM_PERIOD = 2 * np.pi / 2.466, 3 * np.pi

Run = Callable[[float], np.ndarray]  # from a duration to the exponents


def van_der_pol(y, t, amplitude, lib):
    x, v = y
    return [v, 5.0 * (1.0 - x * x) * v - x + 5.0 * lib.cos(2.466 * t)]


def core_halo(y, t, amplitude, lib):
    x, v, r, u = y
    return [v, 0.96 * (x * (x * x + r * r) ** -1) - x, u, 0.96 * r**-1 + 0.04 * r**-3 - r]


def henon_heiles(y, t, amplitude, lib):
    x, z, px, pz = y
    return [px, pz, -x - 2.0 * x * z, -z - x * x + z * z]


def pendulum(y, t, amplitude, lib):
    x, v = y
    return [v, -0.5 * v - lib.sin(x) + amplitude * lib.cos(2 / 3 * t)]


def stretches(q):
    return [q[0], *(b - a for a, b in pairwise(q[:SITES])), -q[SITES - 1]]


def chain(y, forces):
    return [*y[SITES:], *(b - a for a, b in pairwise(forces))]


def fput(y, t, amplitude, lib):
    return chain(y, [d + d * (d * d) for d in stretches(y)])


def lorenz(y, t, amplitude, lib):
    x, w, z = y
    return [10.0 * (w - x), x * (28.0 - z) - w, x * w - 8 / 3 * z]


def duffing(y, t, amplitude, lib):
    x, v = y
    return [v, x - x * (x * x) - 0.25 * v + 0.4 * lib.sin(t)]


def oscillators(y, t, amplitude, lib):
    a, b, c, u, v, w = y
    two, three, square = math.sqrt(2), math.sqrt(3), a * a
    forces = [-a - 2.0 * (a * (b + c)), -two * b - square, -three * c - square]
    return [u, two * v, three * w, *forces]


def double_pendulum(y, t, amplitude, lib):
    a, b, u, v = y
    s, c = lib.sin(a - b), lib.cos(a - b)
    upper = -(s * (v * v)) - 2 * 9.81 * lib.sin(a)
    lower = s * (u * u) - 9.81 * lib.sin(b)
    inverse = (2.0 - c * c) ** -1
    return [u, v, (upper - c * lower) * inverse, (2.0 * lower - c * upper) * inverse]


def chua(y, t, amplitude, lib):
    x, w, z = y
    diode = -5 / 7 * x - 3 / 14 * (abs(x + 1) - abs(x - 1))
    return [15.6 * (w - x - diode), x - w + z, -28.0 * w]


def double_gyre(y, t, amplitude, lib):
    x, z = y
    sway = 0.25 * lib.sin(0.2 * math.pi * t)
    phase = math.pi * (sway * x * x + (1.0 - 2.0 * sway) * x)
    slope, speed = 2.0 * sway * x + 1.0 - 2.0 * sway, 0.1 * math.pi
    return [
        -speed * lib.sin(phase) * lib.cos(math.pi * z),
        speed * lib.cos(phase) * lib.sin(math.pi * z) * slope,
    ]


def impact_oscillator(y, t, amplitude, lib):
    """Between its impacts."""
    x, v = y
    return [v, lib.cos(2.8 * t) - x]


@dataclass(frozen=True)
class Workload:
    rates: Callable
    initial: list[float]
    duration: float  # the timed run
    horizon: float  # the short run on which accuracy is judged
    interval: float  # between renormalisations, for the tools that need one
    tol: float | None = None  # heyoka's loosest for exponents within about 1e-10 at the horizon
    planar: bool = False  # two variables are perturbed, so one vector and the trace give both
    trace: float | None = 0.0  # of the Jacobian, where that is of use; None if it varies
    leading: int | None = None  # the exponents that need columns, beside pairs or the trace
    ensemble: bool = False  # an orbit for each of AMPLITUDES; the first variable is an angle

    @property
    def name(self) -> str:
        return self.rates.__name__


def by_name(*workloads: Workload) -> dict[str, Workload]:
    return {work.name: work for work in workloads}


WORKLOADS = by_name(
    Workload(
        van_der_pol,
        [1, 0],
        1e4 * VDP_PERIOD,
        12 * VDP_PERIOD,
        VDP_PERIOD,
        1e-10,
        planar=True,
        trace=None,
    ),
    Workload(core_halo, [0.4, 0, 0.6, 0], 4e4, 30, 30, 1e-7, planar=True),
    Workload(henon_heiles, [0, -0.25, 0.42081, 0], 1e5, 30, 30, 1e-8, leading=2),
    Workload(
        pendulum,
        [0.2, 0],
        200 * PENDULUM_PERIOD,
        4 * PENDULUM_PERIOD,
        2 * PENDULUM_PERIOD,
        1e-11,
        planar=True,
        trace=-0.5,
        ensemble=True,
    ),
    Workload(fput, [0] * SITES + list(KICKS), 1e3, 30, 10, 1e-8, leading=SITES),
    Workload(lorenz, [1, 1, 1], 1e4, 21, 0.75, 1e-13, trace=-41 / 3, leading=2),
)

# These show whether the speed holds on models that the kernel was not tuned on.
WITH_EVENTS = by_name(
    Workload(chua, [0.7, 0, 0], 2e4, 10, 5),
    Workload(impact_oscillator, [0.1, 0], 5e4, 30, 15),
)
OTHERS = by_name(
    Workload(duffing, [0.2, 0], 1e5, 40, 20, planar=True, trace=-0.25),
    Workload(oscillators, [0, 0, 0, *(math.sqrt(0.06 / k**0.5) for k in (1, 2, 3))], 4e4, 60, 30),
    Workload(double_pendulum, [2, 2, 0, 0], 2e3, 4, 2),
)


def stops(duration: float, interval: float) -> list[float]:
    count = math.ceil(duration / interval - 1e-9)
    return [min(duration, interval * (i + 1)) for i in range(count)]

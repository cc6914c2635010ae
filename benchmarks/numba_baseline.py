"""Maps and large systems as an expert would run them: with numba or BLAS, and LAPACK's QR.

A map's function gives its exponents. That of a large system returns a call that does.
"""

import math

import numba
import numpy as np
from scipy.linalg import qr

from benchmarks.workloads import ANGLES, HENON_STEPS, MOMENTA, ROTOR_KICKS

STEP = 0.01  # of RK4


@numba.njit(fastmath=True)
def henon_map():
    """One long orbit; the determinant gives the second exponent."""
    x, y, u, v, growth = 0.0, 0.9, 1.0, 0.0, 0.0
    for _ in range(HENON_STEPS // 100):
        for _ in range(100):
            x, y, u, v = 1 - 1.4 * x * x + 0.3 * y, x, 0.3 * v - 2.8 * x * u, u
        norm = math.hypot(u, v)
        u, v, growth = u / norm, v / norm, growth + math.log(norm)
    return np.array([growth / HENON_STEPS, math.log(0.3) - growth / HENON_STEPS])


@numba.njit(fastmath=True)
def standard_map():
    """The largest exponent on a grid of starts, at K = 1."""
    found = np.empty((ANGLES.size, MOMENTA.size))
    for i in range(ANGLES.size):
        for j in range(MOMENTA.size):
            angle, p, u, v = ANGLES[i], MOMENTA[j], 1.0, 0.0
            for _ in range(ROTOR_KICKS):
                p, v = p + math.sin(angle), v + math.cos(angle) * u
                angle, u = angle + p, u + v
                angle -= 2 * math.pi * np.rint(angle / (2 * math.pi))
            found[i, j] = math.log(math.hypot(u, v)) / ROTOR_KICKS
    return found


def benettin(slope, start, count, duration):
    """RK4 on a matrix whose column 0 is the orbit, with LAPACK's QR once a unit of time."""

    def run():
        frame = qr(np.random.default_rng(1).normal(size=(len(start), count)), mode="economic")[0]
        z, growth = np.c_[start, frame], 0.0
        for _ in range(duration):
            for _ in range(round(1 / STEP)):
                a = slope(z)
                b = slope(z + STEP / 2 * a)
                c = slope(z + STEP / 2 * b)
                z = z + STEP / 6 * (a + 2 * (b + c) + slope(z + STEP * c))
            z[:, 1:], r = qr(z[:, 1:], mode="economic")
            growth = growth + np.log(np.abs(r.diagonal()))
        return growth / duration

    return run


def ring_start(sites):
    return 8 + np.sin(np.arange(sites) ** 2.0)


def lorenz96(sites, count, duration):
    @numba.njit(fastmath=True)
    def slope(z):
        out = np.empty_like(z)
        for i in range(sites):
            ahead, here, back, far = z[(i + 1) % sites], z[i], z[i - 1], z[i - 2]
            gap, carrier, row = ahead[0] - far[0], back[0], out[i]
            for c in range(count + 1):
                row[c] = (ahead[c] - far[c]) * carrier + gap * back[c] - here[c]
            row[0] = gap * carrier - here[0] + 8.0
        return out

    return benettin(slope, ring_start(sites), count, duration)


def weights(size):
    return np.random.default_rng(0).normal(size=(size, size)) * 2 / math.sqrt(size)


def tanh_network(size=1000, count=16, duration=5):
    """x' = -x + J tanh(x), with a dense J."""
    matrix = weights(size)

    def slope(z):
        active = np.tanh(z[:, 0])
        inputs = z * (1 - active * active)[:, None]
        inputs[:, 0] = active
        return matrix @ inputs - z

    return benettin(slope, ring_start(size) - 8, count, duration)

"""Large systems as an expert would run them: numba or BLAS for the rates, and LAPACK's QR.

Each function compiles, then returns a call that gives the exponents.
"""

import math

import numba
import numpy as np
from scipy.linalg import qr

STEP = 0.01  # of RK4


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

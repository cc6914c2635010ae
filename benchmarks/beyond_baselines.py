"""The rivals for delays, stiffness and noise. Each imports its library when it is first used."""

import tempfile
import warnings
from functools import partial
from pathlib import Path

import numpy as np
from scipy.integrate import solve_ivp


def jitcdde_mackey_glass(count: int):
    """A function of the tolerance and the duration, which gives the state and the exponents."""
    from jitcdde import jitcdde_lyap, t, y

    rates = [0.2 * y(0, t - 17) / (1 + y(0, t - 17) ** 10) - 0.1 * y(0)]
    stated = partial(jitcdde_lyap, rates, n_lyap=count, max_delay=17, verbose=False)
    folder = tempfile.TemporaryDirectory()
    stated().save_compiled(f"{folder.name}/mackey_glass", overwrite=True)

    def run(tol: float, duration: float) -> tuple[float, np.ndarray]:
        with warnings.catch_warnings(action="ignore"):
            # A new one each time, as `purge_past` spoils the exponents.
            system = stated(module_location=next(Path(folder.name).glob("*.so")).as_posix())
            system.constant_past([1.2])
            system.set_integration_parameters(rtol=tol, atol=tol, first_step=0.1, min_step=1e-14)
            system.step_on_discontinuities()
            found = [system.integrate(time) for time in np.arange(100, duration + 1, 10)]
        states, exponents, weights = zip(*found[20:], strict=True)  # once the vectors align
        return states[-1][0], np.average(exponents, axis=0, weights=weights)

    return run


def scipy_radau(rates, jacobian, start, duration: float, tol: float) -> np.ndarray:
    """The orbit alone, with its Jacobian given."""
    found = solve_ivp(rates, (0, duration), start, "Radau", jac=jacobian, rtol=tol, atol=1e-3 * tol)
    return found.y[:, -1]


def numba_noisy_oscillator(is_pendulum: bool):
    """Half a kick, RK4 and half a kick, with one deviation that is renormalised every 64 steps."""
    from numba import njit

    @njit(inline="always", fastmath=True)
    def rates(x, v, dx, dv):
        if is_pendulum:
            return v, -np.sin(x) - 0.25 * v, dv, -np.cos(x) * dx - 0.25 * dv
        return v, x - x**3 - 0.25 * v, dv, (1 - 3 * x * x) * dx - 0.25 * dv

    @njit(fastmath=True)
    def run(strengths, steps, h, random):
        exponents = np.empty(len(strengths))
        for n, strength in enumerate(strengths):
            x, v, dx, dv, total = 1.0, 0.0, 1.0, 0.0, 0.0
            size = strength * np.sqrt(h / 2)
            for step in range(steps):
                v += size * random.standard_normal()
                a = rates(x, v, dx, dv)
                b = rates(x + h / 2 * a[0], v + h / 2 * a[1], dx + h / 2 * a[2], dv + h / 2 * a[3])
                c = rates(x + h / 2 * b[0], v + h / 2 * b[1], dx + h / 2 * b[2], dv + h / 2 * b[3])
                d = rates(x + h * c[0], v + h * c[1], dx + h * c[2], dv + h * c[3])
                x += h / 6 * (a[0] + 2 * (b[0] + c[0]) + d[0])
                v += h / 6 * (a[1] + 2 * (b[1] + c[1]) + d[1])
                dx += h / 6 * (a[2] + 2 * (b[2] + c[2]) + d[2])
                dv += h / 6 * (a[3] + 2 * (b[3] + c[3]) + d[3])
                v += size * random.standard_normal()
                if step % 64 == 63 or step == steps - 1:
                    length = np.hypot(dx, dv)
                    total, dx, dv = total + np.log(length), dx / length, dv / length
            exponents[n] = total / (steps * h)
        return exponents

    return run

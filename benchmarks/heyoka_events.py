"""Chua's circuit and the impact oscillator on heyoka, with its own events, as an expert would.

The variational equations and the saltation matrix are written out. The last exponent comes from the
volume, so it needs no vector. heyoka finds each event, and calls Python to apply it.
"""

import math

import heyoka as hy
import numpy as np

from benchmarks.workloads import Run, Workload, stops

ALPHA, BETA, INNER, OUTER = 15.6, 28.0, -8 / 7, -5 / 7
OMEGA, RESTITUTION = 2.8, 0.8


def chua(work: Workload, tol: float) -> Run:
    """The diode is continuous, so an event only changes its slope and offset."""
    x, y, z, volume, *w = hy.make_vars("x", "y", "z", "volume", *(f"w{i}" for i in range(6)))
    slope, offset = hy.par[0], hy.par[1]

    def linear(a, b, c):
        return [ALPHA * b + slope * a, a - b + c, -BETA * b]

    rates = [*linear(x, y, z), slope - 1.0, *linear(*w[:3]), *linear(*w[3:])]
    rates[0] += offset
    inside = -ALPHA * (1 + INNER), 0.0

    def switch(side: int):
        outside = -ALPHA * (1 + OUTER), -ALPHA * side * (INNER - OUTER)

        def callback(solver, way: int) -> bool:
            solver.pars[:] = outside if way == side else inside
            return True

        # At a loose tolerance the default cooldown misses the second half of a shallow crossing.
        return hy.t_event(x - float(side), callback=callback, cooldown=1e-9)

    system = list(zip([x, y, z, volume, *w], rates, strict=True))
    solver = hy.taylor_adaptive(
        system, np.ones(10), tol=tol, fast_math=True, t_events=[switch(1), switch(-1)]
    )
    state = solver.state

    def run(duration: float) -> np.ndarray:
        solver.time, solver.pars[:], state[:] = 0.0, inside, [*work.initial, 0, 1, 0, 0, 0, 1, 0]
        solver.reset_cooldowns()
        first = second = total = 0.0
        for stop in stops(duration, work.interval):
            solver.propagate_until(stop)
            a, b, c, d, e, f = state[4:].tolist()
            norm = math.hypot(a, b, c)
            a, b, c = a / norm, b / norm, c / norm
            along = a * d + b * e + c * f
            d, e, f = d - along * a, e - along * b, f - along * c
            rest = math.hypot(d, e, f)
            state[4:] = a, b, c, d / rest, e / rest, f / rest
            first, second = first + math.log(norm), second + math.log(rest)
            total, state[3] = total + state[3], 0  # heyoka's tolerance is relative to the largest
        return np.array([first, second, total - first - second]) / duration

    return run


def impact_oscillator(work: Workload, tol: float) -> Run:
    x, v, dx, dv = hy.make_vars("x", "v", "dx", "dv")
    impacts = [0]

    def bounce(solver, way: int) -> bool:
        _, speed, shift, change = solver.state.tolist()
        kick = (1 + RESTITUTION) * math.cos(OMEGA * solver.time) / speed * shift
        solver.state[1:] = -RESTITUTION * speed, -RESTITUTION * shift, kick - RESTITUTION * change
        impacts[0] += 1
        return True

    wall = hy.t_event(x, callback=bounce, direction=hy.event_direction.negative)
    system = [(x, v), (v, hy.cos(OMEGA * hy.time) - x), (dx, dv), (dv, -dx)]
    solver = hy.taylor_adaptive(system, np.ones(4), tol=tol, fast_math=True, t_events=[wall])
    state = solver.state

    def run(duration: float) -> np.ndarray:
        solver.time, state[:], impacts[0], growth = 0.0, [*work.initial, 1, 0], 0, 0.0
        solver.reset_cooldowns()
        for stop in stops(duration, work.interval):
            solver.propagate_until(stop)
            norm = math.hypot(*state[2:].tolist())
            state[2:] /= norm
            growth += math.log(norm)
        return np.array([growth, 2 * impacts[0] * math.log(RESTITUTION) - growth]) / duration

    return run

"""A short piece of an orbit with its tangent map, from the symbolic rates and Jacobian."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from symgen.analysis.checking.evaluation import slopes
from symgen.analysis.checking.runs import End, Run, worst
from symgen.symbolic.sampling import FLOOR, TOLERANCE, OutsideDomain, Point
from symgen.symbolic.steps import Steps

ACCURACY = TOLERANCE / 100
ITERATIONS = 3  # after one, a Jacobian has the singular values of its transpose
# Where order 8 is that accurate, so is a kernel's step, whatever its tolerance.
SUBSTEPS = (2, 4, 6, 8, 10)
SHORTENINGS = 40
LATEST_START = 100  # durations; a later start would round the phase of a fast drive


@dataclass(frozen=True)
class Reference:
    """What a `run` must give. Errors are relative to the change, so a short run hides none."""

    run: Run
    state: np.ndarray
    tangent_map: np.ndarray
    travel: np.ndarray  # how far each variable has ranged

    def end(self) -> End:
        with np.errstate(divide="ignore"):
            return End(self.state, np.log(np.linalg.svd(self.tangent_map, compute_uv=False)))

    def state_error(self, found: End) -> float:
        scale = self.travel + FLOOR * abs(self.state)
        return worst(self.run.distance(found.state, self.state) / np.where(scale > 0, scale, 1))

    def growth_error(self, found: End, by_volumes: bool = False) -> float:
        """Of the singular values, or of qr's volumes.

        A volume of k dimensions grows by at most the product of the largest k, and the whole by
        exactly the product of all.
        """
        expected = np.exp(self.end().logs)
        floor = FLOOR * expected[0] or 1.0
        change = np.clip(abs(self.tangent_map - np.eye(len(expected))).max(), 1e-3, 1)
        ratios = np.array([np.exp(found.logs), expected]) / (expected + floor)
        if not by_volumes:
            return worst(abs(ratios[0] - ratios[1])) / change
        excess = ratios[0].cumprod() - ratios[1].cumprod()
        return worst(excess, abs(excess[-1])) / change


def reference_from(steps: Steps, point: Point, longest: float = math.inf) -> Reference:
    """The longest piece that can be had accurately, up to the model's own time scale there.

    So it stops short of a kink, an escape or the edge of the domain, and is short under a fast
    drive.
    """
    # A point need not meet the assumptions on the user's symbols, which no kernel depends on.
    model = replace(steps.model, originals=tuple((x, x) for x, _ in steps.model.originals))
    initial = np.array([float(point[x]) for x in model.state])
    here = Run(model, point, initial, float(point[model.time]), ITERATIONS)
    with np.errstate(all="ignore"):
        for run in _candidates(steps, here, longest):
            with suppress(OutsideDomain):
                rough, fine = (_iterated if model.discrete else _extrapolated)(steps, run)
                if _are_close(rough, fine):
                    return fine
    raise OutsideDomain


def _candidates(steps: Steps, run: Run, longest: float) -> Iterator[Run]:
    rates, jacobian = slopes(steps, run.parameters, run.start, run.initial)
    if run.model.discrete:
        yield from map(run.lasting, range(ITERATIONS, 0, -1))
        return
    # Units change neither of these.
    fastest = abs(np.linalg.eigvals(abs(jacobian))).max()
    fastest = fastest or abs(rates / run.initial)[run.initial != 0].max(initial=0) or 1.0
    for shortenings in range(SHORTENINGS):
        duration = min(0.25 / fastest, longest) / 3**shortenings
        yield replace(run, start=min(run.start, LATEST_START * duration)).lasting(duration)


def _are_close(rough: Reference, fine: Reference) -> bool:
    if not np.isfinite([rough.tangent_map, fine.tangent_map]).all():
        return False
    found = rough.end()
    return worst(fine.state_error(found), fine.growth_error(found)) < ACCURACY


def _iterated(steps: Steps, run: Run) -> tuple[Reference, Reference]:
    def iterate(state: np.ndarray) -> Reference:
        tangent_map, travel = np.eye(run.model.perturbed), abs(state)
        for done in range(int(run.duration)):
            state, jacobian = slopes(steps, run.parameters, run.start + done, state)
            tangent_map, travel = jacobian @ tangent_map, np.maximum(travel, abs(state))
        return Reference(run, state, tangent_map, travel)

    return iterate(np.nextafter(run.initial, np.inf)), iterate(run.initial)


def _extrapolated(steps: Steps, run: Run) -> tuple[Reference, Reference]:
    """Gragg's midpoint rule, extrapolated to a step of zero: the last two estimates."""
    count, size = len(run.initial), run.model.perturbed
    travel = np.zeros(count)

    def parts(change: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return run.initial + change[:count], np.eye(size) + change[count:].reshape(size, size)

    def slope(elapsed: float, change: np.ndarray) -> np.ndarray:
        state, tangent_map = parts(change)
        rates, jacobian = slopes(steps, run.parameters, run.start + elapsed, state)
        np.maximum(travel, abs(change[:count]), out=travel)
        return np.append(rates, jacobian @ tangent_map)

    zero = np.zeros(count + size**2)
    first = slope(0, zero)
    row: list[np.ndarray] = []
    for level, substeps in enumerate(SUBSTEPS):
        h = run.duration / substeps
        before, now = zero, h * first
        for done in range(1, substeps):
            before, now = now, before + 2 * h * slope(done * h, now)
        above, row = row, [(before + now + h * slope(run.duration, now)) / 2]
        for coarser, estimate in zip(reversed(SUBSTEPS[:level]), above, strict=True):
            row.append(row[-1] + (row[-1] - estimate) / ((substeps / coarser) ** 2 - 1))
    return Reference(run, *parts(above[-1]), travel), Reference(run, *parts(row[-1]), travel)

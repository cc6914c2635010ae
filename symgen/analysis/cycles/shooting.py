"""Multiple shooting: the orbit is cut into segments, and all are moved until they join."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from symgen.analysis.orbits.kernel import Kernel
from symgen.analysis.tangent import graded
from symgen.analysis.tangent.balance import balance
from symgen.analysis.tangent.closure import modulo_turns, typical_sizes
from symgen.analysis.tangent.factors import factors_of
from symgen.equations import Model
from symgen.equations.model import is_autonomous
from symgen.equations.vector_field import VectorField
from symgen.runtime.settings import Settings
from symgen.runtime.statuses import OK

ROUNDS = 80
PAST_THE_END = 1e-7  # of a segment, for the velocity there
WIDEST_STRETCH = math.log(3)  # of the period, from its guess


class Cycle(NamedTuple):
    nodes: np.ndarray  # the state at the start of each segment
    period: float
    miss: float  # the largest gap between segments, as a share of the variables' sizes
    sizes: np.ndarray


class Shooter:
    """Follows orbits of one model from the time `settings.start`."""

    def __init__(
        self, model: Model, settings: Settings, parameters: tuple[float, ...], stop: np.ndarray
    ) -> None:
        self.model, self.parameters, self.stop = model, parameters, stop
        self.settings = replace(settings, method="factors", transient=0)
        self.kernel = Kernel(model, self.settings)
        self.field = VectorField(model, parameters, settings.start)
        self.has_free_period = is_autonomous(model) and not model.discrete

    def follow(self, state: np.ndarray, offsets: np.ndarray) -> np.ndarray:
        """The states that long after the start; NaN from where the orbit fails."""
        orbits = self.kernel.new_orbits([state], [self.parameters])
        [rows] = self.kernel.advance(orbits, self.settings.start + offsets, self.stop)
        if orbits["status"][0] != OK:
            rows["state"][int(orbits["rows_done"][0]) :] = np.nan
        return np.array(rows["state"])

    def close(self, state: np.ndarray, period: float, segments: int, energy: float | None) -> Cycle:
        """Levenberg and Marquardt's steps, which cope with a family of orbits."""
        model, size = self.model, self.model.perturbed
        shares = _shares(segments, period if model.discrete else None)
        found = balance(
            self.kernel, self.kernel.new_orbits([state], [self.parameters]), period, self.stop
        )
        sizes = typical_sizes(model, found)
        offsets = self._offsets(shares, period)
        nodes = self.follow(state, offsets[:-1])
        nodes[np.isnan(nodes).any(axis=1)] = state
        kernels = [self.kernel] * (len(shares) - 1)
        if not is_autonomous(model):
            starts = self.settings.start + offsets[:-1]
            kernels = [Kernel(model, replace(self.settings, start=x)) for x in starts.tolist()]

        def equations(nodes: np.ndarray, stretch: float) -> tuple[np.ndarray, np.ndarray]:
            times = self._offsets(shares, period * math.exp(stretch))
            with np.errstate(all="ignore"):
                return self._equations(kernels, nodes, times, found.units, sizes[:size], energy)

        stretch, damping = 0.0, 1e-3
        gaps, slopes = equations(nodes, stretch)
        for _ in range(ROUNDS):
            norm = np.linalg.norm(gaps)
            if not (norm > 1e-15 and np.isfinite(slopes).all()) or damping > 1e6 or self.stop[0]:
                break
            left, singular, right = np.linalg.svd(slopes, full_matrices=False)
            step = -right.T @ (singular / (singular**2 + damping * norm) * (left.T @ gaps))
            step /= max(2 * abs(step).max(), 1)
            moved = nodes.copy()
            moved[:, :size] += step[:-1].reshape(-1, size) * sizes[:size]
            longer = float(np.clip(stretch + step[-1], -WIDEST_STRETCH, WIDEST_STRETCH))
            trial = equations(moved, longer)
            if np.linalg.norm(trial[0]) < norm:
                nodes, stretch, (gaps, slopes), damping = moved, longer, trial, damping / 4
            elif norm < 1e-11:  # rounding is all that is left
                break
            else:
                damping *= 10
        miss = float(np.nan_to_num(abs(gaps).max(), nan=np.inf))
        return Cycle(nodes, period * math.exp(stretch), miss, sizes)

    def _offsets(self, shares: np.ndarray, period: float) -> np.ndarray:
        return np.round(shares * period) if self.model.discrete else shares * period

    def _equations(
        self,
        kernels: list[Kernel],
        nodes: np.ndarray,
        offsets: np.ndarray,
        units: np.ndarray,
        sizes: np.ndarray,
        energy: float | None,
    ) -> tuple[np.ndarray, np.ndarray]:
        """The gaps, and their slopes by the nodes and the period's logarithm, all in `sizes`.

        The last holds the energy. The phase needs none, as the shortest step does not slide along
        the orbit.
        """
        segments, size = len(nodes), len(sizes)
        gaps, slopes = (
            np.zeros(segments * size + 1),
            np.zeros((segments * size + 1, segments * size + 1)),
        )
        for segment, kernel in enumerate(kernels):
            span, start = offsets[segment + 1] - offsets[segment], kernel.settings.start
            orbits = kernel.new_orbits([nodes[segment]], [self.parameters])
            orbits["scales"], orbits["from_axes"] = units, True
            beyond = [span * (1 + PAST_THE_END)] * self.has_free_period
            [rows] = kernel.advance(orbits, start + np.array([0, span, *beyond]), self.stop)
            if orbits["status"][0] != OK:
                return gaps + np.nan, slopes + np.nan
            own, following = (
                np.s_[n * size : (n + 1) * size] for n in (segment, (segment + 1) % segments)
            )
            end, whole = rows["state"][1], factors_of(rows[1])
            gaps[own] = (
                modulo_turns(self.model, end - nodes[(segment + 1) % segments])[:size] / sizes
            )
            tangent = graded.formed(whole.frame, whole.scales, whole.product)
            slopes[own, own] += tangent * (units / sizes)[:, None] * (sizes / units)
            slopes[own, following] -= np.eye(size)
            if self.has_free_period:
                velocity = modulo_turns(self.model, rows["state"][2] - end) / PAST_THE_END / sizes
                slopes[own, -1] = velocity
        if energy is not None:
            value, gradient = self.field.value(self.model.energy, nodes[0])
            norm = np.linalg.norm(gradient * sizes) or 1
            gaps[-1], slopes[-1, :size] = (value - energy) / norm, gradient * sizes / norm
        return gaps, slopes


def _shares(segments: int, iterations: float | None) -> np.ndarray:
    """Where the segments meet: in a flow unevenly, so that no symmetry puts an event there."""
    if iterations is not None:
        return np.linspace(0, 1, int(min(segments, iterations)) + 1)
    return (np.arange(segments + 1) / segments) ** 1.07

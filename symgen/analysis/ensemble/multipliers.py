"""The study of `floquet` at many points: a stability chart."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from symgen.analysis.ensemble.results import Quantities
from symgen.analysis.ensemble.study import Study, as_notes
from symgen.analysis.orbits.kernel import Stop
from symgen.analysis.tangent import graded
from symgen.analysis.tangent.balance import balance
from symgen.analysis.tangent.closure import comes_back, linearisation_repeats
from symgen.analysis.tangent.factors import Factors, factors_of
from symgen.equations.printing import plain
from symgen.runtime.statuses import NEW, OK
from symgen.runtime.verdicts import doubts

WIDEST_SPREAD = 1e5  # of multipliers that are found from the monodromy's entries
UNCLOSED = (
    "Some orbits do not close after the period, and `closes` is 0 for them. Check the start and "
    "the period, or reach a stable cycle with a transient."
)
OUT_OF_STEP = (
    "The equations of some orbits do not repeat after the period, and `closes` is 0 for them. Give "
    "a whole multiple of the drive's period, as an expression if it varies."
)
CANCELLED = (
    "Some monodromies stretch far more than their multipliers do, so rounding may have spoilt "
    "those. Start elsewhere on the orbit."
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Multipliers(Study):
    typical: tuple[np.ndarray, np.ndarray, float]
    """A start, its parameters and its period. Its units serve all, so that no chunk has its own."""

    def with_period(self, period: float) -> Self:
        return self.with_settings(duration=period)

    def options(self) -> dict[str, Any]:
        period = self.settings.duration if self.period is None else plain(self.period)
        return dict.fromkeys(("duration", "method", "count")) | {"period": period}

    def run(self, starts: np.ndarray, parameters: np.ndarray, stop: Stop) -> Quantities:
        kernel, settings, model = self.kernel(), self.settings, self.model
        start, values, span = self.typical
        found = balance(kernel, kernel.new_orbits(start, values, 0), span, stop.flag)
        orbits = kernel.new_orbits(starts, parameters)
        kernel.pass_transient(orbits, stop.flag)
        ready = orbits["status"] == NEW
        times = settings.transient_end, settings.transient_end + settings.duration
        chosen = orbits[ready]
        chosen["scales"] = found.units
        rows = np.zeros((len(orbits), 2), kernel.row_type)
        rows[ready], orbits[ready] = kernel.advance(chosen, times, stop.flag), chosen
        good = orbits["status"] == OK
        rows, size = rows[good], model.perturbed

        last = factors_of(rows[:, 1])
        monodromy, logs, directions = _stability(factors_of(rows[:, 0]), last)
        before, after = rows["state"].swapaxes(0, 1)
        sizes = np.maximum(np.maximum(abs(before), abs(starts[good])), found.sizes)
        found = found._replace(sizes=sizes)
        in_step = linearisation_repeats(model, parameters[good], times, before, found)
        closes = in_step & comes_back(model, after - before, found, settings.tol)
        notes = doubts(rows[:, 1])
        notes += [OUT_OF_STEP] * (not in_step.all()) + [UNCLOSED] * (not closes[in_step].all())
        notes += [CANCELLED] * (graded.shortfall(last.scales, logs) >= graded.WORST_SHORTFALL)

        def for_all(part: np.ndarray, missing: Any = np.nan) -> np.ndarray:
            whole = np.full((len(orbits), *part.shape[1:]), missing, part.dtype)
            whole[good] = part
            return whole

        return {
            "exponents": for_all(logs / settings.duration),
            "multipliers": for_all(graded.from_polar(logs, directions)),
            "monodromy": for_all(
                monodromy.reshape(-1, size, size) * (found.units[:, None] / found.units)
            ),
            "closes": for_all(closes.astype(np.int8), 0),
            "end": for_all(after),
            **self.ends(orbits),
            **as_notes(notes),
        }


def _stability(first: Factors, last: Factors) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each monodromy, and its multipliers' logarithms and directions, largest first."""
    rows = last.product @ first.frame.swapaxes(1, 2)
    top = np.nan_to_num(last.scales.max(axis=1, keepdims=True), neginf=0)
    scaled = last.frame @ (np.exp(last.scales - top)[..., None] * rows)
    values = np.linalg.eigvals(scaled).astype(complex)
    values = np.take_along_axis(values, np.lexsort((-values.imag, -abs(values))), 1)
    moduli = abs(values)
    directions = np.where(moduli > 0, values / np.where(moduli > 0, moduli, 1), 1)
    with np.errstate(all="ignore"):
        logs = np.log(moduli) + top
        # The determinant is known to full precision, and gives a small last multiplier.
        is_small = moduli * WIDEST_SPREAD < 1
        volume = (last.logs - first.logs).sum(axis=1)
        logs[:, -1] = np.where(is_small[:, -1], volume - logs[:, :-1].sum(axis=1), logs[:, -1])
    orientation = np.sign(np.linalg.det(last.frame) * np.linalg.det(first.frame))
    own = orientation / directions[:, :-1].prod(axis=1)
    directions[:, -1] = np.where(is_small[:, -1], own, directions[:, -1])
    for n in np.flatnonzero(is_small[:, :-1].any(axis=1)):
        logs[n], directions[n] = graded.eigenvalues(last.scales[n], rows[n] @ last.frame[n])
    return graded.with_scale(scaled, top[..., None]), logs, directions

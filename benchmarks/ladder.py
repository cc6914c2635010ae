"""Equal error: the loosest tolerance at which a tool reliably meets a target."""

import math
from collections.abc import Callable

PER_DECADE = 4
LOOSEST_RUNG = 2 * PER_DECADE


def tolerance(rung: int) -> float:
    return 10 ** (-rung / PER_DECADE)


def rung_of(tol: float) -> int:
    return round(-math.log10(tol) * PER_DECADE)


def loosest(error_at: Callable[[float], float], target: float, floor: float) -> float | None:
    """Return a tolerance that meets `target` together with every rung for a decade below it.

    An error changes sign as the tolerance moves, so one rung alone can be right by luck. The search
    starts at the target and moves only as far as it must, as a new order means a new build. It
    stays above `floor`, the tolerance of the reference; None means that no rung will do.
    """
    end = rung_of(floor)

    def meets(rung: int) -> bool:
        return error_at(tolerance(rung)) <= target

    for rung in range(rung_of(target), end - PER_DECADE + 1):
        if all(map(meets, range(rung, min(rung + PER_DECADE + 1, end)))):
            while rung > LOOSEST_RUNG and meets(rung - 1):
                rung -= 1
            return tolerance(rung)
    return None

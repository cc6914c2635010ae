"""The driver in `heyoka_baseline.py`: variational equations written out, columns or orbits in SIMD
lanes, fast-math, LAPACK's QR, and trailing exponents from pairs or the trace. The best of several
renormalisation intervals and numbers of lanes; at 1e-10, the driver's stated setting if that is
faster, whatever its error."""

from functools import partial

from benchmarks import heyoka_baseline as baseline
from benchmarks.contest import Contender
from benchmarks.tools import every, intervals
from benchmarks.workloads import Workload

Heyoka = partial(Contender, floor=1e-18, failures=(ValueError, ZeroDivisionError))


def contender(work: Workload) -> Contender:
    if work.leading:
        settings = {
            f"{every(w)}, {work.leading} columns in {lanes} lanes": partial(
                baseline.spectrum, w, lanes=lanes, shortcut=True
            )
            for w in intervals(work, (1, 2, 4, 8, 16))
            for lanes in ((2,) if work.leading == 2 else (4, 8, 16))
        }
        return Heyoka(work, settings)
    spaced = intervals(work, (0.5, 1, 2, 4))
    settings = {every(w): partial(baseline.build, w) for w in spaced}
    # The driver's lanes suit AVX2. Twice as many may be faster, where there is work to fill them.
    if work.ensemble or len(work.initial) > 4:
        builder, lanes = (baseline.ensemble, 16) if work.ensemble else (baseline.spectrum, 8)
        settings |= {f"{every(w)}, {lanes} lanes": partial(builder, w, lanes=lanes) for w in spaced}
    return Heyoka(work, settings)


def as_stated(work: Workload) -> Contender:
    return Heyoka(work, {every(work): partial(baseline.build, work)})

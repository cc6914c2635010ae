"""The driver in `heyoka_baseline.py`: variational equations written out, one vector and the trace
in the plane, columns or orbits in SIMD lanes, fast-math, and LAPACK's QR. The best of up to four
renormalisation intervals and two numbers of lanes; at 1e-10, the driver's stated setting if that
is faster, whatever its error."""

from functools import partial

from benchmarks import heyoka_baseline as baseline
from benchmarks.contest import Contender
from benchmarks.tools import every, intervals
from benchmarks.workloads import Workload


def contender(work: Workload) -> Contender:
    spaced = intervals(work, (0.5, 1, 2, 4))
    settings = {every(w): partial(baseline.build, w) for w in spaced}
    # The driver's lanes suit AVX2. Twice as many may be faster, where there is work to fill them.
    if work.ensemble or len(work.initial) > 4:
        builder, lanes = (baseline.ensemble, 16) if work.ensemble else (baseline.spectrum, 8)
        settings |= {f"{every(w)}, {lanes} lanes": partial(builder, w, lanes=lanes) for w in spaced}
    return Contender(work, settings, floor=1e-18, failures=(ValueError, ZeroDivisionError))

"""Peak memory against the number of steps."""

import symgen
from benchmarks import report
from benchmarks.options import Options
from benchmarks.timing import in_fresh_process, peak_megabytes
from symgen.models.van_der_pol import model

PILOT = 1e4


def measure(duration: float) -> tuple[int, float]:
    return symgen.lyapunov(model, duration, progress=False).steps, peak_megabytes()


def run(options: Options) -> None:
    report.heading("Memory")
    report.paragraph(
        "Peak resident memory of a fresh process that runs van der Pol, already built."
    )
    step = PILOT / measure(PILOT)[0]
    runs = [in_fresh_process(measure, n * step) for n in (1e5, 1e6 if options.quick else 1e8)]
    report.table(["steps", "peak MB"], [(f"{n:,}", f"{peak:.1f}") for n, peak in runs], labels=0)
    growth = runs[1][1] - runs[0][1]
    options.judge({f"a thousand times the steps take {growth:+.1f} MB (under 1)": growth < 1})

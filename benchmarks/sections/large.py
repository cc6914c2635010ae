"""The wait for a large model's first result."""

import time
from collections.abc import Callable

import symgen
from benchmarks import report
from benchmarks.models import linked_pendulum
from benchmarks.options import Options
from benchmarks.timing import empty_cache, in_fresh_process, seconds

LIMIT = 60


def chain(sites: int) -> symgen.Model:
    from symgen.models import fput

    return fput.chain(sites)


def stages(state: Callable, size: int, duration: float, count: int | None) -> list[float]:
    """Seconds to state the model, for a first call and for a second; then the largest exponent."""
    began = time.perf_counter()
    model = state(size)
    stated = time.perf_counter()
    result = symgen.lyapunov(model, duration, count=count, progress=False)
    first = time.perf_counter() - stated
    again = seconds(
        lambda: symgen.lyapunov(model, duration, count=count, progress=False), time.perf_counter
    )
    return [stated - began, first, again, result.exponents[0]]


def run(options: Options) -> None:
    report.heading("Large models")
    report.paragraph(
        """Wall seconds in a fresh process with an empty cache. The first result counts everything
        from the start of the process; the second call shows how much of that is the run itself."""
    )
    links, sites = (3, 20) if options.quick else (10, 500)
    cases = {
        f"{links}-link pendulum, all exponents to t = 10": (linked_pendulum, links, 10, None),
        f"{sites}-site chain, largest exponent to t = 1000": (chain, sites, 1000, 1),
    }
    rows, targets = [], {}
    for label, case in cases.items():
        with empty_cache():
            began = time.perf_counter()
            stating, first, again, top = in_fresh_process(stages, *case)
            wait = time.perf_counter() - began - again
        rows.append([label, *map(report.figure, (wait, stating, first, again, top))])
        targets[f"{label}, in {wait:.0f} s (under {LIMIT})"] = wait < LIMIT
    report.table(["", "first result", "stating", "first call", "second call", "exponent"], rows)
    options.judge(targets)

"""Cost against the duration, the number of exponents and the length of a chain."""

from functools import partial

import symgen
from benchmarks import report
from benchmarks.options import Options
from benchmarks.timing import best_seconds
from symgen.models.fput import chain
from symgen.models.van_der_pol import model as van_der_pol

lyapunov = partial(symgen.lyapunov, progress=False)


def run(options: Options) -> None:
    report.heading("Scaling")
    report.paragraph(f"CPU time of `lyapunov` with its defaults, the best of {options.repeats}.")
    most = 2 if options.quick else None
    span = 100 if options.quick else 1000

    durations = (1, 100, 10**4, 10**5, 10**6)[:most]
    runs = {duration: partial(lyapunov, van_der_pol, duration) for duration in durations}
    _table("Duration: van der Pol", "duration", runs, options)

    sites = chain(16)
    runs = {k: partial(lyapunov, sites, span, count=k) for k in (1, 2, 4, 8, 16, 32)[:most]}
    _table(f"Exponents: a chain of 16 sites to t = {span}", "exponents", runs, options)

    runs = {n: partial(lyapunov, chain(n), span, count=1) for n in (8, 16, 32, 64, 128)[:most]}
    _table(f"Chain length: the largest exponent to t = {span}", "sites", runs, options)


def _table(title: str, size: str, runs: dict[int, partial], options: Options) -> None:
    results = [call() for call in runs.values()]
    times = best_seconds(list(runs.values()), options.repeats)
    rows = [
        [f"{n:,}", r.integrator, f"{r.steps:,}", *map(report.figure, (t * 1e3, t * 1e9 / r.steps))]
        for n, r, t in zip(runs, results, times, strict=True)
    ]
    report.heading(title, level=3)
    report.table([size, "integrator", "steps", "CPU ms", "ns a step"], rows, labels=0)

"""Models with switches and impacts, beside heyoka with its own events."""

from dataclasses import replace
from functools import partial
from importlib.util import find_spec

from benchmarks import report
from benchmarks.contest import Contender, race
from benchmarks.options import Options
from benchmarks.tools import every, with_symgen
from benchmarks.workloads import WITH_EVENTS, Workload


def rival(work: Workload) -> Contender:
    from benchmarks import heyoka_events

    build = getattr(heyoka_events, work.name)
    spaced = (replace(work, interval=factor * work.interval) for factor in (0.5, 1, 2))
    return Contender(work, {every(w): partial(build, w) for w in spaced}, floor=1e-18)


def run(options: Options) -> None:
    report.heading("Events")
    if find_spec("heyoka") is None:
        report.paragraph("heyoka is not installed, so there is nothing to compare with.")
        return
    rows, gains = [], []
    for work in WITH_EVENTS.values():
        tools = {"symgen": with_symgen.contender(work), "heyoka": rival(work)}
        for error in options.errors:
            times = race(
                work, {n: (tool, tool.fastest(error)) for n, tool in tools.items()}, options
            )
            gains.append(times["heyoka"].seconds / times["symgen"].seconds)
            largest = (time.entry.run(work.duration)[0] for time in times.values())
            figures = (*(1e3 * time.seconds for time in times.values()), gains[-1], *largest)
            rows.append((work.name, f"{error:g}", *map(report.figure, figures)))
    report.paragraph("CPU milliseconds at equal error, and the largest exponent that each finds.")
    header = ["workload", "error", "symgen", "heyoka", "ratio", "by symgen", "by heyoka"]
    report.table(header, rows)
    options.judge({f"{min(gains):.2f} times heyoka's speed at least (2 or more)": min(gains) >= 2})

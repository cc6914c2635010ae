"""The six workloads, on symgen and every peer."""

from benchmarks import report
from benchmarks.comparison import compare
from benchmarks.options import Options
from benchmarks.workloads import WORKLOADS


def run(options: Options) -> None:
    if not (workloads := options.chosen(WORKLOADS)):
        return
    report.heading("Speed")
    report.paragraph(
        f"""CPU time on one thread without compilation, the best of {options.repeats}, with the
        tools taking turns. The error is the largest in any exponent at the workload's horizon,
        against the same tool at a tolerance of 1e-15 or less. Each tool has the loosest tolerance,
        on a ladder of four rungs a decade, that meets the error along with every rung for a decade
        below it. "every" is the time between renormalisations. A star marks a time scaled from a
        shorter run."""
    )
    compare(workloads, list(options.peers), options)

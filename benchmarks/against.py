"""The six workloads on this checkout and on another, side by side and at equal error:

python -m benchmarks.against OTHER_CHECKOUT
"""

import os
import subprocess
import sys
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from statistics import geometric_mean

from benchmarks import report
from benchmarks.timing import seconds
from benchmarks.tools import with_symgen
from benchmarks.workloads import WORKLOADS

ERRORS = (1e-6, 1e-8, 1e-10)
REPEATS = 25


def serve() -> None:
    """In one checkout: answer each line "workload error" with the CPU seconds of one run."""
    contenders = {name: with_symgen.contender(work) for name, work in WORKLOADS.items()}
    for line in sys.stdin:
        name, error = line.split()
        entry = contenders[name].fastest(float(error))
        print(seconds(partial(entry.run, WORKLOADS[name].duration)), flush=True)


def compare(other: Path) -> None:
    with ExitStack() as stack:
        ours, theirs = (stack.enter_context(_server(c)) for c in (Path(__file__).parents[1], other))
        ratios = {
            name: [_ratio(ours, theirs, f"{name} {error}") for error in ERRORS]
            for name in WORKLOADS
        }
    ratios["geometric mean"] = [*map(geometric_mean, zip(*ratios.values(), strict=True))]
    report.paragraph(f"CPU time here over that there, the best of {REPEATS} taking turns.")
    rows = [(name, *map(report.figure, row)) for name, row in ratios.items()]
    report.table(["error", *map(str, ERRORS)], rows)


def _server(checkout: Path) -> subprocess.Popen:
    return subprocess.Popen(
        [sys.executable, "-P", __file__],
        env=os.environ | {"PYTHONPATH": str(checkout.resolve())},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    )


def _ratio(ours: subprocess.Popen, theirs: subprocess.Popen, request: str) -> float:
    def ask(server: subprocess.Popen) -> float:
        print(request, file=server.stdin, flush=True)
        return float(server.stdout.readline())

    here, there = zip(*((ask(ours), ask(theirs)) for _ in range(REPEATS)), strict=True)
    return min(here) / min(there)


if __name__ == "__main__":
    compare(Path(sys.argv[1])) if sys.argv[1:] else serve()

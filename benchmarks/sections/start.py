"""How long the command takes to answer, beside importing numpy and sympy."""

import os
import subprocess
import sys
import time

from benchmarks import report
from benchmarks.options import Options
from benchmarks.timing import best_seconds, empty_cache

# A user has BLAS start its threads, and has bytecode for what is installed.
UNUSUAL = ("OPENBLAS_NUM_THREADS", "PYTHONDONTWRITEBYTECODE")


def python(*arguments: str) -> None:
    environment = {k: v for k, v in os.environ.items() if k not in UNUSUAL}
    subprocess.run(
        [sys.executable, *arguments], env=environment, check=True, stdout=subprocess.PIPE
    )


def imports() -> None:
    python("-c", "import numpy, sympy")


def warm() -> None:
    python("-m", "symgen", "run", "van_der_pol", "--time", "10")


def cold() -> None:
    with empty_cache():
        warm()


def run(options: Options) -> None:
    report.heading("Start")
    report.paragraph(
        f"Wall time of `symgen run van_der_pol --time 10`, the best of {options.repeats}, in turns."
    )
    warm()
    times = best_seconds([imports, cold, warm], options.repeats, time.perf_counter)
    ratios = [seconds / times[0] for seconds in times]
    labels = ['`python -c "import numpy, sympy"`', "empty cache", "warm cache"]
    report.table(
        ["", "seconds", "over the import"],
        zip(labels, map(report.figure, times), map(report.figure, ratios), strict=True),
    )
    options.judge(
        {
            f"a cold start takes {ratios[1]:.2f} times the import (under 6)": ratios[1] < 6,
            f"a warm start takes {ratios[2]:.2f} times the import (under 1.6)": ratios[2] < 1.6,
        }
    )

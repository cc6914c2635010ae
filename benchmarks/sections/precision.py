"""The time that a given error takes, from one orbit and from several."""

import time
from functools import partial

import numpy as np

import symgen
from benchmarks import report
from benchmarks.options import Options
from benchmarks.timing import best_seconds
from symgen.analysis.orbits.machine import usable_cores
from symgen.models import henon_heiles, henon_map, lorenz, van_der_pol

LANES = 8
STARTS = 24  # over which the error is averaged, as one error bar is itself good only to a fifth
CASES = {van_der_pol: 4e5, lorenz: 4e4, henon_heiles: 4e5, henon_map: 16e6}  # the time of all


def run(options: Options) -> None:
    report.heading("Precision")
    report.paragraph(
        f"""Wall time of one orbit, and of {LANES} for each thread that share its duration. All have
        a transient of a thousandth of that. The error is the largest exponent's, as reported: the
        root mean square over {STARTS} starts. Time goes as its inverse square, and the gain is the
        time saved at equal error."""
    )
    rows, gains = [], {}
    for module, total in CASES.items():
        model, total = module.model, total / (100 if options.quick else 1)
        call = partial(symgen.lyapunov, model, transient=total / 1000, progress=False)
        calls = [partial(call, total)] + [
            partial(call, total // (LANES * n), orbits=LANES * n, workers=n)
            for n in (1, usable_cores())
        ]
        first = np.array([*call(1).initial.values()])
        starts = [first * (1 + 1e-6 * n) for n in range(STARTS)]
        squares = [np.mean([each(initial=x).errors[0] ** 2 for x in starts]) for each in calls]
        times = best_seconds(calls, 2 * options.repeats, time.perf_counter)
        alone, lanes, cores = np.multiply(times, squares)
        gains[model.name] = alone / lanes
        figures = map(report.figure, (1e3 * times[0], alone / lanes, alone / cores))
        rows.append([model.name, f"{squares[0] ** 0.5:.1e}", *figures])
    report.table(["", "error", "one orbit, ms", "gain on one thread", "on every core"], rows)
    gain = gains["van_der_pol"]
    options.judge({f"van der Pol takes {gain:.2f} times less CPU (2.5 or more)": gain >= 2.5})

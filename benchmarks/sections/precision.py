"""The time that a given error takes, from one orbit and from several."""

import time
from functools import partial

import numpy as np

import symgen
from benchmarks import report
from benchmarks.options import Options
from benchmarks.timing import best_seconds
from symgen.models import henon_heiles, henon_map, lorenz, van_der_pol

ORBITS = 16
STARTS = 24  # over which the error is averaged, as one error bar is itself good only to a fifth
CASES = {van_der_pol: 4e5, lorenz: 4e4, henon_heiles: 4e5, henon_map: 16e6}  # the time of all


def run(options: Options) -> None:
    report.heading("Precision")
    report.paragraph(
        f"""One orbit, and {ORBITS} that share its duration. The error is the largest exponent's,
        as reported: the root mean square over {STARTS} starts. Time goes as its inverse square,
        and the gains count that."""
    )
    rows, gains = [], {}
    for module, total in CASES.items():
        model, total = module.model, total / (100 if options.quick else 1)
        one = partial(symgen.lyapunov, model, total, progress=False)
        many = partial(symgen.lyapunov, model, total / ORBITS, orbits=ORBITS, progress=False)
        starts = [np.array([*one().initial.values()]) * (1 + 1e-6 * n) for n in range(STARTS)]
        errors = [
            np.sqrt(np.mean([call(initial=start).errors[0] ** 2 for start in starts]))
            for call in (one, many)
        ]
        calls = [one, partial(many, workers=1), many]
        alone, lanes, cores = best_seconds(calls, 2 * options.repeats, time.perf_counter)
        worth = alone * (errors[0] / errors[1]) ** 2
        gains[model.name] = worth / lanes
        figures = map(report.figure, (1e3 * alone, 1e3 * lanes, worth / lanes, worth / cores))
        rows.append([model.name, *(f"{error:.2e}" for error in errors), *figures])
    columns = ["error of one", "of all", "one, ms", "all, ms", "gain", "on every core"]
    report.table(["", *columns], rows)
    gain = gains["van_der_pol"]
    options.judge({f"van der Pol takes {gain:.2f} times less CPU (2.5 or more)": gain >= 2.5})

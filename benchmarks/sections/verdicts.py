"""How often the verdict is right, and the error honest, on orbits whose nature is known."""

from collections import Counter
from itertools import product

import numpy as np

import symgen
from benchmarks import report
from benchmarks.known_orbits import Family, families
from benchmarks.options import Options

DURATIONS = (30, 300, 3000)
TRANSIENTS = (0, 10, 1000)
LONG = 300  # Lyapunov times, from which chaos has to be called so
VERDICTS = ("chaotic", "regular", "stable", "unsettled", "unresolved", "unstable")


def measure(family: Family, duration: int, transient: int) -> tuple[Counter, np.ndarray]:
    """The verdicts, and whether each true value is within two errors."""
    spans = (np.ceil(span * family.unit) for span in (duration, transient))
    found = symgen.sweep(
        family.model,
        next(spans),
        transient=next(spans),
        points=family.points,
        progress=False,
        **family.options,
    ).isel(index=0)
    if family.exponent is None:
        return Counter(found.verdict.values), np.empty(0)
    # An exact rate has no error but the integrator's.
    miss = abs(found.exponents.values - family.exponent)
    return Counter(found.verdict.values), miss <= 2 * found.errors.values + 1e-8


def run(options: Options) -> None:
    size = 8 if options.quick else 100
    known = list(families(size))
    report.heading("Verdicts")
    report.paragraph(
        f"""{len(known) * size:,} orbits, each run for {DURATIONS} periods or Lyapunov times after
        transients of {TRANSIENTS}. The figures are percentages. Chaotic orbits count from
        {LONG}."""
    )
    rows, totals, covered = [], {False: Counter(), True: Counter()}, {False: [], True: []}
    for family in known:
        chaos = family.nature == "chaotic"
        durations = [d for d in DURATIONS if d >= LONG or not chaos]
        counts, hits = zip(
            *(measure(family, *s) for s in product(durations, TRANSIENTS)), strict=True
        )
        verdicts, hits = sum(counts, Counter()), np.concatenate(hits)
        rows.append((family.name, family.nature, *_shares(verdicts, hits)))
        totals[chaos] += verdicts
        covered[chaos] += hits.tolist()
    rows.append(("all without chaos", "", *_shares(totals[False], covered[False])))
    rows.append(("all with chaos", "", *_shares(totals[True], covered[True])))
    report.table(["family", "is", *VERDICTS, "within 2 errors"], rows, labels=2)
    false, true = (totals[chaos]["chaotic"] / totals[chaos].total() for chaos in (False, True))
    options.judge(
        {
            f"{false:.2%} of regular or stable runs are called chaotic (0.5% at most)": false
            <= 0.005,
            f"{true:.1%} of chaotic runs are (95% at least)": true >= 0.95,
        }
    )


def _shares(verdicts: Counter, hits: np.ndarray | list) -> list[str]:
    shares = [f"{100 * verdicts[word] / verdicts.total():.1f}" for word in VERDICTS]
    return [*shares, f"{100 * np.mean(hits):.1f}" if len(hits) else ""]

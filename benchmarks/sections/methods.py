"""symgen's methods and adaptive integrators beside each other."""

from benchmarks import report
from benchmarks.comparison import cells
from benchmarks.contest import race
from benchmarks.options import Options
from benchmarks.tools.with_symgen import contender
from benchmarks.workloads import WORKLOADS, Workload
from symgen import ModelError

SERVED_BY_ALL = ("van_der_pol", "core_halo", "henon_heiles")
PAIRS = [(m, i) for m in ("polar", "qr", "habib-ryne") for i in ("taylor", "dop853")]


def run(options: Options) -> None:
    if not (workloads := options.chosen({name: WORKLOADS[name] for name in SERVED_BY_ALL})):
        return
    target = min(options.errors)
    report.heading("Methods and integrators")
    report.paragraph(f"Measured as under Speed, at an error of {target:.0e}.")
    report.table(
        ["workload", "method, integrator", "CPU ms", "over the first", "error", "tol"],
        [row for work in workloads for row in _rows(work, target, options)],
        labels=2,
    )


def _rows(work: Workload, target: float, options: Options) -> list[list[str]]:
    field, refused = {}, []
    for method, integrator in PAIRS:
        name, tool = (
            f"{method}, {integrator}",
            contender(work, method=method, integrator=integrator),
        )
        try:
            field[name] = tool, tool.fastest(target)
        except ModelError:
            refused.append([work.name, name, "", "", "cannot serve", ""])
    times = race(work, field, options)
    first = times.get(next(iter(field)))
    return [[work.name, name, *cells(times.get(name), first)] for name in field] + refused

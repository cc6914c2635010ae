"""The tables of symgen beside its peers."""

from statistics import geometric_mean

from benchmarks import report, tools
from benchmarks.contest import Contender, Time, race
from benchmarks.options import Options
from benchmarks.workloads import Workload

STATED = "heyoka, as stated"  # the baseline script's own tolerance and interval
STATED_ERROR = 1e-10
COLUMNS = ["CPU ms", "over symgen", "error", "tol"]

Ratios = dict[str, dict[str, float]]  # by peer and workload: its time over symgen's


def compare(workloads: list[Workload], peers: list[str], options: Options) -> None:
    """Print a table for each error."""
    modules = tools.installed(["symgen", *peers])
    report.bullets(
        f"{name}: {modules[name].__doc__ if name in modules else 'not installed, so left out.'}"
        for name in ["symgen", *peers]
    )
    contenders = [
        (work, {name: module.contender(work) for name, module in modules.items()})
        for work in workloads
    ]
    for target in options.errors:
        report.heading(f"At an error of {target:.0e}", level=3)
        times = {work.name: race_at(work, field, target, options) for work, field in contenders}
        rows = [
            [workload, name, *_cells(found.get(name), found.get("symgen"))]
            for workload, found in times.items()
            for name in dict.fromkeys([*modules, *found])
        ]
        report.table(["workload", "tool", "setting", *COLUMNS], rows, labels=3)
        _summarise(_ratios(times))


def cells(time: Time | None, unit: Time | None) -> list[str]:
    """Milliseconds (starred if scaled), the ratio to `unit`, the error and the tolerance."""
    if time is None:
        return ["", "", "not reached", ""]
    return [
        "*" * time.scaled + report.figure(time.seconds * 1e3),
        report.figure(time.seconds / unit.seconds) if unit else "",
        f"{time.entry.error:.1e}",
        f"{time.entry.tol:.1e}",
    ]


def _cells(time: Time | None, unit: Time | None) -> list[str]:
    return [time.entry.setting if time else "", *cells(time, unit)]


def race_at(
    work: Workload, contenders: dict[str, Contender], target: float, options: Options
) -> dict[str, Time]:
    field = {name: (tool, tool.fastest(target)) for name, tool in contenders.items()}
    if "heyoka" in contenders and work.tol and target == STATED_ERROR:
        from benchmarks.tools.with_heyoka import as_stated

        heyoka = as_stated(work)
        field[STATED] = heyoka, heyoka.entry(tools.every(work), work.tol)
    times = race(work, field, options)
    if STATED in times:
        candidates = times.get("heyoka", times[STATED]), times[STATED]
        times["heyoka"] = min(candidates, key=lambda time: time.seconds)
    return times


def _ratios(times: dict[str, dict[str, Time]]) -> Ratios:
    ratios: Ratios = {}
    for workload, found in times.items():
        for peer, time in found.items():
            if peer != "symgen" and "symgen" in found:
                ratios.setdefault(peer, {})[workload] = time.seconds / found["symgen"].seconds
    return ratios


def _summarise(ratios: Ratios) -> None:
    rows = [
        [peer, len(r), *(report.figure(f(r.values())) for f in (geometric_mean, min, max))]
        for peer, r in ratios.items()
    ]
    if rows:
        report.table(["time over symgen's", "workloads", "geometric mean", "least", "most"], rows)

"""What the command line asks of a section."""

from dataclasses import dataclass

from benchmarks import report
from benchmarks.workloads import Workload

ERRORS = (1e-6, 1e-10)


@dataclass(frozen=True)
class Options:
    quick: bool = False
    workloads: tuple[str, ...] = ()  # none means all
    peers: tuple[str, ...] = ()
    errors: tuple[float, ...] = ERRORS

    @property
    def repeats(self) -> int:
        return 1 if self.quick else 5

    def chosen(self, workloads: dict[str, Workload]) -> list[Workload]:
        return [work for name, work in workloads.items() if name in (self.workloads or workloads)]

    def judge(self, targets: dict[str, bool]) -> None:
        """Say which targets were met, unless the runs were too short to tell."""
        if not self.quick:
            report.bullets(f"{'Met' if met else 'MISSED'}: {aim}." for aim, met in targets.items())

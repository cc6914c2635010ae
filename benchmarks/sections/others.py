"""Three models outside the six, against heyoka."""

from benchmarks import report
from benchmarks.comparison import compare
from benchmarks.options import Options
from benchmarks.workloads import OTHERS


def run(options: Options) -> None:
    if workloads := options.chosen(OTHERS):
        report.heading("Other models")
        report.paragraph("Models that the kernel was not tuned on, measured as under Speed.")
        compare(workloads, ["heyoka"], options)

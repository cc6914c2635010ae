"""The command line: which sections to run, and on what."""

import importlib
import time

import click

from benchmarks import machine, report
from benchmarks.options import ERRORS, Options
from benchmarks.tools import TOOLS
from benchmarks.workloads import OTHERS, WORKLOADS

SECTIONS = (
    "headline",
    "speed",
    "others",
    "events",
    "methods",
    "precision",
    "start",
    "memory",
    "scaling",
    "large",
    "arrays",
    "studies",
    "beyond",
    "sweeps",
    "verdicts",
)


@click.command(epilog=f"The sections are {', '.join(SECTIONS)}.")
@click.argument("sections", nargs=-1, type=click.Choice(SECTIONS), metavar="[SECTION]...")
@click.option("--quick", is_flag=True, help="Short runs, to see that it works. Do not quote them.")
@click.option(
    "--avx2",
    is_flag=True,
    expose_value=False,  # __main__ has acted on it
    help="Hold symgen, numba and BLAS to AVX2. heyoka is not held.",
)
@click.option(
    "--workload",
    "workloads",
    multiple=True,
    type=click.Choice([*WORKLOADS, *OTHERS]),
    help="Compare on this one only, in speed, others and methods. May be repeated.",
)
@click.option(
    "--peer",
    "peers",
    multiple=True,
    type=click.Choice(TOOLS[1:]),
    help="Compare with this one only. May be repeated.",
)
@click.option(
    "--error",
    "errors",
    multiple=True,
    type=click.FloatRange(1e-12, 1e-3),
    help="Compare at this error, in place of 1e-6 and 1e-10. May be repeated.",
)
def main(sections: tuple, quick: bool, workloads: tuple, peers: tuple, errors: tuple) -> None:
    """Print the benchmarks as Markdown: the SECTIONs named, or all. Use an idle machine."""
    options = Options(quick, workloads, peers or TOOLS[1:], errors or ERRORS)
    report.heading("Benchmarks", level=1)
    report.table(["Machine", ""], machine.describe(), labels=2)
    if quick:
        report.paragraph("A quick run: its figures are not to be quoted, and judge no target.")
    for name in sections or SECTIONS:
        began = time.perf_counter()
        importlib.import_module(f"benchmarks.sections.{name}").run(options)
        click.echo(f"[{name} took {time.perf_counter() - began:.0f} s]", err=True)

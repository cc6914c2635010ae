"""`symgen paper`: the figures of Habib and Ryne's paper, with their data."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import symgen
from symgen.cli import options
from symgen.cli.delivery import Delivery, Numbers, delivering
from symgen.cli.numbers import NUMBER

if TYPE_CHECKING:
    from xarray import Dataset

    from symgen.analysis.files.as_csv import Columns
    from symgen.analysis.result import Result

FORMAT = 1
FIGURES = ("figure1", "figure2", "figure3a", "figure3b")
PICTURES = {".png": 300, ".pdf": 600}  # dots per inch; in a PDF, of Figure 1's points
SUMMARY = "paper.json"


@click.command()
@click.option(
    "-o",
    "--output",
    "folder",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    required=True,
    help="The folder for the figures and their data, made if need be.",
)
@click.option(
    "--paper-scheme",
    is_flag=True,
    help="Use the paper's own integrator, symplectic4+rk3, and its step counts.",
)
@click.option(
    "--periods",
    type=NUMBER,
    default=100_000,
    metavar="N",
    help="The length of the runs, in periods of the drive.  [default: 1e5, as in the paper]",
)
@options.progress_option
def paper(folder: Path, paper_scheme: bool, periods: float, progress: bool | None) -> None:
    """Draw Figures 1, 2, 3a and 3b of Habib and Ryne's paper, by their method.

    Each is written as PNG and PDF, with its data as CSV. paper.json records the runs.
    """
    from symgen.analysis.paper import Paper

    if periods < 1:
        raise click.UsageError(f"--periods must be at least 1, not {periods:g}.")
    folder = _prepared(folder.expanduser())
    runs = Paper(periods, paper_scheme, "auto" if progress is None else progress)

    with delivering() as delivery:
        records = {"figure1": _sea(delivery, runs.halo_section(), folder / "figure1")}
        halo = runs.halo_exponents()
        records["figure2"] = _exponent(delivery, halo, 0, runs.halo_period, folder / "figure2")
        both = runs.van_der_pol_exponents()
        for index, name in enumerate(FIGURES[2:]):
            records[name] = _exponent(delivery, both, index, runs.van_der_pol_period, folder / name)
        _summarise(records, folder / SUMMARY)
    click.echo(f"Wrote the figures and their data to {folder}.")


def _prepared(folder: Path) -> Path:
    from symgen.analysis.files.atomic import check_writable

    folder.mkdir(parents=True, exist_ok=True)
    for name in (SUMMARY, *(name + suffix for name in FIGURES for suffix in (*PICTURES, ".csv"))):
        check_writable(folder / name)
    return folder


def _deliver(delivery: Delivery, table: Columns, draw: Callable[[], Any], stem: Path) -> None:
    from symgen.analysis.files.as_csv import write_columns
    from symgen.analysis.files.atomic import replacing

    def save(path: Path) -> None:
        with replacing(path) as partial_path:
            write_columns(table, partial_path)

    delivery.save(Numbers(save, lambda: table), stem.with_suffix(".csv"))
    for suffix, dpi in PICTURES.items():
        delivery.draw(draw, stem.with_suffix(suffix), dpi)


def _sea(delivery: Delivery, sea: Dataset, stem: Path) -> dict[str, Any]:
    """Write, draw and print the section, and return its record."""
    from symgen.analysis.files.state_files import table_of
    from symgen.plot.paper import plot_chaotic_sea

    table = table_of(sea[["x", "x_dot"]].assign_attrs(format_version=FORMAT))
    _deliver(delivery, table, partial(plot_chaotic_sea, sea), stem)
    particles, snapshots = sea["x"].shape
    click.echo(f"{stem.name:9} core_halo    {particles} particles at {snapshots:,} beam minima")
    record = {name: sea.attrs.get(name) for name in ("model", "integrator", "step")}
    return record | {"particles": particles, "snapshots": snapshots}


def _exponent(
    delivery: Delivery, result: Result, index: int, period: float, stem: Path
) -> dict[str, Any]:
    """Write, draw and print one exponent's history, and return its record."""
    from symgen.analysis.files.as_csv import stamped
    from symgen.plot.paper import plot_convergence, with_error

    periods, estimates = result.times / period, result.history[:, index]
    exponent, error = float(result.exponents[index]), float(result.errors[index])
    columns = [("time", result.times), ("periods", periods), ("exponent", estimates)]
    draw = partial(plot_convergence, periods, estimates, error, "+-"[index])
    _deliver(delivery, stamped(columns, FORMAT), draw, stem)
    click.echo(f"{stem.name:9} {result.model.name:12} {with_error(exponent, error, ' +- ')}")
    run = ("duration", "steps", "method", "integrator", "parameters", "initial")
    return {
        "model": result.model.name,
        "exponent": exponent,
        "error": error,
        "period": period,
        **{name: getattr(result, name) for name in run},
    }


def _summarise(records: dict[str, Any], path: Path) -> None:
    import json

    from symgen.analysis.files.atomic import replacing

    summary = {"format_version": FORMAT, "symgen_version": symgen.__version__, **records}
    with replacing(path) as partial_path:
        partial_path.write_text(json.dumps(summary, indent=2) + "\n", encoding="utf-8")

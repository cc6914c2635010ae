"""`symgen basins`: the attractors, listed, and their basins, drawn or written."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import symgen
from symgen.cli import options
from symgen.cli.delivery import Numbers, delivering
from symgen.cli.points import check_output, grid_of
from symgen.cli.sweep import word_counts

if TYPE_CHECKING:
    from xarray import Dataset

    from symgen.equations import Model


@click.command(epilog=options.MODEL_HELP)
@options.model_argument
@options.duration_options
@click.option(
    "--over",
    "axes",
    multiple=True,
    required=True,
    metavar="NAME=LO:HI:N",
    help="N initial values of a variable. Repeat it for a grid.",
)
@click.option("-o", "--output", type=options.OUTPUT_FILE, help="Write the result: .nc or .csv.")
@options.plot_option
@options.set_option
@options.start_option
@options.integrator_options
@options.progress_option
@options.spread_options
def basins(
    model: Model,
    time: float | None,
    periods: float | None,
    axes: tuple[str, ...],
    output: Path | None,
    plot: Path | None,
    assignments: options.Assignments,
    **settings: Any,
) -> None:
    """Follow a grid of starts, and tell apart the attractors that they reach.

    A CSV file has a row for each start, and a NetCDF file the attractors too.
    """
    from symgen.analysis.files.as_csv import table_of
    from symgen.plot.grids import check_drawable

    if output is not None:
        check_output(output, None)
    grid = grid_of(axes)
    if plot is not None:
        check_drawable([name for name, values in grid.items() if min(values) < max(values)])
    keywords = options.run_keywords(model, settings) | options.assigned(model, assignments, grid)
    duration = options.duration_of(model, time, periods, keywords["parameters"])
    if duration is None:
        raise click.UsageError("Give --time, or --periods: how long each orbit has to arrive.")
    result = symgen.basins(model, duration, over=grid, **keywords)
    with delivering() as delivery:
        starts = result.drop_dims(["attractor", "index", "variable"])
        stored = starts if output and output.suffix.lower() == ".csv" else result
        numbers = Numbers(partial(symgen.save_sweep, stored), partial(table_of, starts))
        delivery.hand_over(numbers, output, partial(symgen.plot_basins, result), plot)
        click.echo(_summary(model, result))


def _summary(model: Model, result: Dataset) -> str:
    from symgen.analysis.output.tables import Table
    from symgen.equations.titles import shown_name
    from symgen.text import listing, plain_text

    rows: list[tuple[str, ...]] = [
        (
            str(number),
            f"{float(one.share):.1%}",
            f"{float(one.exponents[0]):z.4g}",
            str(one.verdict.item()),
            listing(
                f"{x} = {v:z.4g}" for x, v in zip(model.state_names, one.state.values, strict=True)
            ),
        )
        for number in range(result.sizes["attractor"])
        for one in [result.isel(attractor=number)]
    ]
    name = plain_text(shown_name(model.name)) or "Starts"
    title = f"{name}: {word_counts(result['status'].values)}"
    headings = ("attractor", "share", "exponent", "verdict", "a point on it")
    return Table(title, headings, rows, []).as_text() if rows else f"{title}. No attractor."

"""`symgen sweep`: many orbits, written to a file and drawn."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import symgen
from symgen.cli import options
from symgen.cli.delivery import Numbers, delivering
from symgen.cli.points import check_output, grid_of, label_option
from symgen.errors import ModelError

if TYPE_CHECKING:
    from symgen.equations import Model


@click.command(epilog=options.MODEL_HELP)
@options.model_argument
@click.argument("more_axes", nargs=-1, metavar="")
@options.duration_options
@click.option(
    "--over",
    "axes",
    multiple=True,
    metavar="NAME=LO:HI:N",
    help="N evenly spaced values of a parameter or an initial value; or a list, NAME=1,2,5. "
    "Repeat it for a grid.",
)
@click.option("--points", "table", metavar="FILE", help="A table with a run for each row.")
@label_option
@click.option(
    "-o", "--output", type=options.OUTPUT_FILE, required=True, help="The result: .nc or .csv."
)
@options.plot_option
@options.set_option
@click.option(
    "--indicator", metavar="NAME", help="sali, gali2, ..., megno or fli, in place of exponents."
)
@options.run_options
@options.spread_options
def sweep(
    model: Model,
    time: float | None,
    periods: float | None,
    axes: tuple[str, ...],
    more_axes: tuple[str, ...],
    table: str | None,
    labels: tuple[str, ...],
    output: Path,
    plot: Path | None,
    assignments: options.Assignments,
    **settings: Any,
) -> None:
    """Compute Lyapunov exponents over a grid or a table of parameters and starts.

    An orbit that fails gets its cause as a status, and the sweep goes on.
    """
    from symgen.analysis.ensemble.points import make_points
    from symgen.analysis.files.as_csv import table_of
    from symgen.plot.grids import check_drawable

    if more_axes and len(axes) != 1:  # else their order would be lost
        raise click.UsageError(f"Got the extra argument {more_axes[0]!r}. Put --over before it.")
    if bool(axes) == (table is not None):
        raise click.UsageError("Give either --over, for a grid, or --points, for a table.")
    if time is None and periods is None:
        raise click.UsageError("Give --time, or --periods: how long to measure each orbit for.")
    check_output(output, table)

    points = make_points(model, grid_of(axes + more_axes) if axes else None, table, labels)
    swept = points.values
    if plot is not None:
        check_drawable([name for name, values in swept.items() if values.min() < values.max()])
    keywords = options.run_keywords(model, settings) | options.assigned(model, assignments, swept)
    if periods is not None:
        _check_one_period(model, swept)
    duration = options.duration_of(model, time, periods, keywords["parameters"])
    assert duration is not None

    keywords["over" if axes else "points"] = swept | points.labels
    result = symgen.sweep(model, duration, labels=labels, **keywords)
    with delivering() as delivery:
        numbers = Numbers(partial(symgen.save_sweep, result), partial(table_of, result))
        if delivery.save(numbers, output):
            click.echo(f"Wrote {output}: {word_counts(result['status'].values)}.")
            if "verdict" in result and (verdicts := word_counts(result["verdict"].values)):
                click.echo(f"Verdicts: {verdicts}.", err=True)
        if plot is not None and delivery.draw(partial(symgen.plot_sweep, result), plot):
            click.echo(f"Drew {plot}.")


def word_counts(words: Any) -> str:
    return ", ".join(f"{n:,} {word}" for word, n in Counter(words.flat).most_common() if word)


def _check_one_period(model: Model, swept: Collection[str]) -> None:
    for symbol in () if model.period is None else model.period.free_symbols:
        if symbol.name in swept:
            raise ModelError(
                f"The period changes with {symbol.name!r}, and all orbits of a sweep run for one "
                "duration. Give --time instead of --periods."
            )

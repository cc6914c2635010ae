"""`symgen section`: a stroboscopic or Poincare section, printed, written or drawn."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import symgen
from symgen.cli import options
from symgen.cli.delivery import Delivery, Numbers, delivering
from symgen.cli.numbers import NUMBER
from symgen.cli.points import check_output, grid_of, label_option
from symgen.errors import IntegrationError, ModelError, SymgenError

if TYPE_CHECKING:
    from xarray import Dataset

    from symgen.equations import Model

surface_options = options.together(
    click.option(
        "--where",
        metavar="SURFACE",
        help='A surface, such as z=27 or "x + y = 0".  [default: one point a period]',
    ),
    click.option(
        "--direction", type=int, metavar="D", help="1 rising, -1 falling, 0 both.  [default: 1]"
    ),
)


@click.command(epilog=options.MODEL_HELP)
@options.model_argument
@click.option(
    "--count", type=NUMBER, default=1000, metavar="N", help="Points per start.  [default: 1000]"
)
@surface_options
@click.option(
    "--over",
    "axes",
    multiple=True,
    metavar="NAME=LO:HI:N",
    help="Many starts: N values of a variable; or a list, NAME=1,2,5. Repeat it for a grid.",
)
@click.option("--points", "table", metavar="FILE", help="A table with a start in each row.")
@label_option
@click.option("-o", "--output", type=options.OUTPUT_FILE, help="Write the points: .nc or .csv.")
@options.plot_option
@click.option("--axes", "shown", nargs=2, metavar="X Y", help="The variables to draw.")
@options.set_option
@options.start_option
@options.transient_option
@options.integrator_options
@options.seed_option
@click.option(
    "--patience", type=NUMBER, metavar="N", help="Steps to search for a crossing.  [default: 2e6]"
)
@options.progress_option
def section(
    model: Model,
    count: Any,
    where: str | None,
    axes: tuple[str, ...],
    table: str | None,
    labels: tuple[str, ...],
    output: Path | None,
    plot: Path | None,
    shown: tuple[str, str] | None,
    assignments: options.Assignments,
    **settings: Any,
) -> None:
    """Compute one point of an orbit per period, or its crossings of a surface.

    With neither -o nor --plot, the points are printed. If an orbit fails, the points found so far
    are still given, before the error.
    """
    from symgen.equations.names import known_name

    if output is not None:
        check_output(output, table)
    if shown and plot is None:
        raise click.UsageError("--axes belongs to a picture. Ask for one with --plot FILE.")
    for name in shown or ():
        known_name(name, [*model.state_names, "time"], "variable")

    starts, texts = _starts(model, axes, table, labels)
    keywords = options.run_keywords(model, settings) | options.assigned(model, assignments, starts)
    if twice := starts.keys() & keywords["initial"].keys():
        raise ModelError(f"{min(twice)!r} has both many values and one. Leave it out of --set.")
    keywords["initial"] |= starts
    with delivering() as delivery:
        deliver = partial(_deliver, delivery, starts, texts, output, plot, shown or ())
        try:
            points = symgen.section(model, count, where=surface(model, where), **keywords)
        except IntegrationError as error:
            if error.partial is not None:
                deliver(error.partial)
            raise
        deliver(points)


def surface(model: Model, where: str | None) -> str | None:
    if where is None and model.period is None and not model.discrete:
        raise click.UsageError(
            "The model states no period to take a point at. Give a surface, such as "
            f'--where {model.state_names[-1]!r}; or with -e, a line such as "period = 2*pi".'
        )
    return where


def _starts(
    model: Model, axes: Sequence[str], table: str | None, labels: Sequence[str]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The columns of the starts, and those of their labels."""
    from symgen.analysis.ensemble.points import make_points

    if axes and table is not None:
        raise click.UsageError("Give --over or --points, not both.")
    if labels and table is None:
        raise click.UsageError("--label names a column of a table. Give one with --points.")
    if not axes and table is None:
        return {}, {}
    points = make_points(model, grid_of(axes) if axes else None, table, labels)
    if swept := [name for name in points.values if name in model.parameter_names]:
        raise ModelError(
            f"{swept[0]!r} is a parameter, and the orbits of a section differ only in their "
            "starts. Give it one value, with --set."
        )
    return points.in_order(), points.labels


def _deliver(
    delivery: Delivery,
    starts: dict[str, Any],
    labels: dict[str, Any],
    output: Path | None,
    plot: Path | None,
    shown: Sequence[str],
    points: Dataset,
) -> None:
    from symgen.analysis.files.state_files import save_states, table_of, with_starts

    stored = with_starts(points, starts, labels)
    numbers = Numbers(partial(save_states, stored), partial(table_of, stored))
    delivery.hand_over(numbers, output, partial(symgen.plot_section, points, *shown), plot)
    if output is None and plot is None and not delivery.attempt(partial(_print, points)):
        delivery.rescue(numbers, "section.nc")


def _print(points: Dataset) -> None:
    from symgen.analysis.files.state_files import columns_of
    from symgen.text import plain_text

    names, columns = zip(*columns_of(points), strict=True)
    try:
        click.echo(" ".join(f"{plain_text(name):>17}" for name in names))
        for row in zip(*(column.flat for column in columns), strict=True):
            click.echo(" ".join(f"{value:z17.10g}" for value in row))
    except BrokenPipeError:  # the reader has seen enough
        raise
    except OSError as error:
        raise SymgenError(f"Cannot print the points: {error.strerror}.") from None

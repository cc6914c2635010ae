"""`symgen bifurcation`: a section over one parameter, drawn or written."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import symgen
from symgen.cli import options
from symgen.cli.delivery import Numbers, delivering
from symgen.cli.numbers import NUMBER
from symgen.cli.points import check_output, grid_of
from symgen.cli.section import surface, surface_options
from symgen.cli.sweep import word_counts

if TYPE_CHECKING:
    from xarray import Dataset

    from symgen.equations import Model


@click.command(epilog=options.MODEL_HELP)
@options.model_argument
@click.option(
    "--over", "axis", required=True, metavar="NAME=LO:HI:N", help="N values of the parameter."
)
@click.option(
    "--count", type=NUMBER, default=200, metavar="N", help="Points per value.  [default: 200]"
)
@surface_options
@click.option("--carry", is_flag=True, help="Start each orbit where the last one ended.")
@click.option("-o", "--output", type=options.OUTPUT_FILE, help="Write the points: .nc or .csv.")
@options.plot_option
@click.option("--variable", metavar="NAME", help="The variable to draw.")
@click.option(
    "--exponents", type=NUMBER, metavar="T", help="Draw the exponent beneath, measured for T."
)
@options.set_option
@options.start_option
@click.option(
    "--transient",
    type=NUMBER,
    metavar="T",
    help="Time to let pass first.  [default: as many points again, which are left out]",
)
@options.integrator_options
@options.seed_option
@options.progress_option
@options.spread_options
def bifurcation(
    model: Model,
    axis: str,
    count: Any,
    where: str | None,
    direction: int | None,
    carry: bool,
    output: Path | None,
    plot: Path | None,
    variable: str | None,
    exponents: float | None,
    assignments: options.Assignments,
    **settings: Any,
) -> None:
    """Take a section at each value of a parameter. Give --plot, -o or both."""
    from symgen.analysis.files.state_files import save_states, table_of
    from symgen.equations.names import known_name
    from symgen.runtime.checks import whole

    if plot is None and (output is None or variable or exponents is not None):
        raise click.UsageError("Give --plot FILE for the picture, or just -o FILE for the points.")
    if output is not None:
        check_output(output, None)
    if variable is not None:
        known_name(variable, model.state_names, "variable")
    grid, count = grid_of([axis]), whole(count, "count")
    keywords = options.run_keywords(model, settings) | options.assigned(model, assignments, grid)
    keywords |= {"over": grid, "carry": next(iter(grid)) if carry else None}
    skipped = 0 if "transient" in keywords else count
    points = symgen.section(
        model, skipped + count, where=surface(model, where), direction=direction, **keywords
    )
    crossing = points[model.state[0].name].dims[1]
    points = points.isel({crossing: slice(skipped, None)})
    with delivering() as delivery:
        numbers = Numbers(partial(save_states, points), partial(table_of, points))
        ends = word_counts(points["status"].values) if "status" not in model.state_names else "done"
        draw = partial(_draw, model, points, variable, exponents, keywords)
        delivery.hand_over(numbers, output, draw, plot, ends)


def _draw(
    model: Model,
    points: Dataset,
    variable: str | None,
    duration: float | None,
    keywords: dict[str, Any],
) -> Any:
    beneath = None
    if duration is not None:
        own: dict[str, Any] = {"transient": duration // 10} | keywords | {"checkpoint": None}
        beneath = symgen.sweep(model, duration, count=1, **own)
    return symgen.plot_bifurcation(points, variable, beneath)

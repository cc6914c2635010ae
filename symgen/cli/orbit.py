"""`symgen orbit`: a periodic orbit from a guess, with its multipliers."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

import symgen
from symgen.cli import options
from symgen.cli.numbers import NUMBER

if TYPE_CHECKING:
    from symgen.equations import Model


@click.command(epilog=options.MODEL_HELP)
@options.model_argument
@click.option(
    "--period",
    type=NUMBER,
    metavar="T",
    help="A guess; exact for a driven flow or a map.  [default: the model's, or a near return]",
)
@options.set_option
@options.start_option
@options.transient_option
@options.stepping_options
@options.progress_option
def orbit(
    model: Model, period: float | None, assignments: options.Assignments, **settings: Any
) -> None:
    """Find a periodic orbit by Newton's method, from the start or the end of a transient.

    Here --tol is 1e-12 by default.
    """
    from symgen.text import plain_text

    keywords = options.given(settings) | options.assigned(model, assignments)
    found = symgen.periodic_orbit(model, period, **keywords)
    click.echo(repr(found))
    click.echo("It passes through:")
    for name, value in zip(model.state_names, found.state.tolist(), strict=True):
        click.echo(f"  {plain_text(name)} = {value!r}")

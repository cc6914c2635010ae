"""`symgen models`: what is bundled, and what one model holds."""

from typing import TYPE_CHECKING

import click

from symgen.cli import options

if TYPE_CHECKING:
    from symgen.equations import Model


@click.command(epilog=options.MODEL_HELP)
@options.optional_model
@click.pass_context
def models(context: click.Context, model: "Model | None") -> None:
    """List the bundled models. With a MODEL, show its equations and the names that --set takes."""
    from symgen.equations.files import bundled

    if model is not None:
        click.echo(repr(model))
        return
    table = context.make_formatter()
    table.write_dl(list(bundled().items()))
    click.echo(table.getvalue(), nl=False)

"""`symgen generate`: write and build a standalone module."""

from pathlib import Path
from typing import Any

import click

import symgen
from symgen.cli import options


@click.command(epilog=options.MODEL_HELP)
@options.model_argument
@click.option(
    "-o",
    "--output",
    type=click.Path(file_okay=False, path_type=Path),
    required=True,
    metavar="DIR",
    help="The folder to write in, which is made if need be.",
)
@options.method_option
@options.integrator_options
def generate(model: "symgen.Model", output: Path, **settings: Any) -> None:
    """Write a model as a Cython module that needs only numpy, and build it.

    Prints the paths of the source and of the library.
    """
    module = symgen.generate(model, output, **options.run_keywords(model, settings))
    for name in (f"{module.__name__}.pyx", Path(module.__file__ or "").name):
        click.echo(output / name)

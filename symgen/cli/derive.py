"""`symgen derive`: a model's derivation, as text or as LaTeX."""

import click

import symgen
from symgen.cli import options


@click.command(epilog=options.MODEL_HELP)
@options.model_argument
@click.option("--latex", is_flag=True, help="Print an amsmath `aligned` block, for math mode.")
def derive(model: "symgen.Model", latex: bool) -> None:
    """Show a model's linearisation and the equations that its exponents follow."""
    derivation = symgen.derive(model)
    click.echo(derivation.latex() if latex else repr(derivation))

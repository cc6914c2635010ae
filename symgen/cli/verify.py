"""`symgen verify`: a report of identities, and an exit status that says whether they hold."""

import sys

import click

import symgen
from symgen.cli import options


@click.command(epilog=options.MODEL_HELP)
@options.optional_model
def verify(model: "symgen.Model | None") -> None:
    """Prove the identities of Habib and Ryne's paper, and show its misprints.

    With a MODEL, check its derivation and the kernel of each method instead. The exit status is
    1 if any check fails.
    """
    report = symgen.verify(model)
    click.echo(repr(report))
    if not report.ok:
        sys.exit(1)

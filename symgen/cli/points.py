"""--over and --points, which give `sweep` its points and `section` its starts."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from symgen.cli.numbers import parse_number

_AXIS_FORM = "NAME=LO:HI:N, such as a=0:1:50, or NAME=V1,V2,..."

label_option = click.option(
    "--label",
    "labels",
    multiple=True,
    metavar="NAME",
    help="A column of --points that holds text, to carry along into the output. Repeatable.",
)


def grid_of(axes: Sequence[str]) -> dict[str, Any]:
    import numpy as np

    from symgen.analysis.ensemble.points import check_size

    grid: dict[str, Any] = {}
    size = 1
    for axis in axes:
        name, _, text = (part.strip() for part in axis.rpartition("="))
        if not name or text.count(":") not in (0, 2):
            raise click.UsageError(f"--over takes {_AXIS_FORM} It was given {axis!r}.")
        if name in grid:
            raise click.UsageError(f"--over gives {name!r} twice. Keep one.")
        if ":" in text:
            low, high, length = map(parse_number, text.split(":"))
            if not length.is_integer() or length < (1 if low == high else 2):
                raise click.UsageError(
                    f"In --over {axis!r}, N is how many values to take, both ends among them. "
                    "It must be a whole number from 2 up."
                )
            check_size(size * int(length))  # before any memory is taken
            grid[name] = np.linspace(low, high, int(length))
        else:
            grid[name] = [parse_number(value) for value in text.split(",")]
        size *= len(grid[name])
    return grid


def check_output(output: Path, table: str | None) -> None:
    """Refuse, before any work, an -o that could not or should not be written."""
    from symgen.analysis.files.sweep_files import check_savable

    check_savable(output)
    if table is not None and Path(table).expanduser().resolve() == output.resolve():
        raise click.UsageError("-o would overwrite the table of --points. Choose another name.")

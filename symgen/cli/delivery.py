"""Handing over finished results, so that a failure to write costs none of them."""

from __future__ import annotations

import os
import sys
import tempfile
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from symgen.cli.figures import save_plot
from symgen.errors import SymgenError

if TYPE_CHECKING:
    from symgen.analysis.files.as_csv import Columns


class Numbers(NamedTuple):
    """A result, by the two ways in which it can leave the process."""

    save: Callable[[Path], None]
    table: Callable[[], Columns]


class Delivery:
    """A step returns whether it succeeded. Failures wait, so that the rest is still tried."""

    def __init__(self) -> None:
        self.failures: list[str] = []

    def attempt(self, write: Callable[[], None]) -> bool:
        try:
            write()
        except SymgenError as error:
            self.failures.append(str(error))
            return False
        return True

    def save(self, numbers: Numbers, path: Path) -> bool:
        if not (saved := self.attempt(lambda: numbers.save(path))):
            self.rescue(numbers, path.name)
        return saved

    def draw(self, draw: Callable[[], Any], path: Path, dpi: int | None = None) -> bool:
        return self.attempt(lambda: save_plot(draw, path, dpi))

    def hand_over(
        self,
        numbers: Numbers,
        output: Path | None,
        draw: Callable[[], Any],
        plot: Path | None,
        remark: str = "",
    ) -> None:
        """Do what -o and --plot ask. If a picture alone was asked for and fails, save instead."""
        ending = f": {remark}." if remark else "."
        if output is not None and self.save(numbers, output):
            click.echo(f"Wrote {output}{ending}")
        if plot is not None:
            if self.draw(draw, plot):
                click.echo(f"Drew {plot}{ending}")
            elif output is None:
                self.rescue(numbers, f"{plot.stem}.nc")

    def rescue(self, numbers: Numbers, name: str) -> None:
        """Put the numbers wherever they can go, and add to the last failure where that is."""
        self.failures[-1] += f" The result {_rescued(numbers, Path(name))}."


@contextmanager
def delivering() -> Iterator[Delivery]:
    """End with one error for all that failed, the block's own among them."""
    delivery = Delivery()
    try:
        yield delivery
    except (SymgenError, OSError) as error:
        if not delivery.failures:
            raise
        delivery.failures.append(str(error))
    if delivery.failures:
        raise SymgenError("\n".join(delivery.failures))


def _rescued(numbers: Numbers, name: Path) -> str:
    from symgen.analysis.files.as_csv import print_columns

    unique = f"{name.stem[:40]}-rescued-{uuid.uuid4().hex[:6]}{name.suffix}"
    # The temporary folder is last, as a batch job's is erased when the job ends.
    for folder in (os.getcwd, Path.home, tempfile.gettempdir):
        with suppress(SymgenError, OSError, RuntimeError):  # the last, if there is no home
            numbers.save(path := Path(folder(), unique))
            return f"is safe in {path}"
    try:
        print_columns(numbers.table(), sys.stdout)
        sys.stdout.flush()
    except OSError:
        return "is lost, as neither another folder nor standard output would take it"
    return "was printed as CSV instead, as no other folder would take it"

"""The `symgen` command: thin commands over the public interface, each imported when it is used."""

import atexit
import gc
import importlib
import io
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import click

from symgen import __version__
from symgen.errors import SymgenError, did_you_mean

# Each command and its line in --help. The command `name` is the function `name` of cli/name.py.
COMMANDS = {
    "run": "Compute the Lyapunov exponents of one orbit.",
    "sweep": "Compute exponents over a grid or a table of points.",
    "section": "Compute a Poincare or stroboscopic section.",
    "bifurcation": "Draw a bifurcation diagram over one parameter.",
    "basins": "Find the attractors, and which starts lead to each.",
    "orbit": "Find a periodic orbit and its multipliers.",
    "derive": "Show the equations derived from a model.",
    "verify": "Prove the method's identities, or check a model.",
    "generate": "Write a model as a Cython module that needs only numpy.",
    "paper": "Draw the figures of Habib and Ryne's paper.",
    "models": "List the bundled models, or show one.",
    "cache": "Show or clear the cache of compiled kernels.",
    "doctor": "Check that this machine can build and run a kernel.",
}

# What a shell reports for a process that SIGINT or SIGPIPE ended.
INTERRUPTED, PIPE_CLOSED = 130, 141


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, name: str) -> click.Command | None:
        if name not in COMMANDS:
            return None
        return getattr(importlib.import_module(f"{__name__}.{name}"), name)

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        if args[0] not in COMMANDS and not ctx.resilient_parsing:
            ctx.fail(f"There is no command {args[0]!r}.{did_you_mean(args[0], COMMANDS)}")
        return super().resolve_command(ctx, args)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def invoke(self, ctx: click.Context) -> None:
        with _rare_collections(), _plain_warnings(), _plain_failures():
            super().invoke(ctx)


@click.group(
    cls=_LazyGroup,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="To begin, try: symgen run van_der_pol",
)
@click.version_option(__version__, prog_name="symgen", message="%(prog)s %(version)s")
def main() -> None:
    """Lyapunov exponents from a sympy model, through generated Cython."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # its encoding may lack a letter of a user's name
        sys.stdout.reconfigure(errors="backslashreplace")


@contextmanager
def _rare_collections() -> Iterator[None]:
    """Importing sympy makes many objects and no garbage, so collecting it only costs time."""
    thresholds = gc.get_threshold()
    gc.set_threshold(500_000)
    atexit.register(gc.freeze)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


@contextmanager
def _plain_warnings() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: click.echo(f"Warning: {message}", err=True)
        yield


@contextmanager
def _plain_failures() -> Iterator[None]:
    """End with one message for whatever is not a fault of symgen's. Those keep their traceback."""
    try:
        yield
    except SymgenError as error:
        _flush_or_drop_output()
        raise click.ClickException(str(error)) from error
    except MemoryError:
        raise click.ClickException("Out of memory. Ask for less at a time.") from None
    except KeyboardInterrupt:
        click.echo("\nInterrupted.", err=True)
        sys.exit(INTERRUPTED)
    except BrokenPipeError:
        _flush_or_drop_output()
        sys.exit(PIPE_CLOSED)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        click.echo(f"Error: {place}{error.strerror or error}.", err=True)
        _flush_or_drop_output()
        sys.exit(1)


def _flush_or_drop_output() -> None:
    """Output that could not be written would fail again, noisily, as Python exits."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())

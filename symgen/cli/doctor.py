"""`symgen doctor`: what this machine builds with, and whether a fresh build gets known answers."""

import os
import platform
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import metadata

import click

import symgen
from symgen import native
from symgen.cli.cache import contents
from symgen.native.cache import SCRATCH_PREFIX, make_private

LIBRARIES = ("sympy", "numpy", "cython")
# From (1, 1, 1) over a time of 1, by mpmath. Their sum would prove nothing: the kernel takes the
# last exponent from the trace.
LORENZ_EXPONENTS = (0.362518745, -0.481754295, -13.547431116)
ALLOWED = 1e-6


@click.command()
def doctor() -> None:
    """Report the compiler, vector width and cache, then build and run a small model.

    The exit status is 1 if anything is amiss, and the last lines say what.
    """
    _row("symgen", symgen.__version__)
    _row("Python", f"{platform.python_version()} on {platform.system()} {platform.machine()}")
    _row("libraries", ", ".join(map(_version, LIBRARIES)))
    _row("cache", contents(native.cache_info()))
    tools = native.toolchain_info()
    _row("compiler", f"{tools.compiler}: {tools.version}")
    _row("flags", tools.flags)
    lanes = f"{tools.vector_bits} bits, {tools.vector_bits // 64} doubles"
    width = lanes if tools.vector_bits > 64 else "no SIMD"
    _row("vector width", f"{width}, {'with' if tools.libmvec else 'without'} libmvec")

    from symgen.models.lorenz import model

    began = time.perf_counter()
    with _empty_cache():
        found = symgen.lyapunov(model, 1, initial=[1, 1, 1], progress=False).exponents
    _row("build and run", f"lorenz in {time.perf_counter() - began:.1f} s")
    error = abs(found - LORENZ_EXPONENTS).max()
    _row("check", f"its exponents are off by {error:.0e}, and may be by {ALLOWED:.0e}")
    if not error < ALLOWED:
        raise symgen.BuildError(
            "The kernel gave a wrong answer. Unset SYMGEN_CFLAGS, or try another compiler with CC."
        )
    click.echo("\nAll is well.")


def _row(label: str, text: str) -> None:
    click.echo(f"{label:15}{text}")


def _version(library: str) -> str:
    try:
        return f"{library} {metadata.version(library)}"
    except metadata.PackageNotFoundError:
        return f"{library} is missing"


@contextmanager
def _empty_cache() -> Iterator[None]:
    """A cached kernel would hide a broken compiler. Building inside the cache tests that too."""
    folder = native.cache_info().directory
    try:
        make_private(folder)
        scratch = tempfile.TemporaryDirectory(
            prefix=SCRATCH_PREFIX, dir=folder, ignore_cleanup_errors=True
        )
    except OSError as error:
        raise symgen.BuildError(
            f"Cannot use the cache {folder}: {error.strerror or error}. Every run will have to "
            "build its kernel. Set SYMGEN_CACHE_DIR to a folder of your own."
        ) from None
    setting = os.environ.get("SYMGEN_CACHE_DIR", "")
    with scratch as os.environ["SYMGEN_CACHE_DIR"]:
        try:
            yield
        finally:
            os.environ["SYMGEN_CACHE_DIR"] = setting

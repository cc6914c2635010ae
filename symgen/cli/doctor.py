"""`symgen doctor`: what this machine builds with, and whether a fresh build gets known answers."""

import math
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
LORENZ_TRACE = -41 / 3  # the sum of the exponents, over any duration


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
        total = symgen.lyapunov(model, 10, progress=False).exponents.sum()
    _row("build and run", f"lorenz in {time.perf_counter() - began:.1f} s")
    _row("check", f"its exponents sum to {total:.6f}, and should to {LORENZ_TRACE:.6f}")
    if not math.isclose(total, LORENZ_TRACE, abs_tol=1e-6):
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

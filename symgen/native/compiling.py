"""Cython source to C to a shared library, in a scratch folder."""

import sys
import sysconfig
from collections.abc import Callable
from contextlib import suppress
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

from symgen.errors import BuildError
from symgen.native.commands import finish, run, started
from symgen.native.toolchain import INSTALL_A_COMPILER, Toolchain, cython_folder

_CYTHON_CURE = (
    "Cython could not translate the generated source. If reinstalling Cython does not help, "
    "this is a fault in symgen: please report it with your model."
)


def compile_module(
    name: str, write_source: Callable[[], str], toolchain: Toolchain, scratch: Path
) -> tuple[Path, Path]:
    """Build the module `name` in `scratch`, and return its source file and its library."""
    source = scratch / "kernel.pyx"
    library = scratch / f"kernel{EXTENSION_SUFFIXES[0]}"
    _translate(name, write_source, source)
    headers = dict.fromkeys(f"-I{sysconfig.get_path(key)}" for key in ("include", "platinclude"))
    files = [source.with_suffix(".c").name, "-o", library.name]
    run([*toolchain.compiler, *toolchain.flags, *headers, *files, *toolchain.link_flags], scratch)
    if not library.exists():
        raise BuildError(f"{toolchain.compiler[0]} wrote no library. {INSTALL_A_COMPILER}")
    return source, library


def _translate(name: str, write_source: Callable[[], str], source: Path) -> None:
    script, packages = Path(__file__).with_name("run_cython.py"), cython_folder().parent
    command = [sys.executable, "-P", "-S", str(script), str(packages), name, source.name]
    with started([*command, "--ascii-names"], source.parent) as process:
        source.write_bytes(write_source().encode())
        with suppress(BuildError):
            finish(process, _CYTHON_CURE, "go\n")
            return
    with started(command, source.parent) as process:
        finish(process, _CYTHON_CURE, "go\n")

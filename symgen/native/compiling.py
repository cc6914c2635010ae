"""Cython source to C to a shared library, in a scratch folder."""

from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

from symgen.errors import BuildError
from symgen.native.commands import run
from symgen.native.headers import header_flags
from symgen.native.toolchain import INSTALL_A_COMPILER, Toolchain, working_compiler
from symgen.native.translating import translate


def compile_module(name: str, source: Path, toolchain: Toolchain, cache: Path) -> Path:
    """Build the module `name` beside its source, and return its library."""
    compiler = working_compiler(toolchain)
    c_file = translate(name, source)
    library = source.with_suffix(EXTENSION_SUFFIXES[0])
    headers = header_flags((*compiler, *toolchain.flags), cache)
    files = [c_file.name, "-o", library.name]
    run([*compiler, *toolchain.flags, *headers, *files, *toolchain.link_flags], source.parent)
    if not library.exists():
        raise BuildError(f"{compiler[0]} wrote no library. {INSTALL_A_COMPILER}")
    return library

"""Which C compiler builds the kernels, and with which flags."""

import functools
import os
import platform
import shlex
import shutil
import sys
import sysconfig
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.util import find_spec
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from symgen.errors import BuildError
from symgen.native import host

# On Windows gcc misaligns AVX values on the stack (GCC bug 54412), so only CC can ask for it.
_USUAL_COMPILERS = ("clang",) if sys.platform == "win32" else ("cc", "gcc", "clang")

INSTALL_A_COMPILER = (
    "Install gcc or clang, or run `pip install ziglang` (symgen's extra `compiler`). "
    "The environment variable CC chooses the compiler."
)

# Never fast-math: the kernels rely on NaN, infinity and the order of their sums.
_OPTIMISATION = ("-O2", "-ffp-contract=fast", "-fno-math-errno", "-fno-strict-aliasing")

# Packing neighbouring scalars into vectors stalls the loads that follow. Kernels pack their own.
_NO_PACKING = "-fno-tree-slp-vectorize"

# These shorten the build and leave the numerical code as fast. clang ignores -fno-gcse.
_QUICK_BUILD = ("-g0", "-pipe", "-DNDEBUG", "-fno-gcse")

_LIST_MACROS = ("-dM", "-E", "-x", "c", "-")
_VECTOR_BITS = {"__AVX512F__": 512, "__AVX__": 256, "__SSE2__": 128, "__ARM_NEON": 128}


class Toolchain(NamedTuple):
    compilers: tuple[tuple[str, ...], ...]  # commands, in the order of preference
    requested: bool  # by CC
    flags: tuple[str, ...]
    link_flags: tuple[str, ...]
    fingerprint: str  # differs whenever the same source could build to a different library


class ToolchainInfo(NamedTuple):
    compiler: str
    version: str
    flags: str
    vector_bits: int  # of the CPU's widest registers; 64 with SIMD turned off
    libmvec: bool


def find_toolchain() -> Toolchain:
    """The toolchain that the environment asks for. Starts no process."""
    settings = ("CC", "SYMGEN_CFLAGS", "SYMGEN_SIMD", "PATH")
    return _toolchain(*(os.environ.get(name, "").strip() for name in settings))


@functools.cache
def working_compiler(toolchain: Toolchain) -> tuple[str, ...]:
    """The first compiler that runs and finds C's headers. On macOS, `cc` may be only a stub."""
    from symgen.native.commands import run

    if toolchain.requested:
        return toolchain.compilers[0]
    failures = []
    for compiler in toolchain.compilers:
        try:
            run([*compiler, *toolchain.flags, "-include", "stdlib.h", *_LIST_MACROS])
        except BuildError as failure:
            failures.append(failure)
        else:
            return compiler
    tried = ", ".join(compiler[0] for compiler in toolchain.compilers)
    raise BuildError(f"No C compiler works (tried {tried}). {INSTALL_A_COMPILER}\n{failures[0]}")


def toolchain_info() -> ToolchainInfo:
    """Describe the toolchain, asking the compiler what it targets."""
    from symgen.native.commands import run

    toolchain = find_toolchain()
    compiler, flags = working_compiler(toolchain), toolchain.flags
    version = run([*compiler, "--version"]).partition("\n")[0]
    macros = run([*compiler, *flags, *_LIST_MACROS]).split()
    widths = [bits for macro, bits in _VECTOR_BITS.items() if macro in macros]
    vector_bits = 64 if "SYMGEN_NO_SIMD" in macros else max(widths, default=64)
    return ToolchainInfo(
        shlex.join(compiler), version, shlex.join(flags), vector_bits, "SYMGEN_LIBMVEC" in macros
    )


def package_folder(name: str) -> Path | None:
    """Where a package is installed, found without importing it."""
    spec = find_spec(name)
    return Path(spec.origin).parent if spec and spec.origin else None


def cython_folder() -> Path:
    folder = package_folder("Cython")
    if folder is None:
        raise BuildError("Cython is not installed. Run `pip install cython`.")
    return folder


@functools.cache
def _toolchain(cc: str, extra_flags: str, simd: str, search_path: str) -> Toolchain:
    if simd not in ("", "0", "1"):
        raise BuildError(f"SYMGEN_SIMD is {simd!r}. Set it to 0 (off) or 1 (on), or unset it.")
    compilers = _compilers(_words("CC", cc), search_path or os.defpath)
    flags = [*_OPTIMISATION, _NO_PACKING, *_native_cpu_flags(), *_QUICK_BUILD]
    link_flags = _link_flags()
    if simd == "0":
        flags.append("-DSYMGEN_NO_SIMD")
    elif libmvec := host.libmvec():
        flags.append("-DSYMGEN_LIBMVEC")
        # By path, as -lmvec needs development files that a machine with only zig lacks.
        link_flags.append(str(libmvec))
    flags += _words("SYMGEN_CFLAGS", extra_flags)

    # Which compiler works is not known without a process, so they all count. Behind a launcher
    # such as ccache, the compiler is a later word of the command.
    programs = [os.stat(path) for word in chain(*compilers) if (path := shutil.which(word))]
    identity = (
        (compilers, [(program.st_size, program.st_mtime_ns) for program in programs]),
        (flags, link_flags),
        (host.cpu_identity(), host.c_library()),
        (sys.version, EXTENSION_SUFFIXES[0]),
        (cython_folder() / "Shadow.py").read_bytes(),  # holds Cython's version
    )
    return Toolchain(compilers, bool(cc), tuple(flags), tuple(link_flags), repr(identity))


def _words(variable: str, text: str) -> list[str]:
    if shutil.which(text):  # one program, perhaps with spaces in its path
        return [text]
    try:
        return shlex.split(text.replace("\\", "\\\\") if os.name == "nt" else text)
    except ValueError as error:
        raise BuildError(f"Cannot read {variable}={text!r}: {error}. Mend or unset it.") from None


def _compilers(requested: list[str], search_path: str) -> tuple[tuple[str, ...], ...]:
    found = [
        (os.path.abspath(program), *requested[1:])
        for name in requested[:1] or _USUAL_COMPILERS
        if (program := shutil.which(name, path=search_path))
    ]
    if requested and not found:
        raise BuildError(
            f"CC names the compiler {requested[0]!r}, but there is no such program. "
            "Set CC to gcc or clang, or unset it."
        )
    folder = None if requested else package_folder("ziglang")
    if folder and (zig := shutil.which("zig", path=folder)):
        found.append((os.path.abspath(zig), "cc"))
    if not found:
        raise BuildError(
            f"No C compiler was found (tried {', '.join(_USUAL_COMPILERS)}). {INSTALL_A_COMPILER}"
        )
    return tuple(found)


def _native_cpu_flags() -> list[str]:
    if host.is_x86():
        return ["-march=native"]
    if sys.platform == "linux" and platform.machine() in ("aarch64", "ppc64le"):
        return ["-mcpu=native"]
    return []  # Apple's compiler targets Apple silicon by default, and older ones refuse `native`


def _link_flags() -> list[str]:
    if sys.platform == "win32":
        # A DLL may leave nothing undefined, so it names Python's import library.
        version = sysconfig.get_config_var("py_version_nodot") + (
            "t" if sysconfig.get_config_var("Py_GIL_DISABLED") else ""
        )
        library = Path(sys.base_prefix, "libs", f"python{version}.lib")
        return ["-shared", "-DMS_WIN64", str(library)]
    if sys.platform == "darwin":
        return ["-shared", "-fPIC", "-undefined", "dynamic_lookup"]  # Python's, on loading
    return ["-shared", "-fPIC", "-lm"]

"""Python's headers, which a program that builds many kernels has the compiler read only once.

gcc takes `Python.h.gch` in place of the `Python.h` beside it if that suits the command. If not,
and under any other compiler, that `Python.h` passes on to the real one.
"""

import atexit
import os
import shutil
import sysconfig
import tempfile
from collections import Counter
from contextlib import suppress
from pathlib import Path

from symgen.errors import BuildError
from symgen.native.cache import SCRATCH_PREFIX
from symgen.native.commands import run

# Precompiling costs what about this many builds then save.
BUILDS_BEFORE_PRECOMPILING = 6

# One of the flags for linking, and a macro that Cython defines before it includes anything.
_AS_IN_A_BUILD = ("-fPIC", "-DPY_SSIZE_T_CLEAN=")

_Use = tuple[int, Path, tuple[str, ...]]
_builds: Counter[_Use] = Counter()
_precompiled: dict[_Use, Path] = {}


def header_flags(command: tuple[str, ...], cache: Path) -> list[str]:
    """The flags that find Python.h, for one more build by a compiler with its flags."""
    flags = [*dict.fromkeys(f"-I{sysconfig.get_path(key)}" for key in ("include", "platinclude"))]
    use = (os.getpid(), cache, command)
    _builds[use] += 1
    if _builds[use] == BUILDS_BEFORE_PRECOMPILING + 1:
        with suppress(OSError, BuildError):  # builds are then only slower
            _precompiled[use] = _precompile([*command, *flags], cache)
    return [f"-I{_precompiled[use]}", *flags] if use in _precompiled else flags


def _precompile(command: list[str], cache: Path) -> Path:
    folder = Path(tempfile.mkdtemp(prefix=SCRATCH_PREFIX, dir=cache))
    atexit.register(_remove, folder, os.getpid())
    (folder / "whole.h").write_text("#include <Python.h>\n", encoding="ascii")
    run([*command, *_AS_IN_A_BUILD, "-xc-header", "whole.h", "-o", "Python.h.gch"], folder)
    (folder / "Python.h").write_text("#include_next <Python.h>\n", encoding="ascii")
    return folder


def _remove(folder: Path, owner: int) -> None:
    if os.getpid() == owner:  # a forked child leaves its parent's alone
        shutil.rmtree(folder, ignore_errors=True)

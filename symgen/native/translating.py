"""Cython source to C, by a process that is kept for later builds.

Starting Cython takes longer than translating a kernel does.
"""

import atexit
import json
import os
import sys
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from weakref import WeakKeyDictionary

from symgen.native import run_cython
from symgen.native.commands import Process, finish, start, stop
from symgen.native.toolchain import cython_folder

_CURE = (
    "Cython could not translate the generated source. If reinstalling Cython does not help, "
    "this is a fault in symgen: please report it with your model."
)

# Bytes of source after which a process is replaced. It frees nothing, and grows by 170 times that.
MOST_TRANSLATED = 1_000_000

# By the process that started them, since a forked child must leave its parent's alone.
_idle: defaultdict[int, list[Process]] = defaultdict(list)
_translated: WeakKeyDictionary[Process, int] = WeakKeyDictionary()


def warm_up() -> None:
    """Have Cython start while the caller writes a source."""
    _idle[os.getpid()].append(_take())


def translate(name: str, source: Path) -> Path:
    """Write the C of the module `name` beside its source, and return that file."""
    request = json.dumps([str(source), name]) + "\n"
    if not (name.isascii() and _translate_quickly(request, source.stat().st_size)):
        # Whatever went wrong, only the verdict of a new and unaltered Cython counts.
        finish(_start(), _CURE, request)
    return source.with_suffix(".c")


@atexit.register
def stop_idle() -> None:
    for process in _idle.pop(os.getpid(), ()):
        stop(process)


def _translate_quickly(request: str, size: int) -> bool:
    process, done = _take(), False
    assert process.stdin and process.stdout
    _translated[process] = _translated.get(process, 0) + size
    try:
        with suppress(OSError):  # it has just ended
            process.stdin.write(request)
            process.stdin.flush()
            done = f"{run_cython.DONE}\n" in process.stdout
    finally:
        if done and _translated[process] < MOST_TRANSLATED:
            _idle[os.getpid()].append(process)
        else:
            stop(process)
    return done


def _take() -> Process:
    """A running process that no other thread holds."""
    with suppress(IndexError):
        while (process := _idle[os.getpid()].pop()).poll() is not None:
            stop(process)
        return process
    return _start("--quick")


def _start(*switches: str) -> Process:
    packages = str(cython_folder().parent)
    return start([sys.executable, "-P", "-S", run_cython.__file__, packages, *switches])

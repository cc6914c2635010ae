"""Import a kernel: from this process's memory, from the cache, or by building it."""

import atexit
import functools
import os
import shutil
import sys
import tempfile
import threading
import warnings
from collections.abc import Callable
from contextlib import suppress
from importlib.machinery import ExtensionFileLoader
from importlib.util import module_from_spec, spec_from_loader
from pathlib import Path
from types import ModuleType

from symgen.errors import BuildError
from symgen.native import cache
from symgen.native.toolchain import find_toolchain

# Raise this when the cache's layout, or the way Cython is called, changes.
_FORMAT = 1

_modules: dict[tuple[object, ...], ModuleType] = {}
_locks: dict[tuple[object, ...], threading.Lock] = {}
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_locks.clear)  # their holders do not exist in the child


def load(recipe: str, write_source: Callable[[], str], name: str | None = None) -> ModuleType:
    """The compiled module for `recipe`, which is any text that determines the Cython source.

    `write_source` is called only if the module has to be built. By default the module is named
    after its hash.
    """
    request = (recipe, name, find_toolchain(), os.environ.get("SYMGEN_CACHE_DIR"))
    with _locks.setdefault(request, threading.Lock()):
        if request not in _modules:
            _modules[request] = load_from_disk(recipe, write_source, name)
        return _modules[request]


def load_from_disk(recipe: str, write_source: Callable[[], str], name: str | None) -> ModuleType:
    """As `load`, but the module's file is sure to exist."""
    key = cache.digest(ascii((_FORMAT, recipe, name, find_toolchain().fingerprint)).encode())
    name = name or f"symgen_{key}"
    folder = cache.cache_folder()
    write_source = functools.cache(write_source)
    try:
        return _load_or_build(folder / key, name, write_source)
    except OSError as error:
        problem = f"Cannot use the cache {folder}: {error.strerror or error}."
    write_source()  # an OSError of its own is not the cache's fault
    cure = "Mend that, or set SYMGEN_CACHE_DIR to a folder of your own with free space."
    try:
        module = _load_or_build(_temporary_cache(os.getpid()) / key, name, write_source)
    except OSError as error:
        raise BuildError(f"{problem} A temporary folder failed too: {error}. {cure}") from None
    warnings.warn(f"{problem} Builds will last for this run only. {cure}", stacklevel=1)
    return module


def import_library(name: str, library: Path) -> ModuleType:
    """Import an extension module from its file, leaving `sys.modules` as it was."""
    loader = ExtensionFileLoader(name, str(library))
    spec = spec_from_loader(name, loader)
    assert spec is not None
    name_was_free = name not in sys.modules
    try:
        module = module_from_spec(spec)
        loader.exec_module(module)
    except ImportError as error:
        raise BuildError(
            f"The compiled module would not load: {error}\n"
            "Check that its folder is not mounted noexec (SYMGEN_CACHE_DIR moves the cache), "
            "and that CC and SYMGEN_CFLAGS build for this Python."
        ) from None
    finally:
        if name_was_free:
            sys.modules.pop(name, None)  # Cython claims the name, which could hide a real module
    return module


def _load_or_build(entry: Path, name: str, write_source: Callable[[], str]) -> ModuleType:
    cache.make_private(entry.parent)
    for library in cache.intact_libraries(entry):
        with suppress(BuildError):  # a library that will not load is a miss
            return import_library(name, library)

    from symgen.native.compiling import compile_module

    cache.prune(entry.parent)
    with tempfile.TemporaryDirectory(
        prefix=cache.SCRATCH_PREFIX, dir=entry.parent, ignore_cleanup_errors=True
    ) as scratch:
        source, library = compile_module(name, write_source, find_toolchain(), Path(scratch))
        return import_library(name, cache.publish(entry, source, library))


@functools.cache
def _temporary_cache(process_id: int) -> Path:
    """A stand-in for a cache that cannot be used, removed when its process exits."""
    folder = tempfile.mkdtemp(prefix=f"symgen-{process_id}-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder, "kernels")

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
_FORMAT = 2
LONG_BUILD = 10.0  # seconds, after which the user is told what the wait is for

_modules: dict[tuple[object, ...], ModuleType] = {}
_locks: dict[tuple[object, ...], threading.Lock] = {}
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_locks.clear)  # their holders do not exist in the child


def load(recipe: str, write_source: Callable[[], str], name: str | None = None) -> ModuleType:
    """The compiled module for `recipe`, which is any text that determines the Cython source.

    `write_source` is called only for a new recipe, and only a new source is built. By default the
    module is named after its hash.
    """
    request = (recipe, name, find_toolchain(), os.environ.get("SYMGEN_CACHE_DIR"))
    with _locks.setdefault(request, threading.Lock()):
        if request not in _modules:
            _modules[request] = load_from_disk(recipe, write_source, name)
        return _modules[request]


def load_from_disk(recipe: str, write_source: Callable[[], str], name: str | None) -> ModuleType:
    """As `load`, but the module's file is sure to exist."""
    folder = cache.cache_folder()
    write_source = functools.cache(write_source)
    try:
        return _load_or_build(folder, recipe, name, write_source)
    except OSError as error:
        problem = f"Cannot use the cache {folder}: {error.strerror or error}."
    write_source()  # an OSError of its own is not the cache's fault
    cure = "Mend that, or set SYMGEN_CACHE_DIR to a folder of your own with free space."
    try:
        module = _load_or_build(_temporary_cache(os.getpid()), recipe, name, write_source)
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


def _load_or_build(
    folder: Path, recipe: str, name: str | None, write_source: Callable[[], str]
) -> ModuleType:
    cache.make_private(folder)
    recipe_key = _key(recipe, name)
    if (entry := cache.recall(folder, recipe_key)) and (module := _import_entry(entry, name)):
        return module

    from symgen.native.translating import warm_up

    warm_up()
    notice = threading.Timer(LONG_BUILD, _say_building)
    notice.daemon = True
    notice.start()
    try:
        source = write_source()
        entry = folder / _key(source, name)
        module = _import_entry(entry, name) or _build(entry, name, source)
    finally:
        notice.cancel()
    cache.note(entry, recipe_key)
    return module


def _say_building() -> None:
    with suppress(OSError, ValueError):  # a closed log must not end the build
        print("symgen is building this model's kernel, which it then keeps.", file=sys.stderr)


def _key(text: str, name: str | None) -> str:
    return cache.digest(ascii((_FORMAT, text, name, find_toolchain().fingerprint)).encode())


def _module_name(entry: Path, name: str | None) -> str:
    return name or f"symgen_{entry.name}"


def _import_entry(entry: Path, name: str | None) -> ModuleType | None:
    for library in cache.intact_libraries(entry):
        with suppress(BuildError):  # a library that will not load is a miss
            return import_library(_module_name(entry, name), library)
    return None


def _build(entry: Path, name: str | None, source: str) -> ModuleType:
    from symgen.native.compiling import compile_module

    name = _module_name(entry, name)
    cache.prune(entry.parent)
    with tempfile.TemporaryDirectory(
        prefix=cache.SCRATCH_PREFIX, dir=entry.parent, ignore_cleanup_errors=True
    ) as scratch:
        source_file = Path(scratch, "kernel.pyx")
        source_file.write_bytes(source.encode())
        library = compile_module(name, source_file, find_toolchain(), entry.parent)
        if module := _import_entry(entry, name):  # another process was faster
            return module
        library = cache.publish(entry, library)
        source_file.replace(entry / source_file.name)
    return import_library(name, library)


@functools.cache
def _temporary_cache(process_id: int) -> Path:
    """A stand-in for a cache that cannot be used, removed when its process exits."""
    folder = tempfile.mkdtemp(prefix=f"symgen-{process_id}-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder, "kernels")

"""The folder of built kernels. It takes no locks, so there are none to go stale.

    kernels-<user id>/<key>/kernel.pyx       the source, whose digest is the key
    kernels-<user id>/<key>/<digest>.so      the library, named after its own content
    kernels-<user id>/recipes/<key>          for a recipe's key, the key of the source it gives
    kernels-<user id>/scratch-<random>/      a build under way

A library arrives whole, never in place of a sound one, and is used only if its content matches its
name. Builds that race therefore cannot harm each other, and a damaged file is never mapped into
memory.
"""

import hashlib
import os
import re
import shutil
import stat
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

MAX_BYTES = 512 * 2**20
SCRATCH_PREFIX = "scratch-"
STALE_SCRATCH_SECONDS = 6 * 3600

_KEY = "[0-9a-f]{32}"
_RECIPES = "recipes"
_USER = os.getuid() if hasattr(os, "getuid") else None


class CacheInfo(NamedTuple):
    directory: Path
    kernels: int
    size: int  # in bytes


class _Folder(NamedTuple):
    last_used: float
    size: int
    path: Path


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]


def cache_folder() -> Path:
    """This user's folder of kernels, which may not exist yet."""
    root = os.environ.get("SYMGEN_CACHE_DIR")
    if not root:
        import platformdirs

        root = platformdirs.user_cache_dir("symgen", appauthor=False)
    name = "kernels" if _USER is None else f"kernels-{_USER}"
    return Path(os.path.expanduser(root), name).absolute()


def make_private(folder: Path) -> None:
    """Create `folder`. Raise OSError if someone else could have put code in it."""
    folder.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.stat()
    if _USER is not None and (
        status.st_uid != _USER or status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)
    ):
        raise PermissionError("other users can write to it")


def intact_libraries(entry: Path) -> Iterator[Path]:
    """The entry's libraries that are as they were built. Marks the entry as used."""
    with suppress(OSError):
        os.utime(entry)
    with suppress(OSError):
        for path in entry.iterdir():
            if _is_intact(path):
                yield path


def publish(entry: Path, library: Path) -> Path:
    """Put a finished library in `entry`, unless it is there already, and return its path there."""
    published = entry / (digest(library.read_bytes()) + library.suffix)
    entry.mkdir(mode=0o700, exist_ok=True)
    try:
        # A rename would replace the file, and on NFS crash the processes that have loaded it.
        os.link(library, published)
    except OSError:  # the name is taken, or this file system has no hard links
        if not _is_intact(published):
            library.replace(published)
    return published


def recall(folder: Path, recipe_key: str) -> Path | None:
    """The entry that was noted for a recipe. It may have been removed since."""
    with suppress(OSError):
        key = (folder / _RECIPES / recipe_key).read_text(encoding="ascii", errors="replace")
        if re.fullmatch(_KEY, key):
            return folder / key
    return None


def note(entry: Path, recipe_key: str) -> None:
    """A note that is lost, or read when half written, only has the source written again."""
    with suppress(OSError):
        (entry.parent / _RECIPES).mkdir(mode=0o700, exist_ok=True)
        (entry.parent / _RECIPES / recipe_key).write_text(entry.name, encoding="ascii")


def prune(folder: Path) -> None:
    """Remove what killed builds left, and the least recently used kernels beyond MAX_BYTES."""
    for scratch in _folders(folder, f"{SCRATCH_PREFIX}.+"):
        if time.time() - scratch.last_used > STALE_SCRATCH_SECONDS:
            shutil.rmtree(scratch.path, ignore_errors=True)
    total = 0
    for entry in sorted(_folders(folder, _KEY), reverse=True):
        total += entry.size
        if total > MAX_BYTES:
            shutil.rmtree(entry.path, ignore_errors=True)
    if total > MAX_BYTES:
        _forget_removed(folder)


def cache_info() -> CacheInfo:
    """Where the cache is and what it holds."""
    folder = cache_folder()
    entries = list(_folders(folder, _KEY))
    return CacheInfo(folder, len(entries), sum(entry.size for entry in entries))


def clear_cache() -> CacheInfo:
    """Remove every kernel, but no build under way and no one else's file. Returns what went."""
    folder = cache_folder()
    entries = list(_folders(folder, _KEY))
    for entry in entries:
        shutil.rmtree(entry.path, ignore_errors=True)
    prune(folder)
    _forget_removed(folder)
    removed = [entry for entry in entries if not entry.path.exists()]
    return CacheInfo(folder, len(removed), sum(entry.size for entry in removed))


def _is_intact(library: Path) -> bool:
    with suppress(OSError):
        if re.fullmatch(_KEY, library.stem):
            return digest(library.read_bytes()) == library.stem
    return False


def _forget_removed(folder: Path) -> None:
    with suppress(OSError):
        for path in (folder / _RECIPES).iterdir():
            if (entry := recall(folder, path.name)) and not entry.exists():
                path.unlink(missing_ok=True)


def _folders(folder: Path, pattern: str) -> Iterator[_Folder]:
    """The subfolders whose names match. Another process may remove any of them meanwhile."""
    with suppress(OSError):
        for path in folder.iterdir():
            if re.fullmatch(pattern, path.name):
                with suppress(OSError), os.scandir(path) as files:
                    size = sum(file.stat().st_size for file in files)
                    yield _Folder(path.stat().st_mtime, size, path)

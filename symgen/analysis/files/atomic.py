"""Writing a file so that it is whole or absent, and learning beforehand that it can be written."""

import os
import tempfile
import uuid
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path

from symgen.errors import SymgenError

PARTIAL = ".partial"  # ends the name of a file that is being written


def _cannot_write(path: Path, cause: object) -> SymgenError:
    return SymgenError(f"Cannot write {path}: {cause}. Mend that, or choose another place.")


def check_writable(path: Path) -> None:
    try:
        target = path.resolve()
        if target.exists() and not target.is_file():
            raise _cannot_write(path, "it is a folder" if target.is_dir() else "it is not a file")
        if target.exists() and not os.access(target, os.W_OK):
            raise _cannot_write(path, "it is read-only")
        if not target.parent.is_dir():
            raise _cannot_write(path, f"there is no folder {target.parent}")
        with tempfile.TemporaryFile(dir=target.parent, suffix=PARTIAL, buffering=0) as probe:
            probe.write(b"\0")  # a full disk still lets an empty file be made
    except OSError as error:
        raise _cannot_write(path, error.strerror) from None


def replacing(path: Path) -> AbstractContextManager[Path]:
    """A path to write to, which takes the place of `path` if the block succeeds."""
    return _writing(path, _replace)


def claiming(path: Path) -> AbstractContextManager[Path]:
    """Like `replacing`, but a file that is there stands: of rival writers, the first wins."""
    return _writing(path, _claim)


@contextmanager
def _writing(path: Path, publish: Callable[[Path, Path], None]) -> Iterator[Path]:
    try:
        target = path.resolve()  # through a link, not over it
        partial = target.with_name(f".{uuid.uuid4().hex}{PARTIAL}")
        try:
            yield partial
            with partial.open("rb+") as written:
                os.fsync(written.fileno())
            publish(partial, target)
        finally:
            with suppress(OSError):
                partial.unlink()
    except OSError as error:
        raise _cannot_write(path, error.strerror or error) from None
    except MemoryError:
        raise _cannot_write(path, "there is too little memory") from None


def _replace(partial: Path, target: Path) -> None:
    with suppress(OSError):  # there is no old file, or the file system has no modes
        partial.chmod(target.stat().st_mode)
    partial.replace(target)


def _claim(partial: Path, target: Path) -> None:
    try:
        os.link(partial, target)
    except OSError:  # it is taken; or there are no links, and it is empty for a moment
        with suppress(FileExistsError):
            target.touch(exist_ok=False)
            partial.replace(target)

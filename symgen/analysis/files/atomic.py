"""Writing a file so that it is whole or absent, and learning beforehand that it can be written."""

import os
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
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
        with tempfile.TemporaryFile(dir=target.parent, buffering=0) as probe:
            probe.write(b"\0")  # a full disk still lets an empty file be made
    except OSError as error:
        raise _cannot_write(path, error.strerror) from None


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A path to write to, which takes the place of `path` if the block succeeds."""
    target = path.resolve()  # through a link, not over it
    partial = target.with_name(f".{uuid.uuid4().hex}{PARTIAL}")
    try:
        yield partial
        with partial.open("rb+") as written:
            os.fsync(written.fileno())
        if target.exists():
            partial.chmod(target.stat().st_mode)
        partial.replace(target)
    except OSError as error:
        raise _cannot_write(path, error.strerror or error) from None
    finally:
        partial.unlink(missing_ok=True)

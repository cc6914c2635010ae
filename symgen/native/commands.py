"""Run a build command, and turn its failure into one readable error."""

import errno
import os
import re
import shlex
import subprocess
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import cast

from symgen.errors import BuildError

Process = subprocess.Popen[str]

_CHECK_THE_COMPILER = (
    "Check that CC, if set, names a working gcc or clang, and that SYMGEN_CFLAGS suits it. "
    "`symgen doctor` tests the toolchain."
)
_LINES_SHOWN = 12
_COLUMNS_SHOWN = 200


def run(command: Sequence[str], scratch: Path | None = None) -> str:
    """Run a compiler command to its end and return what it printed."""
    return finish(start(command, scratch), _CHECK_THE_COMPILER)


def start(command: Sequence[str], scratch: Path | None = None) -> Process:
    """A running command, which leaves its files in `scratch`. End it by `finish` or `stop`."""
    environment = os.environ | {"LC_ALL": "C"}  # `finish` knows failures by their English names
    if scratch:
        environment |= dict.fromkeys(("TMPDIR", "ZIG_LOCAL_CACHE_DIR"), str(scratch))
    try:
        return subprocess.Popen(
            command,
            cwd=scratch,
            env=environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        )
    except OSError as error:
        raise BuildError(
            f"Could not start {command[0]}: {error.strerror}.\n{_CHECK_THE_COMPILER}"
        ) from None


def stop(process: Process) -> None:
    with suppress(OSError), process:  # closing the input of one that has ended may fail
        process.kill()
    process.wait()


def finish(process: Process, cure: str, text: str = "") -> str:
    """Send `text`, wait for the end and return the output. A full disk is an OSError."""
    try:
        output, _ = process.communicate(text)
    finally:
        stop(process)
    if process.returncode == 0:
        return output
    for code in (errno.ENOSPC, errno.EDQUOT):
        if os.strerror(code) in output:
            raise OSError(code, os.strerror(code))
    if process.returncode < 0 or "Killed" in output:
        cure = "The command was killed, most often for lack of memory. Free some and try again."
    elif re.search(r"Python\.h.*(No such file|not found)", output):
        cure = "Install Python's headers: the package python3-dev or python3-devel."
    raise BuildError(
        f"The build failed with exit status {process.returncode}:\n"
        f"  $ {shlex.join(cast(Sequence[str], process.args))}\n{_excerpt(output)}{cure}"
    )


def _excerpt(output: str) -> str:
    """A few lines around the first error, since later ones tend to follow from it."""
    lines = [line for line in output.splitlines() if line.strip()]
    first_error = next((i for i, line in enumerate(lines) if "error" in line.lower()), len(lines))
    start = max(0, min(first_error, len(lines) - _LINES_SHOWN))
    shown = [line[:_COLUMNS_SHOWN] for line in lines[start : start + _LINES_SHOWN]]
    if len(shown) < len(lines):
        shown.append(f"({len(lines) - len(shown)} more lines)")
    return "".join(f"  {line}\n" for line in shown)

"""The cores and the memory that this process may use, which under SLURM or Docker is not all."""

import math
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from numbers import Integral
from pathlib import Path, PurePosixPath

from symgen.equations import Model
from symgen.errors import ModelError

ASSUMED_MEMORY = 8e9  # bytes, where the system does not say
_PROCESS = Path("/proc/self")


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    limits = [cores or 1]
    for group in _cgroups("cpu"):
        match _numbers(group, "cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us"):
            case [quota, period]:
                limits.append(math.ceil(quota / period))
    return min(limits)


def thread_count(workers: object) -> int:
    if workers is None:
        return usable_cores()
    if isinstance(workers, bool) or not isinstance(workers, Integral) or int(workers) < 1:
        raise ModelError(
            f"workers must be a whole number from 1 up, not {workers!r}. "
            "Leave it out to use every core."
        )
    return int(workers)


def threads_for(model: Model, workers: object, orbits: int = 1) -> int:
    """One orbit of a model that is written out has no work to share."""
    return 1 if workers is None and orbits == 1 and not model.families else thread_count(workers)


def usable_memory() -> float:
    limits: list[float] = []
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for group in _cgroups("memory"):
        limits += _numbers(group, "memory.max", "memory.limit_in_bytes")
    with suppress(ImportError):
        import resource

        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    return min((limit for limit in limits if 0 < limit < 2**62), default=ASSUMED_MEMORY)


def require_memory(doubles: float, what: str, cure: str) -> None:
    """Refuse output that would take over half of the memory, since the rest has other uses."""
    needed, allowed = 8 * doubles, usable_memory() / 2
    if needed > allowed:
        raise ModelError(
            f"{what} would not fit in memory: they need {needed / 1e9:,.1f} GB, and half of what "
            f"this process may use is {allowed / 1e9:,.1f} GB. {cure}"
        )


def _cgroups(controller: str) -> Iterator[Path]:
    """The folders of this process's cgroup and of those above it, whose limits bind it too."""
    for membership in _text(_PROCESS / "cgroup").splitlines():
        _, controllers, name = membership.split(":", 2)
        if controllers and controller not in controllers.split(","):
            continue
        for root, folder in _mounts(controller if controllers else None):
            # A container may see only its own part of the tree, mounted as the top.
            group = PurePosixPath(name)
            below = group.relative_to(root).parts if group.is_relative_to(root) else ()
            yield from (folder.joinpath(*below[:depth]) for depth in range(len(below) + 1))


def _mounts(controller: str | None) -> Iterator[tuple[str, Path]]:
    """The part of a tree that is mounted, and where. Version 2 has one tree, for None."""
    for line in _text(_PROCESS / "mountinfo").splitlines():
        place, _, system = line.partition(" - ")
        kind, options = system.partition(" ")[0], system.rpartition(" ")[2].split(",")
        if (kind == "cgroup" and controller in options) or (kind == "cgroup2" and not controller):
            root, folder = (
                re.sub(r"\\([0-7]{3})", lambda octal: chr(int(octal[1], 8)), field)
                for field in place.split(" ")[3:5]
            )
            yield root, Path(folder)


def _numbers(group: Path, *names: str) -> list[int]:
    """Those in such of the files as exist. No limit is "max" or -1, and is left out."""
    return [int(word) for name in names for word in _text(group / name).split() if word.isdigit()]


def _text(path: Path) -> str:
    try:
        return os.fsdecode(path.read_bytes())
    except OSError:
        return ""

"""A refusal, before any work, of output that this machine could not hold."""

import os
from contextlib import suppress
from pathlib import Path

from symgen.errors import ModelError

ASSUMED_MEMORY = 8e9  # bytes, where the system does not say
CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def require_memory(doubles: float, what: str, cure: str) -> None:
    """Allow half of the memory, since the rest has other uses."""
    needed, allowed = 8 * doubles, _memory() / 2
    if needed > allowed:
        raise ModelError(
            f"{what} would not fit in memory: they need {needed / 1e9:,.1f} GB, and half of what "
            f"this process may use is {allowed / 1e9:,.1f} GB. {cure}"
        )


def _memory() -> float:
    limits: list[float] = []
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for path in CONTAINER_LIMITS:
        with suppress(ValueError, OSError):
            limits.append(int(Path(path).read_text()))
    with suppress(ImportError):
        import resource

        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    return min((limit for limit in limits if 0 < limit < 2**62), default=ASSUMED_MEMORY)

"""What a build depends on in this machine, found without starting a process."""

import functools
import os
import platform
import sys
from itertools import takewhile
from pathlib import Path

# The lines of /proc/cpuinfo that tell one kind of CPU from another, on x86, ARM, POWER and RISC-V.
_CPU_FIELDS = {"vendor_id", "cpu family", "model", "flags", "CPU part", "Features", "cpu", "isa"}


def is_x86() -> bool:
    return platform.machine().lower() in ("x86_64", "amd64")


def cpu_identity() -> str:
    """Text that differs between any two CPUs that could not share native code."""
    # Where the CPU will not say what it is, the machine's name keeps its builds apart.
    return f"{platform.machine()} {_cpu_model() or platform.node()}"


def vector_width() -> int:
    """The doubles in one of this CPU's vectors, as far as it says without a compiler."""
    if os.environ.get("SYMGEN_SIMD", "").strip() == "0":
        return 1
    is_allowed = "-mno-avx512f" not in os.environ.get("SYMGEN_CFLAGS", "").split()
    return 8 if " avx512f" in _cpu_model() and is_allowed else 4 if is_x86() else 2


@functools.cache
def _cpu_model() -> str:
    if sys.platform == "win32":
        return os.environ.get("PROCESSOR_IDENTIFIER", "")
    if sys.platform == "darwin":
        import ctypes

        brand = ctypes.create_string_buffer(256)
        size = ctypes.c_size_t(len(brand))
        ctypes.CDLL(None).sysctlbyname(
            b"machdep.cpu.brand_string", brand, ctypes.byref(size), None, ctypes.c_size_t(0)
        )
        return brand.value.decode(errors="replace")
    try:
        with open("/proc/cpuinfo", errors="replace") as lines:
            first_core = takewhile(str.strip, lines)
            return "".join(line for line in first_core if line.split(":")[0].strip() in _CPU_FIELDS)
    except OSError:
        return ""


def c_library() -> str:
    """Such as "glibc 2.36"; empty for any other C library."""
    try:
        return os.confstr("CS_GNU_LIBC_VERSION") or ""
    except (AttributeError, ValueError, OSError):
        return ""


def libmvec() -> Path | None:
    """glibc's vector mathematics library, if there is one beside the libc that Python runs on."""
    if not (is_x86() and c_library()):
        return None
    try:
        with open("/proc/self/maps", errors="surrogateescape") as mappings:
            libc = next(line for line in mappings if "/libc.so" in line or "/libc-2." in line)
    except (OSError, StopIteration):
        return None
    library = Path(libc[libc.index("/") :]).with_name("libmvec.so.1")
    return library if library.exists() else None

"""What the figures were measured on."""

import os
import platform
import re
from importlib import metadata
from pathlib import Path

import symgen
from symgen.analysis.orbits.machine import thread_count
from symgen.native import toolchain_info

LIBRARIES = ("numpy", "sympy", "cython", "scipy", "heyoka", "numba", "jitcode", "tsdynamics")


def describe() -> list[tuple[str, str]]:
    tools = toolchain_info()
    load = f", load {os.getloadavg()[0]:.1f}" if hasattr(os, "getloadavg") else ""
    libmvec = "with" if tools.libmvec else "without"
    return [
        ("CPU", f"{_cpu_name()}, {thread_count(None)} cores{load}"),
        ("vector width", f"{tools.vector_bits} bits, {libmvec} libmvec"),
        ("compiler", tools.version),
        ("Python", f"{platform.python_version()} on {platform.system()} {platform.machine()}"),
        ("symgen", symgen.__version__),
        *((library, _version(library)) for library in LIBRARIES),
    ]


def _cpu_name() -> str:
    info = Path("/proc/cpuinfo")
    named = info.exists() and re.search(r"model name\s*: (.*)", info.read_text())
    return named[1] if named else platform.processor() or platform.machine()


def _version(library: str) -> str:
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return "not installed"

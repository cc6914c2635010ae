"""A module for each tool, with `contender(work)`. Its docstring is printed as its settings."""

import importlib
from collections.abc import Iterable
from dataclasses import replace
from importlib.util import find_spec
from types import ModuleType

from benchmarks.workloads import Workload

TOOLS = ("symgen", "heyoka", "jitcode", "tsdynamics", "scipy")


def installed(names: Iterable[str]) -> dict[str, ModuleType]:
    return {n: importlib.import_module(f"{__name__}.with_{n}") for n in names if find_spec(n)}


def intervals(work: Workload, factors: Iterable[float]) -> list[Workload]:
    """The workload at other renormalisation intervals. Past the horizon one would go unjudged."""
    lengths = dict.fromkeys(min(factor * work.interval, work.horizon) for factor in factors)
    return [replace(work, interval=length) for length in lengths]


def every(work: Workload) -> str:
    return f"every {work.interval:.3g}"

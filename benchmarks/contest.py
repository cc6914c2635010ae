"""Time several tools on one workload, each at its fastest setting that meets an error."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from benchmarks.ladder import loosest
from benchmarks.options import Options
from benchmarks.timing import best_seconds, seconds
from benchmarks.workloads import Run, Workload

TRIAL_SECONDS, SLOW_SECONDS = 0.02, 0.25


@dataclass(frozen=True)
class Entry:
    """A tool, ready to run at one setting and tolerance."""

    setting: str
    tol: float
    error: float
    run: Run


@dataclass(frozen=True)
class Time:
    entry: Entry
    seconds: float
    scaled: bool  # from a shorter run


@dataclass
class Contender:
    """One tool on one workload.

    Tools differ by O(1/t) in what they call a finite-time exponent, so each is held against its own
    first setting at the tolerance `floor`.
    """

    work: Workload
    settings: dict[str, Callable[[float], Run]]  # each compiles a run for a tolerance
    floor: float
    slow: bool = False  # may be timed on a shorter run
    failures: tuple[type[Exception], ...] = ()  # how it gives up at a hopeless tolerance
    _entries: dict[tuple[str, float], Entry] = field(default_factory=dict)
    _reference: np.ndarray | None = None

    def entry(self, setting: str, tol: float) -> Entry:
        if self._reference is None:
            self._reference = next(iter(self.settings.values()))(self.floor)(self.work.horizon)
        if (setting, tol) not in self._entries:
            run = self.settings[setting](tol)
            try:
                with np.errstate(all="ignore"):
                    error = np.abs(run(self.work.horizon) - self._reference).max()
            except self.failures:
                error = np.inf
            self._entries[setting, tol] = Entry(setting, tol, error, run)
        return self._entries[setting, tol]

    def fastest(self, target: float) -> Entry | None:
        """None if no setting reaches the target."""
        able = [
            self.entry(setting, tol)
            for setting in self.settings
            if (tol := loosest(partial(self._error, setting), target, self.floor))
        ]
        if len(able) < 2:
            return next(iter(able), None)
        trials = _times(self.work, [(entry, TRIAL_SECONDS) for entry in able], repeats=3)
        return min(trials, key=lambda trial: trial.seconds).entry

    def _error(self, setting: str, tol: float) -> float:
        return self.entry(setting, tol).error


def race(
    work: Workload, field: dict[str, tuple[Contender, Entry | None]], options: Options
) -> dict[str, Time]:
    """The CPU time of each entry for the whole workload."""
    runners = {
        name: (entry, TRIAL_SECONDS if options.quick else SLOW_SECONDS if tool.slow else None)
        for name, (tool, entry) in field.items()
        if entry
    }
    return dict(zip(runners, _times(work, list(runners.values()), options.repeats), strict=True))


def _times(work: Workload, runners: list[tuple[Entry, float | None]], repeats: int) -> list[Time]:
    """A runner with a budget of seconds is timed on as much of the workload as fits, and scaled.

    The fixed cost of a call is timed too, so that it is charged once and not scaled.
    """
    spans = [_span(work, entry.run, budget) for entry, budget in runners]
    calls = [
        partial(entry.run, duration)
        for (entry, _), span in zip(runners, spans, strict=True)
        for duration in (_instant(work), span)
    ]
    best = best_seconds(calls, repeats)
    return [
        Time(
            entry, whole + max(0, whole - fixed) * (work.duration / span - 1), span < work.duration
        )
        for (entry, _), span, fixed, whole in zip(
            runners, spans, best[::2], best[1::2], strict=True
        )
    ]


def _span(work: Workload, run: Run, budget: float | None) -> float:
    if budget is None:
        return work.duration
    fixed, span = seconds(partial(run, _instant(work))), work.horizon
    while span < work.duration and seconds(partial(run, span)) - fixed < max(budget / 2, fixed):
        span *= 2
    return min(span, work.duration)


def _instant(work: Workload) -> float:
    return 1e-4 * work.horizon

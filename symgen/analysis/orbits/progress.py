"""The time left: a bar in a terminal or a notebook, and elsewhere a line if it is long."""

import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, TypeVar

import numpy as np

from symgen.errors import ModelError
from symgen.runtime.records import run_interruptibly
from symgen.text import brief, html_text, plain_text

T = TypeVar("T")
Update = Callable[[float], None]
PATIENCE = 1.0  # seconds before an automatic bar appears
SAMPLE = 10.0  # seconds over which the pace is measured where there is no bar
LONG = 1800.0  # seconds left that are worth a line there


def check_progress(progress: Any) -> None:
    if not (isinstance(progress, bool) or (isinstance(progress, str) and progress == "auto")):
        raise ModelError(f"progress must be True, False or 'auto', not {brief(progress)}.")


def with_progress(
    progress: Any, description: str, fraction: Callable[[], float], task: Callable[[np.ndarray], T]
) -> T:
    """Return `task(stop)`, while showing its `fraction()` done and answering Ctrl-C."""
    with progress_bar(progress, description) as update:
        result = run_interruptibly(task, lambda: update(min(1.0, fraction())))
        update(1.0)
    return result


def share_of_time(orbits: np.ndarray, end: float) -> Callable[[], float]:
    """How far `orbits` will have come, from where they are now to `end`."""
    times = orbits["time"]
    first = times.mean()
    return lambda: float((times.mean() - first) / (end - first))


@contextmanager
def progress_bar(progress: Any, description: str) -> Iterator[Update]:
    """Yield `update(fraction)`. With "auto" a bar shows only if the wait is long and watched."""
    check_progress(progress)
    began = time.monotonic()
    notebook = _is_notebook()
    wanted = progress is True or (progress == "auto" and (notebook or _is_terminal()))
    if progress == "auto" and not wanted:
        yield _notice_if_long(plain_text(description))
        return
    bar = _notebook_bar if notebook else _terminal_bar
    with ExitStack() as stack:
        shown: list[Update] = []

        def update(fraction: float) -> None:
            if wanted and not shown and (progress is True or time.monotonic() - began > PATIENCE):
                shown.append(stack.enter_context(bar(plain_text(description))))
            for show in shown:
                show(fraction)

        yield update


def _notice_if_long(description: str) -> Update:
    """Tell standard error of a long wait, and again if it grows to four times that."""
    since, before, worth_saying = time.monotonic(), 0.0, LONG

    def update(fraction: float) -> None:
        nonlocal since, before, worth_saying
        elapsed = time.monotonic() - since
        # A cluster reports whole chunks only, so a pause is no pace until it has lasted.
        if elapsed < (SAMPLE if fraction > before else 6 * SAMPLE):
            return
        if fraction > before:
            left = elapsed * (1 - fraction) / (fraction - before)
            news = f"at this pace the rest takes {_roughly(left)}"
        else:
            left, news = LONG, f"nothing has finished for {_roughly(elapsed)}, so it may take hours"
        if left >= worth_saying and sys.stderr is not None:
            with suppress(OSError, ValueError):  # a closed log must not end the run
                print(f"{description}: {fraction:.1%} done, and {news}.", file=sys.stderr)
            worth_saying = 4 * left
        since, before = time.monotonic(), fraction

    return update


def _roughly(seconds: float) -> str:
    for unit, length in ("years", 31_557_600), ("days", 86_400), ("hours", 3600), ("minutes", 60):
        if seconds >= 2 * length:
            return f"{float(f'{seconds / length:.2g}'):,g} {unit}"
    return f"{seconds:.0f} seconds"


def _is_notebook() -> bool:
    """Whether a Jupyter kernel runs this. A script, too, may have imported ipykernel."""
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def _is_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


@contextmanager
def _terminal_bar(description: str) -> Iterator[Update]:
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(),
        progress.TextColumn("left"),
    )
    bar = progress.Progress(
        *columns, console=console, transient=console.is_terminal, redirect_stdout=False
    )
    task = bar.add_task(description, total=1)
    with ExitStack() as stack:
        with _interrupt_deferred():  # a half-started bar cannot be stopped, and hides the cursor
            stack.enter_context(bar)
        yield lambda fraction: bar.update(task, completed=fraction)


@contextmanager
def _interrupt_deferred() -> Iterator[None]:
    """Hold back Ctrl-C until the block ends. Only the main thread ever receives it."""
    handler = signal.getsignal(signal.SIGINT)
    if not callable(handler) or threading.current_thread() is not threading.main_thread():
        yield
        return
    held: list[Any] = []
    signal.signal(signal.SIGINT, lambda *arguments: held.append(arguments))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
    if held:
        handler(*held[0])


@contextmanager
def _notebook_bar(description: str) -> Iterator[Update]:
    """Plain HTML, since rich's bar needs ipywidgets there."""
    from IPython.display import display

    handle = display({"text/plain": ""}, raw=True, display_id=True)
    first: list[tuple[float, float]] = []

    def update(fraction: float) -> None:
        now = time.monotonic()
        if not first:
            first.append((now, fraction))
        gained = fraction - first[0][1]
        left = f", {(now - first[0][0]) * (1 - fraction) / gained:.0f} s left" if gained else ""
        bar = f'<progress value="{fraction}"></progress> {fraction:.0%}{left}'
        handle.update({"text/html": f"{html_text(description)} {bar}"}, raw=True)

    try:
        yield update
    finally:
        handle.update({"text/plain": ""}, raw=True)

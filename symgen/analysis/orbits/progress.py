"""A progress bar with the time left: on standard error, or in a notebook's output."""

import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, TypeVar

import numpy as np

from symgen.errors import ModelError
from symgen.runtime.records import run_interruptibly
from symgen.text import brief, html_text, plain_text

T = TypeVar("T")
Update = Callable[[float], None]
PATIENCE = 1.0  # seconds before an automatic bar appears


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
    bar = _notebook_bar if notebook else _terminal_bar
    with ExitStack() as stack:
        shown: list[Update] = []

        def update(fraction: float) -> None:
            if wanted and not shown and (progress is True or time.monotonic() - began > PATIENCE):
                shown.append(stack.enter_context(bar(plain_text(description))))
            for show in shown:
                show(fraction)

        yield update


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

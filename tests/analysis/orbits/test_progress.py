"""The progress bar and Ctrl-C, in a real terminal and a real notebook."""

import os
import re
import select
import signal
import subprocess
import sys
from types import SimpleNamespace

import nbclient
import nbformat
import pytest

import symgen
from symgen.analysis.orbits import progress
from symgen.models.van_der_pol import model as van_der_pol

pty = pytest.importorskip("pty")
PATIENCE = 300  # seconds, for a machine under load
SETUP = "import symgen; from symgen.models.van_der_pol import model\n"


def test_a_long_run_shows_a_bar_and_answers_ctrl_c():
    """A duration that will never end is the user's to interrupt, and no sign of stiffness."""
    script = (
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        f"{SETUP}symgen.lyapunov(model, 1e13)"
    )
    reader, writer = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "100"}
    process = subprocess.Popen([sys.executable, "-c", script], stderr=writer, env=environment)
    os.close(writer)

    def read_until(text):
        seen = b""
        while text not in seen:
            assert select.select([reader], [], [], PATIENCE)[0], seen
            seen += os.read(reader, 65536)
        return seen

    try:
        assert b"van_der_pol" in read_until(b"left")
        process.send_signal(signal.SIGINT)
        assert b"\x1b[?25h" in read_until(b"KeyboardInterrupt")  # the cursor is back
        assert process.wait(PATIENCE) == -signal.SIGINT
    finally:
        process.kill()
        os.close(reader)


def test_ctrl_c_does_not_wait_for_a_kernel_in_a_long_fold():
    script = (
        "import _thread, signal, time\n"
        "from symgen.runtime.records import run_interruptibly\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "run_interruptibly(lambda stop: time.sleep(1e6), _thread.interrupt_main)"
    )
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=PATIENCE)
    assert b"KeyboardInterrupt" in ended.stderr


def test_a_bar_goes_to_standard_error_and_to_a_pipe_only_if_asked(capsys):
    import ipykernel  # noqa: F401  (importing it does not make this a notebook)

    symgen.lyapunov(van_der_pol, 100)
    assert capsys.readouterr() == ("", "")
    symgen.lyapunov(van_der_pol, 100, progress=True)
    output, errors = capsys.readouterr()
    assert (output, "100%" in errors) == ("", True)


def test_a_notebook_gets_a_bar_that_goes_away_and_a_table():
    cell = nbformat.v4.new_code_cell(f"{SETUP}symgen.lyapunov(model, 100, progress=True)")
    shown = []

    class Watcher(nbclient.NotebookClient):
        def process_message(self, message, *others):
            shown.append(message["content"].get("data", {}).get("text/html", ""))
            return super().process_message(message, *others)

    Watcher(nbformat.v4.new_notebook(cells=[cell]), timeout=PATIENCE).execute()
    assert any("<progress" in html for html in shown)
    bar, result = (output["data"] for output in cell.outputs)
    assert bar == {"text/plain": ""}
    assert "<th>exponent</th>" in result["text/html"]


@pytest.mark.parametrize(
    "call", ["lyapunov(model, 1e14)", "sweep(model, 1e14, over={'a': [4, 5]}, workers=1)"]
)
def test_a_run_of_years_says_so_in_a_log(call):
    hurry = "from symgen.analysis.orbits import progress; progress.SAMPLE = 0.5\n"
    command = [sys.executable, "-c", f"{SETUP}{hurry}symgen.{call}"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert select.select([process.stderr], [], [], PATIENCE)[0]
            line = process.stderr.readline()
        finally:
            process.kill()
    assert re.fullmatch(
        r".*: 0\.0% done, and at this pace the rest takes \S+ (days|years)\.\n", line
    )


def test_a_long_wait_is_told_once_and_a_short_one_never(monkeypatch, capsys):
    def lines(fractions):
        clock = SimpleNamespace(monotonic=lambda: 10.0 * tick)
        monkeypatch.setattr(progress, "time", clock)
        tick = 0
        with progress.progress_bar("auto", "job") as update:
            for fraction in fractions:
                tick += 1
                update(fraction)
        return capsys.readouterr().err.splitlines()

    assert lines([0.01 * n for n in range(1, 101)]) == []
    assert lines([0.001 * n for n in range(1, 1001)]) == [
        "job: 0.1% done, and at this pace the rest takes 2.8 hours."
    ]
    assert lines([0.0] * 20) == [
        "job: 0.0% done, and nothing has finished for 60 seconds, so it may take hours."
    ]

"""The command as a process: what it imports, and how it ends."""

import os
import signal
import subprocess
import sys

import pytest
from click.testing import CliRunner

import symgen
from symgen.cli import COMMANDS, main

SYMGEN = [sys.executable, "-m", "symgen"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals and pipes")


def imported_by(*words):
    command = [sys.executable, "-X", "importtime", *SYMGEN[1:], *words]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stderr.splitlines()
    return {line.rpartition("|")[2].strip().partition(".")[0] for line in lines}


@pytest.mark.parametrize("words", [["--help"], ["run", "--help"], ["cache", "info"]])
def test_help_imports_nothing_heavy(words):
    assert imported_by(*words) & {"click", "numpy", "sympy", "rich"} == {"click"}


def test_a_cached_run_imports_only_what_it_needs():
    words = ["run", "van_der_pol", "--time", "10"]
    assert CliRunner().invoke(main, words).exit_code == 0
    heavy = {"sympy", "Cython", "jinja2", "matplotlib", "xarray", "rich", "scipy"}
    assert imported_by(*words) & heavy == {"sympy"}


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_has_help(name):
    outcome = CliRunner().invoke(main, [name, "-h"], prog_name="symgen")
    assert outcome.stdout.startswith(f"Usage: symgen {name} ")


def test_version():
    assert CliRunner().invoke(main, ["--version"]).stdout == f"symgen {symgen.__version__}\n"


def test_a_misspelt_command():
    outcome = CliRunner().invoke(main, ["derve"])
    assert outcome.exit_code == 2
    assert "Did you mean 'derive'?" in outcome.stderr


def test_a_name_that_the_output_cannot_encode_is_spelled_out(tmp_path):
    path = tmp_path / "greek.py"
    path.write_text(
        "import sympy, symgen\nx = sympy.Symbol('\\u03c9')\nmodel = symgen.first_order({x: -x})"
    )
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    assert rb"\u03c9' = " in subprocess.check_output([*SYMGEN, "models", path], env=environment)


@posix_only
def test_ctrl_c_ends_a_run_quietly():
    words = ["run", "van_der_pol", "--time", "1e11", "--progress"]
    environment = os.environ | {"FORCE_COLOR": "1", "TERM": "xterm"}
    with subprocess.Popen(
        [*SYMGEN, *words],
        stderr=subprocess.PIPE,
        env=environment,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            process.stderr.read(1)  # of the bar, so the kernel is running
            process.send_signal(signal.SIGINT)
            errors = process.communicate(timeout=60)[1]
        finally:
            process.kill()
    assert process.returncode == 130
    assert errors.endswith(b"Interrupted.\n")
    assert b"Traceback" not in errors


@posix_only
def test_a_closed_pipe_is_no_error_to_report():
    reader, writer = os.pipe()
    os.close(reader)
    outcome = subprocess.run([*SYMGEN, "cache", "info"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (outcome.returncode, outcome.stderr) == (141, b"")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_is_one_message():
    with open("/dev/full", "w") as full:
        outcome = subprocess.run([*SYMGEN, "cache", "info"], stdout=full, stderr=subprocess.PIPE)
    assert (outcome.returncode, outcome.stderr) == (1, b"Error: No space left on device.\n")

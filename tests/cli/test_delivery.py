"""A failure to write is one error, and never costs a finished result."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import click
import numpy as np
import pytest
import xarray as xr
from click.testing import CliRunner
from matplotlib.figure import Figure

import symgen
from symgen.cli import main
from symgen.models.duffing import model as duffing
from symgen.models.pendulum import model as pendulum

SWEEP, SECTION = "sweep duffing --time 1 --over a=0:1:2000", "section pendulum --count 3"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("TMPDIR", str(tmp_path))


def invoke(words):
    return CliRunner().invoke(main, words.split(), catch_exceptions=False)


def process(words, **keywords):
    command = [sys.executable, "-m", "symgen", *words.split()]
    return subprocess.run(command, capture_output=True, text=True, **keywords)


def the_sweep():
    return symgen.sweep(duffing, 1, over={"a": np.linspace(0, 1, 2000)})


def the_section():
    return symgen.section(pendulum, 3)


def rescued(outcome):
    (path,) = Path.cwd().glob("*-rescued-*")
    assert outcome.exit_code == 1
    assert f"The result is safe in {path}." in outcome.stderr
    return xr.load_dataset(path)


def lose_the_folder_during(name, monkeypatch):
    call = getattr(symgen, name)
    Path("out").mkdir()
    monkeypatch.setattr(symgen, name, lambda *a, **k: Path("out").rmdir() or call(*a, **k))


@pytest.mark.parametrize(("words", "call"), [(SWEEP, the_sweep), (SECTION, the_section)])
def test_a_result_whose_folder_has_gone_is_rescued(monkeypatch, words, call):
    expected = call()
    lose_the_folder_during(words.split()[0], monkeypatch)
    outcome = invoke(f"{words} -o out/s.nc")
    assert (outcome.stdout, "there is no folder" in outcome.stderr) == ("", True)
    xr.testing.assert_identical(rescued(outcome), expected)


def test_a_failed_orbit_and_a_failed_write_are_both_told(monkeypatch):
    lose_the_folder_during("section", monkeypatch)
    words = "section pendulum --where x=pi --set a=0 --set x_dot=3 --patience 1e3 -o out/s.nc"
    outcome = invoke(words)
    assert "does not reach the surface" in outcome.stderr
    assert abs(rescued(outcome)["x"].values) == pytest.approx(np.pi)


@pytest.mark.parametrize("error", [OSError(errno.ENOSPC, "No space"), OverflowError("No space")])
def test_a_failed_picture_costs_no_numbers(monkeypatch, error):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(Figure, "savefig", fail)
    xr.testing.assert_identical(rescued(invoke(f"{SECTION} --plot s.png")), the_section())
    outcome = invoke(f"{SWEEP} -o s.nc --plot s.png")
    assert (outcome.exit_code, "s.png: No space" in outcome.stderr) == (1, True)
    xr.testing.assert_identical(symgen.load_sweep("s.nc"), the_sweep())
    outcome = invoke("run duffing --time 1 --plot s.png")
    assert (outcome.exit_code, outcome.stdout) == (1, f"{symgen.lyapunov(duffing, 1)!r}\n")


def test_a_full_standard_output_costs_no_numbers(monkeypatch):
    def echo_to_a_full_disk(message, err=False):
        if not err:
            raise OSError(errno.ENOSPC, "No space left on device")
        echo(message, err=True)

    echo = click.echo
    monkeypatch.setattr(click, "echo", echo_to_a_full_disk)
    xr.testing.assert_identical(rescued(invoke(SECTION)), the_section())
    assert invoke("run duffing --time 1").stderr.startswith(repr(symgen.lyapunov(duffing, 1)))


def test_with_every_disk_full_the_result_is_printed(tmp_path):
    resource = pytest.importorskip("resource")
    expected = the_sweep()
    outcome = process(
        f"{SWEEP} -o s.nc",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1 << 15, 1 << 15)),
    )
    (message,) = outcome.stderr.splitlines()
    assert (outcome.returncode, list(tmp_path.iterdir())) == (1, [])
    assert message.startswith("Error: Cannot write s.nc: File too large.")
    assert "printed as CSV" in message
    Path("s.csv").write_text(outcome.stdout)
    np.testing.assert_array_equal(symgen.load_sweep("s.csv")["exponents"], expected["exponents"])


def test_the_backend_of_a_notebook_elsewhere_does_not_stop_a_picture(monkeypatch):
    monkeypatch.delenv("HOME")  # so that matplotlib finds its list of fonts
    outcome = process(f"{SECTION} --plot s.png", env=os.environ | {"MPLBACKEND": "no_inline"})
    assert (outcome.returncode, outcome.stdout) == (0, "Drew s.png.\n")
    assert Path("s.png").read_bytes().startswith(b"\x89PNG")

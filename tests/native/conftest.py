"""Tiny sources, caches of their own, and stand-ins for a compiler."""

import shlex
import subprocess
import sys

import pytest

from symgen.native import BANNER, loading, toolchain


@pytest.fixture(autouse=True)
def cache_root(tmp_path, monkeypatch):
    """An empty cache, in a process that remembers no module and no toolchain."""
    monkeypatch.setenv("SYMGEN_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(loading, "_modules", {})
    toolchain._toolchain.cache_clear()
    yield tmp_path / "cache"
    toolchain._toolchain.cache_clear()


@pytest.fixture
def source():
    """Makes the source of a module whose ANSWER is the given number."""
    return lambda answer: f"{BANNER}\nANSWER = {answer}\n"


@pytest.fixture
def wrap_compiler(tmp_path, monkeypatch):
    """Sets CC to a script that runs some shell commands, and then the real compiler."""
    real = shlex.join(toolchain.working_compiler(toolchain.find_toolchain()))

    def wrap(commands, path=tmp_path / "wrapped-cc"):
        path.write_text(f'#!/bin/sh\n{commands}\nexec {real} "$@"\n', encoding="utf-8")
        path.chmod(0o755)
        monkeypatch.setenv("CC", str(path))
        return path

    return wrap


@pytest.fixture
def start_python():
    """Starts Python on some code, in a process group of its own."""
    processes = []

    def start(code):
        process = subprocess.Popen(
            [sys.executable, "-W", "error", "-c", code],
            stdout=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )
        processes.append(process)
        return process

    yield start
    for process in processes:
        with process:
            process.kill()

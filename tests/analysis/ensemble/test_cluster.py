"""Sweeps on a real Dask cluster: separate processes on loopback, with no shared cache."""

import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import dask.config as dask_config
import numpy as np
import pytest
import xarray as xr
from distributed import Client

import symgen
from symgen import SymgenError
from symgen.analysis.ensemble import chunks, cluster
from symgen.analysis.ensemble.results import Results
from symgen.models.duffing import model as duffing

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
OVER = {"a": np.linspace(0.3, 0.5, 8), "x": np.linspace(-1, 1, 12)}


@contextmanager
def dask(*arguments, cwd=None, **environment):
    command = [sys.executable, "-m", "dask", *map(str, arguments), *LOOPBACK]
    with subprocess.Popen(command, cwd=cwd, env=os.environ | environment) as process:
        try:
            yield process
        finally:
            process.kill()


def worker(address, name, cache, **keywords):
    options = ["--name", name, "--nthreads", 1, "--no-nanny"]
    return dask("worker", address, *options, SYMGEN_CACHE_DIR=str(cache), **keywords)


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.fixture(scope="module")
def cache(tmp_path_factory):
    return tmp_path_factory.mktemp("worker-cache")


@contextmanager
def scheduler(folder, **keywords):
    """A scheduler's process, and a client of it."""
    file = folder / "address.json"
    with dask("scheduler", "--port", 0, "--scheduler-file", file, **keywords) as process:
        wait_until(file.exists)
        with Client(scheduler_file=str(file), set_as_default=False) as client:
            yield process, client


@pytest.fixture(scope="module")
def client(tmp_path_factory, cache):
    """A client of a scheduler with one worker."""
    with (
        scheduler(tmp_path_factory.mktemp("scheduler")) as (_, client),
        worker(client.scheduler.address, "first", cache),
    ):
        client.wait_for_workers(1, timeout=120)
        yield client


def test_a_worker_builds_its_own_kernel_and_gets_the_same_bits(client, cache):
    here = symgen.sweep(duffing, 300, over=OVER)
    xr.testing.assert_identical(symgen.sweep(duffing, 300, over=OVER, client=client), here)
    assert any(path.is_file() for path in cache.rglob("*"))
    assert client.status == "running"


def test_the_command_on_a_machine_with_no_compiler(client, tmp_path):
    command = ["sweep", "duffing", "--time", "300", "--over", "a=0.3:0.5:8", "--over", "x=-1:1:12"]
    command += ["-o", tmp_path / "s.nc", "--scheduler", client.scheduler.address]
    bare = {"CC": str(tmp_path / "absent"), "SYMGEN_CACHE_DIR": str(tmp_path / "cache")}
    program = [sys.executable, "-c", "from symgen.cli import main; main()"]
    subprocess.run([*program, *command], env=os.environ | bare, check=True)
    xr.testing.assert_identical(
        symgen.load_sweep(tmp_path / "s.nc"), symgen.sweep(duffing, 300, over=OVER)
    )


def test_a_killed_workers_chunks_run_again(client, tmp_path, monkeypatch):
    monkeypatch.setattr(chunks, "LARGEST", chunks.GRAIN)
    undisturbed = symgen.sweep(duffing, 3000, over=OVER)
    # With an empty cache, the victim is still at its first chunks when another finishes one.
    symgen.sweep(duffing, 1, over={"a": [0.4]}, client=client)
    with worker(client.scheduler.address, "victim", tmp_path) as victim:
        client.wait_for_workers(2, timeout=120)
        add, lost = Results.add, []

        def add_and_kill(*arguments):
            if not lost:
                lost.extend(key for keys in client.processing(["victim"]).values() for key in keys)
                if lost:
                    victim.kill()
            add(*arguments)

        monkeypatch.setattr(Results, "add", add_and_kill)
        result = symgen.sweep(duffing, 3000, over=OVER, client=client)
    assert lost
    xr.testing.assert_identical(result, undisturbed)


def test_ctrl_c_frees_the_workers(client, monkeypatch):
    def interrupt(*_, **__):
        wait_until(lambda: any(client.run(lambda: len(cluster._STOPS)).values()))
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(chunks, "wait", interrupt)
        symgen.sweep(duffing, 1e10, over=OVER, client=client)
    # The one thread of the one worker would otherwise be busy for hours.
    assert client.submit(sum, [1, 2]).result(timeout=60) == 3


def test_a_chunk_that_starts_after_its_sweep_was_abandoned_is_told_to_stop():
    cluster._stop("token")
    assert cluster._STOPS["token"].flag[0]


def test_a_worker_of_another_version_is_refused(client, monkeypatch):
    monkeypatch.setattr(symgen, "__version__", "0.0.0")
    with pytest.raises(SymgenError, match="Install one version everywhere"):
        symgen.sweep(duffing, 1, over=OVER, client=client)


def test_a_worker_of_another_commit_is_refused(client, monkeypatch):
    monkeypatch.setattr(cluster, "generator_digest", lambda: "another")
    monkeypatch.setattr(cluster, "_code_digest", cluster._code_digest.__wrapped__)
    with pytest.raises(SymgenError, match=r"worker tcp.* has symgen .*from the same commit"):
        symgen.sweep(duffing, 1, over=OVER, client=client)


def test_the_analysis_code_counts_wherever_it_is_installed(tmp_path, monkeypatch):
    ours, digest = cluster._code_digest(), cluster._code_digest.__wrapped__
    copy = Path(shutil.copytree(cluster._ANALYSIS, tmp_path / "analysis"))
    monkeypatch.setattr(cluster, "_ANALYSIS", copy)
    assert digest() == ours
    with (copy / "ensemble" / "task.py").open("a") as file:
        file.write("changed = True\n")
    assert digest() != ours


def test_a_worker_without_symgen_and_the_loss_of_the_last(tmp_path, monkeypatch):
    (tmp_path / "symgen.py").write_text("raise ModuleNotFoundError('No module named symgen')")
    bare = {"cwd": tmp_path, "PYTHONPATH": str(tmp_path)}
    monkeypatch.setattr(cluster, "_RECOUNT_SECONDS", 0)
    with (
        scheduler(tmp_path, **bare) as (_, client),
        worker(client.scheduler.address, "bare", tmp_path, **bare) as last,
    ):
        client.wait_for_workers(1, timeout=120)
        with pytest.raises(SymgenError, match=r"cannot import this symgen \(ModuleNotFoundError"):
            symgen.sweep(duffing, 1, over=OVER, client=client)

        workers = cluster.Cluster(client, None)
        assert workers.count() == 1
        last.kill()
        with pytest.warns(UserWarning, match="no workers left") as warned:
            wait_until(lambda: not workers.count())
            workers.count()
        assert len(warned) == 1


def test_a_scheduler_with_no_workers_is_waited_for_until_it_is_lost(tmp_path, monkeypatch):
    with (
        dask_config.set({"distributed.comm.timeouts.connect": "2s"}),
        scheduler(tmp_path) as (process, client),
    ):
        wait = chunks.wait
        monkeypatch.setattr(chunks, "wait", lambda *a, **k: process.kill() or wait(*a, **k))
        with (
            pytest.warns(UserWarning, match="no workers yet"),
            pytest.raises(SymgenError, match="cluster was lost"),
        ):
            symgen.sweep(duffing, 1, over=OVER, client=client)


def test_an_address_where_no_scheduler_answers(monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as held, pytest.raises(SymgenError, match="No Dask scheduler answers"):
        held.bind(("127.0.0.1", 0))
        symgen.sweep(duffing, 1, over=OVER, client=f"tcp://127.0.0.1:{held.getsockname()[1]}")


def test_without_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(SymgenError, match="extra `cluster`"):
        symgen.sweep(duffing, 1, over=OVER, client=object())

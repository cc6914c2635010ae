"""A checkpointed sweep ends with the numbers of an undisturbed one, whatever befell it."""

import errno
import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import symgen
from symgen import ModelError
from symgen.analysis.ensemble import checkpoint
from symgen.analysis.ensemble.task import Orbits
from symgen.analysis.orbits import settings
from symgen.models.duffing import model as duffing
from symgen.models.pendulum import model as pendulum

SAMPLE = Path(__file__).parent / "samples" / "checkpoint_1"
SIZE = 200

KILLED_AT_THE_THIRD_CHUNK = f"""
import itertools, os, signal, sys
import numpy as np
import symgen
from symgen.models.duffing import model

chunks, replace = itertools.count(1), os.replace
def replace_or_die(source, target):
    if str(target).endswith(".npz") and next(chunks) == 3:
        os.kill(os.getpid(), signal.SIGKILL)
    replace(source, target)
os.replace = replace_or_die

symgen.sweep(model, 300, over={{"a": np.linspace(0.3, 0.5, {SIZE})}}, checkpoint=sys.argv[1])
"""


def run(checkpoint, model=duffing, duration=300, **keywords):
    keywords = {"over": {"a": np.linspace(0.3, 0.5, SIZE)}} | keywords
    return symgen.sweep(model, duration, checkpoint=checkpoint, **keywords)


@pytest.fixture
def computed(monkeypatch):
    """The size of each chunk that is run."""
    sizes, call = [], Orbits.__call__

    def counted(self, swept, stop):
        sizes.append(len(swept["a"]))
        return call(self, swept, stop)

    monkeypatch.setattr(Orbits, "__call__", counted)
    return sizes


def points_in(chunk):
    start, stop = map(int, chunk.stem.split("-"))
    return stop - start


def contents(folder):
    return {path.name: (path.read_bytes(), path.stat().st_mtime_ns) for path in folder.iterdir()}


@pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="no SIGKILL")
def test_resumes_after_sigkill(tmp_path, computed):
    undisturbed = run(None)
    child = subprocess.run([sys.executable, "-c", KILLED_AT_THE_THIRD_CHUNK, tmp_path])
    assert child.returncode == -signal.SIGKILL
    saved = list(tmp_path.glob("*.npz"))
    assert len(saved) == 2
    computed.clear()
    xr.testing.assert_identical(run(tmp_path, workers=3), undisturbed)
    assert sum(computed) == SIZE - sum(map(points_in, saved))


def test_a_finished_sweep_runs_nothing(tmp_path, computed):
    first = run(tmp_path / "new" / "folder")
    computed.clear()
    xr.testing.assert_identical(run(tmp_path / "new" / "folder"), first)
    assert not computed


def flip_a_byte(data):
    return data[:100] + bytes([data[100] ^ 1]) + data[101:]


@pytest.mark.parametrize(
    "damage", [lambda data: data[: len(data) // 2], lambda data: b"", flip_a_byte]
)
def test_a_damaged_chunk_is_computed_again(tmp_path, computed, damage):
    first = run(tmp_path)
    chunk = sorted(tmp_path.glob("*.npz"))[1]
    chunk.write_bytes(damage(chunk.read_bytes()))
    computed.clear()
    xr.testing.assert_identical(run(tmp_path), first)
    assert sum(computed) == points_in(chunk)


def test_a_chunk_of_another_sweep_is_not_used(tmp_path):
    first = run(tmp_path / "ours")
    run(tmp_path / "theirs", duration=100)
    for chunk in (tmp_path / "theirs").glob("*.npz"):
        shutil.copy(chunk, tmp_path / "ours")
    xr.testing.assert_identical(run(tmp_path / "ours"), first)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"model": pendulum}, "equations differ"),
        ({"duration": 301}, "duration is 300.0 there and 301.0 here"),
        ({"tol": 1.1e-9}, "tol is"),
        ({"count": 1}, "count is 2 there and 1 here"),
        ({"transient": 5}, "transient is"),
        ({"parameters": {"gamma": 0.3}}, "gamma is 0.25 there and 0.3 here"),
        ({"initial": {"x": 0.1}}, "x is 0.2 there and 0.1 here"),
        ({"over": {"a": np.linspace(0.3, 0.6, SIZE)}}, "values differ"),
    ],
)
def test_another_sweep_is_refused_and_changes_nothing(tmp_path, change, message):
    run(tmp_path)
    before = contents(tmp_path)
    with pytest.raises(ModelError, match=f"belongs to another sweep.*{message}"):
        run(tmp_path, **change)
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("thesis.tex", "...", "holds other files"),
        ("sweep.json", "[1", "damaged"),
        ("sweep.json", '{"format_version": 2}', "has format 2"),
    ],
)
def test_a_folder_that_is_not_ours_is_left_alone(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    before = contents(tmp_path)
    with pytest.raises(ModelError, match=message):
        run(tmp_path)
    with pytest.raises(ModelError, match="is a file"):
        run(tmp_path / name)
    with pytest.raises(ModelError, match="cannot be made"):
        run(tmp_path / name / "below")
    assert contents(tmp_path) == before


def test_format_1_is_still_resumed(tmp_path, computed):
    folder = shutil.copytree(SAMPLE, tmp_path / "sample")
    options = {"duration": 5, "over": {"a": np.arange(43) / 64}, "integrator": "taylor"}
    result = run(folder, method="polar", tol=1e-9, **options)
    assert not computed
    fresh = run(None, **options)  # whose errors come from other batches
    xr.testing.assert_allclose(
        result.drop_vars(["errors", "verdict"]), fresh.drop_vars(["errors", "verdict"]), atol=1e-6
    )
    with np.load(min(folder.glob("*.npz"))) as chunk:
        assert np.isin(chunk["errors"], result.errors).all()


@pytest.mark.parametrize("links", [True, False])
@pytest.mark.parametrize("duration", [5, 6])
def test_of_two_claims_at_once_the_first_stands(tmp_path, monkeypatch, links, duration):
    claiming = checkpoint.claiming

    def after_a_rival(path):
        monkeypatch.setattr(checkpoint, "claiming", claiming)
        run(tmp_path, duration=5)
        return claiming(path)

    def no_link(*_):
        raise OSError(errno.EPERM, "Operation not permitted")

    monkeypatch.setattr(checkpoint, "claiming", after_a_rival)
    if not links:
        monkeypatch.setattr(os, "link", no_link)
    if duration == 5:
        xr.testing.assert_identical(run(tmp_path, duration=5), run(None, duration=5))
    else:
        with pytest.raises(ModelError, match=r"duration is 5\.0 there and 6\.0 here"):
            run(tmp_path, duration=6)
    assert json.loads((tmp_path / "sweep.json").read_text())["sweep"]["options"]["duration"] == 5
    assert not list(tmp_path.glob("*.partial"))


def rewrite(folder, change):
    record = json.loads((folder / "sweep.json").read_text())
    change(record)
    (folder / "sweep.json").write_text(json.dumps(record))


def test_auto_resumes_with_the_method_that_it_recorded(tmp_path, monkeypatch, computed):
    first = run(tmp_path)
    lost = sorted(tmp_path.glob("*.npz"))[0]
    lost.unlink()
    monkeypatch.setattr(settings, "LARGEST_POLAR", 0)  # so that `auto` now means qr
    computed.clear()
    xr.testing.assert_identical(run(tmp_path), first)
    assert (first.attrs["method"], sum(computed)) == ("polar", points_in(lost))
    with pytest.raises(ModelError, match="method is 'polar' there and 'qr' here"):
        run(tmp_path, method="qr")


def test_auto_takes_a_named_integrator_only_where_it_cannot_tell(tmp_path):
    first = run(tmp_path, integrator="dop853")
    sorted(tmp_path.glob("*.npz"))[0].unlink()
    with pytest.raises(ModelError, match="integrator is 'dop853' there and 'taylor' here"):
        run(tmp_path)
    rewrite(tmp_path, lambda record: record.pop("auto"))  # as version 0.1 wrote it
    xr.testing.assert_identical(run(tmp_path), first)
    rewrite(tmp_path, lambda record: record["sweep"]["options"].update(integrator="future"))
    with pytest.raises(ModelError, match=r"begun with .*future.*cannot run"):
        run(tmp_path)


def test_chunks_that_cannot_be_saved_cost_no_result(tmp_path, monkeypatch):
    save, refusals = np.savez_compressed, [OSError(errno.ENOSPC, "No space left on device")] * 2

    def full_at_first(file, **arrays):
        if refusals:
            raise refusals.pop()
        save(file, **arrays)

    monkeypatch.setattr(np, "savez_compressed", full_at_first)
    with pytest.warns(UserWarning, match="No space left.*goes on") as warned:
        xr.testing.assert_identical(run(tmp_path, workers=2), run(None))
    assert len(warned) == 1
    assert 0 < sum(map(points_in, tmp_path.glob("*.npz"))) < SIZE

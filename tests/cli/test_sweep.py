"""`symgen sweep`: its files, its picture, and its refusals, which come before any orbit runs."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from click.testing import CliRunner
from matplotlib.image import imread

import symgen
from symgen.cli import main
from symgen.models.duffing import model as duffing


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def sweep(arguments, model="duffing"):
    return CliRunner().invoke(main, ["sweep", model, *arguments.split()], catch_exceptions=False)


@pytest.mark.parametrize("axes", ["--over x=-1:1:3 --over a=0,1/4", "--over x=-1:1:3 a=0,1/4"])
def test_a_grid_to_netcdf_with_its_map(axes):
    done = sweep(f"--periods 2 --transient 1 --set omega=2 {axes} -o s.nc --plot s.png")
    assert (done.exit_code, done.stdout) == (0, "Wrote s.nc: 6 ok.\nDrew s.png.\n")
    over = {"x": [-1, 0, 1], "a": [0, 0.25]}
    expected = symgen.sweep(duffing, 2 * np.pi, over=over, transient=1, parameters={"omega": 2})
    xr.testing.assert_identical(xr.load_dataset("s.nc"), expected)
    assert imread("s.png").std() > 0.1


def test_a_table_to_csv_with_a_checkpoint():
    Path("p.csv").write_text("Damping scan\n\ngamma ; x\n0,5;0\n1,25;1e200\n", encoding="utf-16")
    done = sweep("--time 5 --points p.csv -o s.csv --checkpoint chunks --workers 1")
    table = pd.read_csv("s.csv")
    assert done.stdout == f"Wrote s.csv: 1 ok, 1 {table['status'][1]}.\n"
    assert table["gamma"].tolist() == [0.5, 1.25]
    total = table["exponents_0"] + table["exponents_1"]
    assert np.allclose(total, [-0.5, np.nan], equal_nan=True)
    assert list(Path("chunks").glob("*.npz"))


@pytest.mark.parametrize("output", ["s.nc", "s.csv"])
def test_a_labelled_table_gives_what_python_gives(output):
    points = {"a": np.arange(36) / 64, "remark": [f"{k:03}" for k in range(36)]}
    pd.DataFrame(points).to_csv("p.csv", index=False)
    words = f"--time 5 --points p.csv -o {output} --plot s.png"
    assert "--label remark" in sweep(words).stderr
    assert sweep(f"{words} --label remark").exit_code == 0
    expected = symgen.sweep(duffing, 5, points=points, labels="remark")
    xr.testing.assert_equal(symgen.load_sweep(output), expected)
    assert expected["remark"].values.tolist() == points["remark"]


def test_progress_goes_to_standard_error():
    done = sweep("--time 1 --over a=0:1:20 -o s.nc --progress")
    assert done.stdout == "Wrote s.nc: 20 ok.\n"
    assert "20 orbits" in done.stderr
    assert "left" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--time 1 -o s.nc", "either --over"),
        ("--time 1 -o s.nc --over a=0:1:2 --points p.csv", "either --over"),
        ("-o s.nc --over a=0:1:2", "Give --time"),
        ("--time 1 --over a=0:1:2", "--output"),
        ("--time 1 --over a=0:1:2 -o s.txt", "must end in .nc"),
        ("--time 1 --over a=0:1:2 -o absent/s.nc", "there is no folder"),
        ("--time 1 --over a=0:1:2 -o s.nc --plot absent/s.png", "there is no folder"),
        ("--time 1 -o s.nc --over a=0:1", "NAME=LO:HI:N"),
        ("--time 1 -o s.nc --over 0:1:5", "NAME=LO:HI:N"),
        ("--time 1 -o s.nc --over a=0:1:0.1", "whole number"),
        ("--time 1 -o s.nc --over a=0:1:1", "whole number"),
        ("--time 1 -o s.nc --over a=0:nan:3", "not a finite real number"),
        ("--time 1 -o s.nc --over a=0:1:1e12", "the limit is"),
        ("--time 1 -o s.nc --over a=0:1:1e5 --over x=0:1:1e5", "the limit is"),
        ("--time 1 -o s.nc --over a=1,2 --over a=3,4", "twice"),
        ("--time 1 -o s.nc --over a=1,2 x=1,2 --over gamma=1,2", "Put --over before it"),
        ("--time 1 -o s.nc --over omgea=1,2", "Did you mean 'omega'"),
        ("--time 1 -o s.nc --over a=1,2 x=1,2 gamma=1,2 --plot s.png", "one or two names"),
        ("--periods 1 -o s.nc --over omega=1,2", "period changes with 'omega'"),
        ("--time 1 -o s.nc --points absent.csv", "No such file"),
        ("--time 1 -o s.nc --points p.csv", "row 1, column 2: the model has no 'omgea'"),
        ("--time 1 -o p.csv --points p.csv", "would overwrite"),
    ],
)
def test_refused_before_anything_runs(monkeypatch, arguments, message):
    Path("p.csv").write_text("a,omgea\n1,2\n")
    monkeypatch.setattr(symgen, "sweep", lambda *_, **__: pytest.fail("the sweep ran"))
    done = sweep(arguments)
    assert done.exit_code != 0
    assert message in done.stderr
    assert [path.name for path in Path().iterdir()] == ["p.csv"]

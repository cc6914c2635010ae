import csv
import math

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from click.testing import CliRunner

import symgen
from symgen.analysis.files.state_files import save_states
from symgen.cli import main
from symgen.models.pendulum import model as pendulum


def section(*words):
    return CliRunner().invoke(main, ["section", *map(str, words)], catch_exceptions=False)


def test_the_model_alone_prints_a_point_a_period():
    outcome = section("pendulum")
    header, *rows = outcome.stdout.splitlines()
    assert header.split() == ["time", "x", "x_dot"]
    expected = symgen.section(pendulum, 1000).to_dataframe()[["time", "x", "x_dot"]]
    assert np.loadtxt(rows) == pytest.approx(expected.values, rel=1e-9)


@pytest.mark.parametrize("source", ["--over", "--points"])
def test_many_starts_to_a_table_and_a_picture(source, tmp_path):
    (tmp_path / "starts.csv").write_text("x\n0.3\n0.4\n")
    starts = "x=0.3:0.4:2" if source == "--over" else tmp_path / "starts.csv"
    table, picture = tmp_path / "points.csv", tmp_path / "points.png"
    words = ["--where", "r_dot", "--count", 3, source, starts, "-o", table, "--plot", picture]
    assert section("core_halo", *words).exit_code == 0
    rows = np.genfromtxt(table, delimiter=",", names=True)
    assert rows.dtype.names == (
        "orbit",
        "time",
        "x",
        "x_dot",
        "r",
        "r_dot",
        "format_version",
        "initial_x",
    )
    assert rows["orbit"].tolist() == [0, 0, 0, 1, 1, 1]
    assert rows["r"] == pytest.approx(0.6)
    assert rows["x"][0] != rows["x"][3]
    assert picture.read_bytes().startswith(b"\x89PNG")


def test_orbit_k_is_start_k_in_every_output(tmp_path):
    # More starts than a sweep would run in their own order.
    x, x_dot = np.repeat(np.linspace(0.1, 2.4, 12), 3), np.tile([0, 0.5, 1], 12)
    expected = symgen.section(pendulum, 2, initial={"x": x, "x_dot": x_dot})
    frame = expected.to_dataframe().reset_index()[["orbit", "time", "x", "x_dot"]]
    words = ["pendulum", "--count", 2, "--over", "x=0.1:2.4:12", "--over", "x_dot=0,0.5,1"]
    printed = section(*words).stdout.splitlines()[1:]
    assert np.loadtxt(printed) == pytest.approx(frame.values, rel=1e-9)

    section(*words, "-o", tmp_path / "s.nc")
    expected = expected.assign_coords(initial_x=("orbit", x), initial_x_dot=("orbit", x_dot))
    xr.testing.assert_identical(xr.load_dataset(tmp_path / "s.nc"), expected)

    names = [f"start {k}" for k in range(36)]
    pd.DataFrame({"name": names, "x": x, "x_dot": x_dot}).to_csv(tmp_path / "p.csv")
    section(*words[:3], "--points", tmp_path / "p.csv", "--label", "name", "-o", tmp_path / "s.csv")
    last = {"initial_x": x, "initial_x_dot": x_dot, "name": np.array(names)}
    frame = frame.assign(format_version=1, **{k: v.repeat(2) for k, v in last.items()})
    written = pd.read_csv(tmp_path / "s.csv")
    pd.testing.assert_frame_equal(written, frame, rtol=0, atol=1e-14)


def test_a_level_and_a_direction_to_netcdf(tmp_path):
    path = tmp_path / "top.nc"
    section("pendulum", "--where", "x=pi", "--direction", -1, "--count", 5, "-o", path)
    points = xr.load_dataset(path)
    assert abs(points.x.values) == pytest.approx(math.pi)
    assert (points.x_dot < 0).all()
    assert (points.format_version, points.direction) == (1, -1)


def test_points_before_a_failure_are_kept():
    # With no drive, the pendulum goes over the top only until it has lost its speed.
    words = ["--set", "a=0", "--set", "x_dot=3", "--patience", "1e3"]
    outcome = section("pendulum", "--where", "x=pi", *words)
    assert outcome.exit_code == 1
    assert "does not reach the surface" in outcome.stderr
    assert 1 < len(outcome.stdout.splitlines()) < 10


def test_names_stay_text_in_files(tmp_path):
    points = symgen.section(pendulum, 2).rename(x="=a/b", x_dot="status")
    save_states(points, tmp_path / "a.csv")
    header = next(csv.reader((tmp_path / "a.csv").read_text().splitlines()))
    assert header == ["time", "'=a/b", "status", "format_version"]
    save_states(points, tmp_path / "a.nc")
    stored = xr.load_dataset(tmp_path / "a.nc")
    assert stored["_a_b"].symgen_name == "=a/b"
    assert stored["status"].values.tolist() == points["status"].values.tolist()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("lorenz", "such as --where"),
        ("lorenz --where zz=27", "Did you mean 'z'"),
        ("lorenz --where z=high", "no variable or parameter 'high'"),
        ("pendulum --over a=0:1:3", "'a' is a parameter"),
        ("pendulum --over x=0:1:3 --set x=1", "both many values and one"),
        ("pendulum --label name", "Give one with --points"),
        ("pendulum --count 1e9", "past the limit"),
        ("pendulum -o points.txt", "must end in .nc"),
        ("pendulum --axes x x_dot", "--plot FILE"),
        ("pendulum --axes x v --plot a.png", "no variable 'v'"),
    ],
)
def test_mistakes(words, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = section(*words.split())
    assert outcome.exit_code != 0
    assert message in outcome.stderr

"""Stored sweeps: whole or absent, readable again, and stamped with their format."""

import csv
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import sympy as sp
import xarray as xr

from symgen import ModelError, SymgenError, first_order
from symgen.analysis.ensemble.dataset import make_dataset
from symgen.analysis.ensemble.points import Points
from symgen.analysis.files import as_csv, as_netcdf
from symgen.analysis.files.sweep_files import check_savable, load_sweep, save_sweep

SAMPLES = Path(__file__).parent / "samples"
EXPONENTS = [[0.1 + 0.2, -1], [np.nan, np.nan], [5e-324, -np.inf], [1 / 3, -1e300]]
STATUS = ["ok", "escaped", "ok", "capped"]
NOTES = ["007", "", '#1, "größer"\r\nas it\'s', "'=A1"]


def result(first="a", second="omega"):
    points = Points({first: np.array([1.0, 2.0]), second: np.array([0.5, 0.1])}, is_grid=True)
    return filled(points)


def table(first="a", **labels):
    values = {first: np.array([1.0, 1, 2, 2]), "omega": np.array([0.5, 0.1, 0.5, 0.1])}
    return filled(Points(values, False, {n: np.array(v, object) for n, v in labels.items()}))


def filled(points):
    arrays = {
        "exponents": np.array(EXPONENTS),
        "errors": np.full((4, 2), 0.25),
        "status": np.array(STATUS, object),
        "duration": np.array([10, 2.5, 10, 10]),
    }
    attrs = {"model": "Größe", "equations": "dx/dt = a\ndy/dt = b", "format_version": 1}
    model = first_order({sp.Symbol("state"): sp.Add(*map(sp.Symbol, points.values))})
    return make_dataset(model, points, arrays, attrs)


AWKWARD = ["k/m", r"\theta_{1}", "ω", "a b ", "=A1", "-x", "'q", 'a,"b"\nc', "index", "status"]


@pytest.mark.parametrize("name", ["a", *AWKWARD])
def test_netcdf_gives_back_the_dataset(tmp_path, name):
    save_sweep(result(name), tmp_path / "s.nc")
    xr.testing.assert_identical(load_sweep(tmp_path / "s.nc"), result(name))


def test_xarray_alone_reads_the_netcdf(tmp_path):
    save_sweep(result(), tmp_path / "s.nc")
    xr.testing.assert_identical(xr.load_dataset(tmp_path / "s.nc"), result())


@pytest.mark.parametrize("name", ["a", *AWKWARD[:-2]])
def test_csv_gives_back_every_bit(tmp_path, name):
    save_sweep(result(name), tmp_path / "s.csv")
    loaded = load_sweep(tmp_path / "s.csv")
    assert loaded[name].values.tolist() == [1, 1, 2, 2]
    assert loaded["omega"].values.tolist() == [0.5, 0.1, 0.5, 0.1]
    assert loaded["status"].values.tolist() == STATUS
    np.testing.assert_array_equal(loaded["exponents"], EXPONENTS)


def test_csv_is_a_plain_table(tmp_path):
    save_sweep(result(), tmp_path / "s.csv")
    assert (tmp_path / "s.csv").read_bytes().splitlines()[:2] == [
        b"a,omega,status,exponents_0,exponents_1,errors_0,errors_1,duration,format_version",
        b"1.0,0.5,ok,0.30000000000000004,-1.0,0.25,0.25,10.0,1",
    ]


def test_csv_is_marked_as_utf8_where_a_spreadsheet_must_know(tmp_path):
    save_sweep(result("ω"), tmp_path / "s.csv")
    assert (tmp_path / "s.csv").read_bytes().startswith("\ufeffω,".encode())
    assert pd.read_csv(tmp_path / "s.csv").columns[0] == "ω"


@pytest.mark.parametrize("name", ["=A1", "+x", "-x", "@SUM(A1)", "\t=1", " =1", "1e5"])
def test_names_stay_text_in_a_spreadsheet(tmp_path, name):
    save_sweep(result(name), tmp_path / "s.csv")
    with (tmp_path / "s.csv").open(newline="") as file:
        assert next(csv.reader(file))[0] == "'" + name


@pytest.mark.parametrize("name", ["format_1.nc", "format_1.csv"])
def test_format_1_stays_readable(name):
    loaded = load_sweep(SAMPLES / name)
    np.testing.assert_array_equal(loaded["exponents"].values.reshape(4, 2), EXPONENTS)
    assert loaded["status"].values.ravel().tolist() == STATUS


def test_a_later_format_is_refused(tmp_path):
    later = result().assign_attrs(format_version=3)
    as_netcdf.write(later, tmp_path / "s.nc")
    as_csv.write(later, tmp_path / "s.csv")
    for name in ("s.nc", "s.csv"):
        with pytest.raises(ModelError, match="has format 3"):
            load_sweep(tmp_path / name)


@pytest.mark.parametrize("name", ["s.nc", "s.csv"])
def test_a_cut_or_missing_file_is_refused(tmp_path, name):
    with pytest.raises(ModelError, match="no such file"):
        load_sweep(tmp_path / name)
    save_sweep(result(), tmp_path / name)
    whole = (tmp_path / name).read_bytes()
    for size in (0, 20, len(whole) - 12):
        (tmp_path / name).write_bytes(whole[:size])
        with pytest.raises(ModelError, match="damaged"):
            load_sweep(tmp_path / name)


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def fill_the_disk(result, path):
        path.write_text("a,om")
        raise OSError(28, "No space left on device")

    (tmp_path / "s.csv").write_text("old")
    monkeypatch.setattr(as_csv, "write", fill_the_disk)
    with pytest.raises(SymgenError, match="No space left"):
        save_sweep(result(), tmp_path / "s.csv")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("s.csv", "old")]


@pytest.mark.parametrize(
    ("name", "message"),
    [("s.txt", "must end in"), ("absent/s.nc", "no folder"), ("folder.nc", "is a folder")],
)
def test_a_bad_destination_is_known_beforehand(tmp_path, name, message):
    (tmp_path / "folder.nc").mkdir()
    with pytest.raises(SymgenError, match=message):
        check_savable(tmp_path / name)


def test_only_a_sweep_is_saved(tmp_path):
    with pytest.raises(ModelError, match="result of `sweep`"):
        save_sweep(result()["exponents"], tmp_path / "s.csv")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["A[0, 1]", "a\xa0b", "k / m", "a\tb", "point"])
@pytest.mark.parametrize("part", [{}, {"point": 1}])
def test_netcdf_gives_back_a_tables_coordinates(tmp_path, name, part):
    saved = table(name, **{"my note": NOTES}).isel(part)
    saved["my mean"] = saved["duration"].assign_attrs(long_name="my mean")
    before = saved.copy(deep=True)
    save_sweep(saved, tmp_path / "s.nc")
    loaded = load_sweep(tmp_path / "s.nc")
    xr.testing.assert_identical(loaded, before)
    xr.testing.assert_identical(saved, before)
    assert list(loaded.coords) == list(saved.coords)  # which decides the axes of a picture


def test_a_coordinate_that_format_1_stored_as_data_is_restored():
    xr.testing.assert_identical(load_sweep(SAMPLES / "format_1_spaced.nc"), table("A[0, 1]"))


@pytest.mark.parametrize("name", ["s.nc", "s.csv"])
@pytest.mark.parametrize("notes", [NOTES, ["1", "2", "nan", "1e5"], [""] * 4])
def test_labels_come_back_as_text(tmp_path, name, notes):
    save_sweep(table(note=notes, status=STATUS[::-1]), tmp_path / name)
    loaded = load_sweep(tmp_path / name)
    assert loaded.coords["note"].values.tolist() == notes
    assert loaded.coords["status_"].values.tolist() == STATUS[::-1]
    np.testing.assert_array_equal(loaded["exponents"], EXPONENTS)


def test_labels_stay_text_in_a_spreadsheet(tmp_path):
    labels = {"note": ["=A1", "007", "TRUE", "SEPT2"], "name": ["año", "run 1", "", "marble"]}
    save_sweep(table(**labels), tmp_path / "s.csv")
    header, *rows = csv.reader((tmp_path / "s.csv").read_text("utf-8").splitlines())
    assert (header[0], header[-3:]) == ("\ufeffa", ["format_version", "note", "name"])
    assert [row[-2] for row in rows] == ["'=A1", "'007", "'TRUE", "'SEPT2"]
    assert [row[-1] for row in rows] == labels["name"]


@pytest.mark.parametrize("name", ["format_2.nc", "format_2.csv"])
def test_format_2_stays_readable(name):
    loaded = load_sweep(SAMPLES / name)
    xr.testing.assert_equal(loaded, table(note=["007", "", "#1, größer", "plain"]))
    assert loaded.attrs["format_version"] == 2


def test_netcdf_needs_no_file_lock(tmp_path):
    fcntl = pytest.importorskip("fcntl")
    with (tmp_path / "s.nc").open("w") as rival:
        fcntl.flock(rival, fcntl.LOCK_EX)  # so that any other lock fails, as on a mount with none
        as_netcdf.write(result(), tmp_path / "s.nc")
        xr.testing.assert_identical(load_sweep(tmp_path / "s.nc"), result())


def test_a_file_that_cannot_be_opened_is_not_called_damaged(tmp_path):
    (tmp_path / "s.nc").mkdir()
    with pytest.raises(ModelError, match=r"Is a directory|Permission denied"):
        load_sweep(tmp_path / "s.nc")


@pytest.mark.parametrize("names", [["x_1"], ["x_1", "x_2"], ["x_0", "x_1", "x_2"]])
def test_a_numbered_variable_is_not_taken_for_an_index(tmp_path, names):
    kept = {name: ("point", np.arange(4.0) + n) for n, name in enumerate(names)}
    save_sweep(table().assign(kept), tmp_path / "s.csv")
    loaded = load_sweep(tmp_path / "s.csv")
    np.testing.assert_array_equal(loaded.exponents.sel(index=[0, 1]), EXPONENTS)
    for name, (_, values) in kept.items():
        np.testing.assert_array_equal(loaded[name], values)

import json
import math
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from symgen import SymgenError
from symgen.analysis.paper import Paper
from symgen.cli import delivery, main

# The mean of 48 independent Taylor runs of 1e5 periods, and how far one run may be from it.
VAN_DER_POL, ALLOWED = np.array([0.09811, -6.8393]), np.array([0.002, 0.01])


def paper(*words):
    return CliRunner().invoke(main, ["paper", *map(str, words)], catch_exceptions=False)


def table(path):
    return np.genfromtxt(path, delimiter=",", names=True)


def test_the_figures_at_full_size(tmp_path):
    folder = tmp_path / "new" / "figures"
    assert paper("-o", folder).exit_code == 0
    for name in ("figure1", "figure2", "figure3a", "figure3b"):
        assert (folder / f"{name}.png").read_bytes().startswith(b"\x89PNG")
        assert (folder / f"{name}.pdf").read_bytes().startswith(b"%PDF")

    sea = table(folder / "figure1.csv")
    assert sea.dtype.names == ("orbit", "time", "x", "x_dot", "format_version")
    assert set(sea["orbit"]) == set(range(32))
    assert abs(sea["x"]).max() > 2  # particles from the core reach the halo

    record = json.loads((folder / "paper.json").read_text())
    ends = {name: table(folder / f"{name}.csv")[-1] for name in ("figure2", "figure3a", "figure3b")}
    for name, end in ends.items():
        assert (end["periods"], end["format_version"]) == (pytest.approx(1e5), 1)
        assert (record[name]["exponent"], record[name]["method"]) == (end["exponent"], "habib-ryne")
    assert ends["figure3a"]["time"] == pytest.approx(1e5 * 2 * math.pi / 2.466)
    found = [ends[name]["exponent"] for name in ("figure3a", "figure3b")]
    assert (abs(found - VAN_DER_POL) < ALLOWED).all()
    # The orbit sticks to islands for long stretches, so this says only that it is chaotic.
    assert 0.01 < ends["figure2"]["exponent"] < 0.06


def test_the_papers_scheme_takes_its_step_counts(tmp_path):
    assert paper("-o", tmp_path, "--paper-scheme", "--periods", 20).exit_code == 0
    record = json.loads((tmp_path / "paper.json").read_text())
    assert {record[name]["integrator"] for name in record if "figure" in name} == {
        "symplectic4+rk3"
    }
    assert (record["figure2"]["steps"], record["figure3b"]["steps"]) == (2000, 20_000)
    runs = Paper(20, own_scheme=True)
    assert (table(tmp_path / "figure1.csv")["x"] == runs.halo_section()["x"].values.ravel()).all()
    history = runs.van_der_pol_exponents().history
    assert (table(tmp_path / "figure3b.csv")["exponent"] == history[:, 1]).all()


def test_the_papers_scheme_heads_for_the_same_values():
    # A tenth of the run, so its scatter is sqrt(10) times as large.
    result = Paper(10_000, own_scheme=True).van_der_pol_exponents()
    assert (abs(result.exponents - VAN_DER_POL) < math.sqrt(10) * ALLOWED).all()


def test_a_failure_to_write_costs_no_figures_numbers(tmp_path, monkeypatch):
    def take_a_name_and_fail(_, path, __):
        (tmp_path / "out" / "figure3a.csv").mkdir(exist_ok=True)
        raise SymgenError(f"Cannot write {path.name}.")

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(delivery, "save_plot", take_a_name_and_fail)
    outcome = paper("-o", "out", "--paper-scheme", "--periods", 20)
    (rescued,) = tmp_path.glob("figure3a-rescued-*.csv")
    assert outcome.exit_code == 1
    assert f"safe in {rescued}" in outcome.stderr
    record = json.loads(Path("out/paper.json").read_text())
    assert table(rescued)["exponent"][-1] == record["figure3a"]["exponent"]
    assert table("out/figure3b.csv")["exponent"][-1] == record["figure3b"]["exponent"]


def test_a_place_that_cannot_be_written_is_found_first(tmp_path):
    (tmp_path / "figure3b.pdf").mkdir()
    outcome = paper("-o", tmp_path)
    assert (outcome.exit_code, outcome.stdout) == (1, "")
    assert "it is a folder" in outcome.stderr

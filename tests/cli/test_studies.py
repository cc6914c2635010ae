import json
import math
import shlex

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from click.testing import CliRunner

from symgen.cli import main

WELL = """-e "x' = y" -e "y' = x - x^3 - y/4" """


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def symgen(line):
    return CliRunner().invoke(main, shlex.split(line), catch_exceptions=False)


def test_equations_stand_for_a_model():
    outcome = symgen("""run -e "C*v' = -v/R" --set C=2 --set R=4 --set v=1 --time 10 --json""")
    assert json.loads(outcome.stdout)["exponents"] == pytest.approx([-1 / 8])
    assert "x_dot" in symgen("""derive -e "x'' = -sin(x)" """).stdout.replace("ẋ", "x_dot")


def test_text_is_not_run(tmp_path):
    outcome = symgen("""run -e "x' = open('made', 'w').write('1')" """)
    assert outcome.exit_code == 1 and "Cannot read" in outcome.stderr
    assert not (tmp_path / "made").exists()


def test_bifurcation(tmp_path):
    line = "bifurcation logistic --over r=2.5,3.2 --count 100 --exponents 500 --plot b.png -o b.csv"
    assert symgen(line).stdout == "Wrote b.csv: 2 ok.\nDrew b.png: 2 ok.\n"
    table = pd.read_csv("b.csv")
    assert len(table) == 200
    cycle = (4.2 + np.array([-1, 1]) * math.sqrt(4.2 * 0.2)) / 6.4
    assert np.unique(table.x.round(8)) == pytest.approx([cycle[0], 0.6, cycle[1]])


def test_basins():
    line = f"basins {WELL} --over x=-1.2,1.2 --over y=-0.1,0.1 --time 150 --plot b.png -o b"
    printed = symgen(line + ".nc").stdout
    assert "Starts: 4 ok" in printed and printed.count("50.0%") == 2
    assert xr.load_dataset("b.nc").basin.values.tolist() == [[0, 0], [1, 1]]
    symgen(line + ".csv")
    assert pd.read_csv("b.csv").basin.tolist() == [0, 0, 1, 1]


def test_orbit():
    outcome = symgen("orbit lorenz --period 1.5 --set x=-13 --set y=-19 --set z=27")
    assert "1.558652211" in outcome.stdout and "4.71294727" in outcome.stdout


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("run", "MODEL"),
        (f"run lorenz {WELL}", "not both"),
        (f"run {WELL}", "--set x=1"),
        ("bifurcation logistic --over r=3,4", "--plot"),
        (f"basins {WELL} --over x=0,1 --set y=0", "--time"),
        ("orbit lorenz --period 1 --set rho=0.5", "only an equilibrium"),
    ],
)
def test_refusals(line, message):
    outcome = symgen(line)
    assert outcome.exit_code and message in outcome.stderr


def test_a_section_prints_orbits_that_stop():
    line = """section -e "x'' = -x" --where x=0 --count 1 --over x=1,2 --set x_dot=0 """
    names, first, second = map(str.split, symgen(line + '--until "x < -1.5"').stdout.splitlines())
    assert float(first[names.index("time")]) == pytest.approx(1.5 * math.pi)
    assert second[names.index("x")] == "nan"

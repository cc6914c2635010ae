"""A table gives the same points however it was saved, or says where it is unclear."""

import re

import numpy as np
import pandas as pd
import pytest

from symgen import ModelError, limits
from symgen.analysis.files.table import read_table

NAMES = ("a", "omega", "x", "x_dot")
CLEAN = "a,omega\n0.5,2.466\n-1250.5,3\n"
VALUES = {"a": [0.5, -1250.5], "omega": [2.466, 3.0]}


@pytest.fixture
def read(tmp_path):
    def read(content, names=NAMES, labels=()):
        path = tmp_path / "points.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return {name: values.tolist() for name, values in read_table(path, names, labels).items()}

    return read


SAME = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16, unmarked": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "windows": ("Größen\n" + CLEAN).replace("\n", "\r\n").encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r"),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "decimal commas and tabs": CLEAN.replace(",", "\t").replace(".", ","),
    "quoted decimal commas": '"a","omega"\n"0,5","2,466"\n"-1250,5","3"',
    "spaces": " a , omega \n 0.5 , 2.466\n-1250.5, 3",
    "aligned": "      a   omega\n    0.5   2.466\n-1250.5   3\n",
    "blank rows": "\n\na,omega\n\n0.5,2.466\n,\n  \n-1250.5,3\n,,\n",
    "empty last column": CLEAN.replace("\n", ",\n"),
    "title": "Scan of a and omega; 3 May, 2024\n\n" + CLEAN,
    "title that is a name": "omega\n" + CLEAN,
    "details": "Rows,2\nx,as usual\n" + CLEAN,
    "separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "remarks": "# By hand\na,omega\n# The first\n0.5,2.466\n#9,9\n-1250.5,3\n",
    "joined files": "a,omega\n0.5,2.466\na,omega\n-1250.5,3\n",
    "capitals": CLEAN.upper(),
    "typographic minus": CLEAN.replace("-", "−"),
    "exponents": "a,omega\n5e-1,+.2466E1\n-1.2505e+03,3.\n",
    "other order": "omega,a\n2.466,0.5\n3,-1250.5\n",
    "pandas' index": pd.DataFrame(VALUES).to_csv(),
}


@pytest.mark.filterwarnings("ignore:.*look like data")
@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_same_as_the_clean_file(read, content):
    assert read(content) == VALUES


@pytest.mark.parametrize("delimiter", [" ", ",", "\t", ", "])
@pytest.mark.parametrize("header", ["a omega", "a,omega", "My scan\na, omega"])
def test_savetxt(tmp_path, delimiter, header):
    values = np.random.default_rng(1).normal(size=(5, 2))
    np.savetxt(tmp_path / "p.txt", values, delimiter=delimiter, header=header, footer="end")
    table = read_table(tmp_path / "p.txt", NAMES)
    assert np.array_equal(np.column_stack([table["a"], table["omega"]]), values)


@pytest.mark.parametrize(
    ("name", "typed", "page"),
    [
        ("ω", "ω", "cp1253"),
        ("μ", "µ", "cp1252"),
        ("масса", "масса", "cp1251"),
        ("振幅", "振幅", "cp932"),
    ],
)
def test_a_code_page_is_known_by_the_names_it_spells(read, name, typed, page):
    assert read(f"{typed};x\n0,5;1\n".encode(page), (name, "x")) == {name: [0.5], "x": [1]}


def test_a_header_that_two_code_pages_spell_is_refused(read):
    with pytest.raises(ModelError, match="Save the table as UTF-8"):
        read("é\n1\n".encode("cp1252"), ("é", "ι"))


def test_letter_case_matters_where_it_tells_names_apart(read):
    names = ("Omega", "omega")
    assert read("omega,Omega\n1,2\n", names) == {"omega": [1], "Omega": [2]}
    with pytest.raises(ModelError, match="no 'OMEGA'"):
        read("OMEGA\n1\n", names)


def test_one_column(read):
    assert read("Drive strengths\na\n0,5\n1,25\n") == {"a": [0.5, 1.25]}


def test_semicolons_make_the_comma_decimal(read):
    assert read("a;omega\n5;2,466\n") == {"a": [5], "omega": [2.466]}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            "a,omgea\n1,2\n",
            "row 1, column 2: the model has no 'omgea'. The nearest name is 'omega'",
        ),
        ("Title\n\nomgea\n1\n", "row 3, column 1: the model has no 'omgea'"),
        ("a,a\n1,2\n", "'a' heads two columns"),
        ("a,omega\n1,\n", "row 2, column 'omega' is empty"),
        ("a,omega\n\n1,2\nnan,2\n", "row 4, column 'a' holds 'nan'"),
        ("a,omega\n1,2\n#DIV/0!,2\n", "row 3, column 'a' holds '#DIV/0!'"),
        ("a,omega\nnan,2\na,omega\n3,4\n", "row 2, column 'a' holds 'nan'"),
        ("a,omega\n1,1e999\n", "row 2, column 'omega'"),
        ("a,omega\n1,10²\n", "row 2, column 'omega'"),
        ("a,omega\n1,1_0\n", "row 2, column 'omega'"),
        ("a,omega\nm,Hz\n1,2\n", "row 2, column 'a' holds 'm'"),
        ("a,omega\n0,5,2,5\n", "row 2 goes on to column 4"),
        ("a,,omega\n1,7,2\n", "row 2, column 2 holds '7'"),
        (",omega\n0.3,2\n", "row 2, column 1 holds '0.3'"),
        ("a\tomega\n1,250\t2\n", "'1,250' in row 2, column 'a' may mark decimals or thousands"),
        ("a;omega\n1.250;2\n", "'1.250' in row 2, column 'a' may mark decimals or thousands"),
        ("a;omega\n0,5;2\n1.250;2\n", "row 3, column 'a' has a point"),
        ("a;omega\n1.250,5;2\n", "row 2, column 'a' holds '1.250,5'"),
        ("1.0 2.0\n3.0 4.0\n", "row 1 holds numbers, but no row above it names the columns"),
        ("1,2\na,omega\n3,4\n", "row 1 holds numbers"),
        ("a,omega\n", "nothing follows the header"),
        ("", "empty"),
        (b"PK\x03\x04\x14\x00", "workbook"),
        (bytes(range(256)), "not a text file"),
    ],
)
def test_refusals_say_where(read, content, message):
    with pytest.raises(ModelError, match=r"points\.csv") as refusal:
        read(content)
    assert message in str(refusal.value)


def test_missing_file(tmp_path):
    with pytest.raises(ModelError, match="No such file"):
        read_table(tmp_path / "absent.csv", NAMES)


def test_too_many_rows(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_SWEEP_POINTS", 1)
    with pytest.raises(ModelError, match="over 1 rows"):
        read(CLEAN)


@pytest.mark.parametrize(
    "error", ["#¡DIV/0!", "#¿NOMBRE?", "#N/D", "#ДЕЛ/0!", "#名前?", "#Div/0!", "########"]
)
@pytest.mark.parametrize("row", [2, 3])
def test_a_spreadsheets_error_is_refused_in_any_language(read, error, row):
    lines = ["a;omega", "0,5;2"]
    lines.insert(row - 1, f"{error};3")
    with pytest.raises(ModelError, match=re.escape(f"row {row}, column 'a' holds {error!r}")):
        read("\n".join(lines))


@pytest.mark.parametrize("remark", ["#9,9", "# 9, 9", "#Error,2", "#Error,#Error", "#9,9,9"])
def test_a_remark_that_looks_like_data_is_not_skipped_in_silence(read, remark):
    with pytest.warns(UserWarning, match=r"look like data.*skipped: 4\."):
        assert read(f"{CLEAN}{remark}\n") == VALUES


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("remark", ["# Run 2, as before", "#why?", "#¿Por qué?", "#", "######"])
def test_a_plain_remark_is_skipped_in_silence(read, remark):
    assert read(f"{CLEAN}{remark}\n") == VALUES


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("content", "notes"),
    [
        ("Title\n\na,Note\n1,\n2,007\n", ["", "007"]),
        ("note,a\n#1,1\n# a remark\n#N/A,2\n", ["#1", "#N/A"]),
        ("note;a\nx;1,0\n1.250;2\n", ["x", "1.250"]),
        ('a,note\n1,"say ""b"", c"\n2,5" disc\n', ['say "b", c', '5" disc']),
        ('note,a\n"two\r\n# lines",1\nGröße,2\n', ["two\n# lines", "Größe"]),
    ],
)
def test_labels_are_read_as_typed(read, content, notes):
    assert read(content, labels=["note"]) == {"a": [1, 2], "note": notes}


def test_labels_in_a_guessed_code_page_are_announced(read):
    with pytest.warns(UserWarning, match="read as cp1252, as in 'año'"):
        assert read("a;note\n1;año\n".encode("cp1252"), labels=["note"])["note"] == ["año"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a,note,comment\n1,b,c\n", r"no 'comment'\. It has: a, .*\['comment'\].*--label comment"),
        ("a,omega\n1,2\n", "no column 'note'"),
        ("note\nb\n", "no row names a column of numbers"),
        ("note,a\nb,1\nc,#¡DIV/0!\n", "row 3, column 'a'"),
        ('a,note\n1,"\n2,"\n', "row 2 opens a quotation"),
        ('note,a\n",1\n",2\n', "row 2 opens a quotation"),
        (',a,note\n0,1,"\n1,2,"\n', "row 2 opens a quotation"),
        ("a,note\n1,b, c\n", "row 2 goes on to column 3.*in quotes"),
        ("1,b\na,note\n2,c\n", "row 1 holds numbers"),
    ],
)
def test_refusals_with_labels(read, content, message):
    with pytest.raises(ModelError, match=message):
        read(content, labels=["note"])

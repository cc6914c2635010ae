import codecs
import sys

import pytest

from symgen import ModelError
from symgen.equations.files import load_model

SOURCE = """\
# Décroissance
import sympy as sp
import symgen

x, k = sp.symbols("x é")
model = symgen.first_order({x: -k * x}, parameters={k: 2})
"""


@pytest.fixture
def load(tmp_path):
    def write_and_load(content, name="decay.py"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_model(path)

    return write_and_load


SAVED_AS = {
    "utf-8": SOURCE.encode(),
    "marked": SOURCE.encode("utf-8-sig"),
    "crlf": SOURCE.replace("\n", "\r\n"),
    "cr": SOURCE.replace("\n", "\r"),
    "utf-16": SOURCE.replace("\n", "\r\n").encode("utf-16"),
    "utf-16-be": codecs.BOM_UTF16_BE + SOURCE.encode("utf-16-be"),
    "utf-16-unmarked": SOURCE.encode("utf-16-le"),
    "utf-32": SOURCE.encode("utf-32"),
    "declared": ("# coding: cp1252\n" + SOURCE).encode("cp1252"),
    "misdeclared": "# coding: hex\n" + SOURCE,
    "code-page-comment": "# é\n".encode("cp1252") + SOURCE.encode(),
    "script": SOURCE + "if __name__ == '__main__':\n    raise SystemExit",
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_a_file_as_editors_save_it(load, form):
    model = load(SAVED_AS[form])
    assert (model.name, model.parameter_names, model.parameter_defaults) == ("decay", ("é",), (2,))


@pytest.mark.parametrize(
    "content, message",
    [
        (SOURCE + "x = = 1", r"decay\.py, line 7: invalid syntax"),
        (SOURCE + "1 / 0", "line 7: ZeroDivisionError"),
        (SOURCE + "raise SystemExit(0)", "line 7: SystemExit"),
        (SOURCE + "import absent_neighbour", "line 7: .*absent_neighbour"),
        (SOURCE.replace("{k: 2}", "{k: '2'}"), "line 6: Expected a finite real number"),
        (SOURCE.replace("model =", "decay ="), "defines no `model`.*model = decay"),
        (SOURCE + "model = x", "`model` is x"),
        (SOURCE.encode("cp1252"), "line 5: .*Save it as UTF-8"),
        ("", "defines no `model`"),
        (b"PK\x03\x04\x00\x00\xff", "Python"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_faulty_file_gives_one_line_with_the_place(load, content, message):
    with pytest.raises(ModelError, match=message) as caught:
        load(content)
    assert "\n" not in str(caught.value)


def test_each_file_imports_its_own_neighbours(load, tmp_path):
    path_before = list(sys.path)
    source = SOURCE.replace("{k: 2}", "{k: __import__('shared_values').RATE}")
    for rate in (3, 4):
        (tmp_path / str(rate)).mkdir()
        (tmp_path / str(rate) / "shared_values.py").write_text(f"RATE = {rate}")
        assert load(source, f"{rate}/decay.py").parameter_defaults == (rate,)
    assert sys.path == path_before


@pytest.mark.parametrize("name", ["sympy.py", "lorenz.py", "my modèle (2).txt"])
def test_a_file_may_have_any_name(load, name):
    assert load(SOURCE, name).parameter_names == ("é",)


def test_what_a_file_prints_stays_out_of_the_results(load, capsys):
    load(SOURCE + "print('hello')")
    assert capsys.readouterr() == ("", "hello\n")


def test_a_wrong_path_is_explained(tmp_path):
    with pytest.raises(ModelError, match="Did you mean 'lorenz'"):
        load_model("lorentz")
    with pytest.raises(ModelError, match="Cannot read the model file"):
        load_model(tmp_path)

"""Model files: Python files that define `model`, bundled or the user's own."""

import ast
import codecs
import dataclasses
import importlib
import io
import os
import sys
import tokenize
import traceback
import types
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from pathlib import Path

from symgen.equations.model import DEFAULT_NAME, Model
from symgen.errors import ModelError, SymgenError, did_you_mean
from symgen.text import brief, plain_text

MODULE_NAME = "symgen_model_file"
UNDECODED = "\ufffd"

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
BYTE_ORDER_MARKS = {
    (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE): "utf-32",
    (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE): "utf-16",
    (codecs.BOM_UTF8,): "utf-8-sig",
}


def bundled() -> dict[str, str]:
    """Return each bundled model's name and one-line description, without running its file."""
    descriptions = {}
    for name, path in _bundled_paths().items():
        docstring = ast.get_docstring(ast.parse(path.read_bytes())) or ""
        descriptions[name] = docstring.partition("\n")[0]
    return descriptions


def load_model(name_or_path: str | os.PathLike[str]) -> Model:
    """Return a bundled model, or run a model file and return its `model`."""
    text = os.fspath(name_or_path)
    names = _bundled_paths()
    if isinstance(name_or_path, str) and text in names:
        model: Model = importlib.import_module(f"symgen.models.{text}").model
        return model
    path = Path(os.path.expanduser(text))
    try:
        content = path.read_bytes()
    except (FileNotFoundError, ValueError):
        candidates = [*names, *([f"{text}.py"] if os.path.isfile(f"{path}.py") else [])]
        raise ModelError(
            f"There is no model file or bundled model {text!r}.{did_you_mean(text, candidates)} "
            f"The bundled models are: {', '.join(names)}."
        ) from None
    except OSError as error:
        raise ModelError(
            f"Cannot read the model file {text!r}: {error.strerror}. "
            "Give a Python file that defines `model`."
        ) from None
    return _model_in(_run(_parse(content, path), path), path)


def _bundled_paths() -> dict[str, Path]:
    [folder, *_] = importlib.import_module("symgen.models").__path__
    return {path.stem: path for path in sorted(Path(folder).glob("[a-z]*.py"))}


def _encoding(content: bytes) -> str:
    for marks, encoding in BYTE_ORDER_MARKS.items():
        if content.startswith(marks):
            return encoding
    if 0 in content[:2]:  # Python source starts with an ASCII character
        return "utf-16-le" if content[0] else "utf-16-be"
    try:
        declared = tokenize.detect_encoding(io.BytesIO(content).readline)[0]
        content.decode(declared, errors="replace")
        return declared
    except (SyntaxError, LookupError, UnicodeError):
        return "utf-8"


def _parse(content: bytes, path: Path) -> ast.Module:
    """Parse a file. An undeclared code page is not guessed, but may stay in its comments."""
    source = content.decode(_encoding(content), errors="replace").strip("\ufeff\x1a")
    cure = "the file is not UTF-8, and does not declare its encoding. Save it as UTF-8."
    try:
        tree = ast.parse(source, str(path))
    except SyntaxError as error:
        cause = cure if UNDECODED in error.msg else f"{error.msg}. A model file must be Python."
        raise ModelError(_at(path, error.lineno, cause)) from None
    except (ValueError, RecursionError, MemoryError) as error:
        raise ModelError(_at(path, None, f"cannot be read as Python: {error}")) from None
    docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    for node in ast.walk(tree):
        if (
            isinstance(node, ast.Constant)
            and node not in docstrings
            and UNDECODED in str(node.value)
        ):
            raise ModelError(_at(path, node.lineno, cure))
    return tree


def _run(tree: ast.Module, path: Path) -> dict[str, object]:
    """Run a file as a script would run, able to import its neighbours, but not as `__main__`."""
    module = types.ModuleType(MODULE_NAME)
    module.__file__ = str(path)
    sys.modules[MODULE_NAME] = module
    try:
        # Standard output is kept for results.
        with _importing_from(path.resolve().parent), redirect_stdout(sys.stderr):
            exec(compile(tree, str(path), "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        frames = traceback.walk_tb(error.__traceback__)
        lines = [line for frame, line in frames if frame.f_code.co_filename == str(path)]
        cause = str(error) if isinstance(error, SymgenError) else f"{type(error).__name__}: {error}"
        raise ModelError(_at(path, lines[-1] if lines else None, cause)) from error
    return vars(module)


@contextmanager
def _importing_from(folder: Path) -> Iterator[None]:
    """Let `folder` serve imports, then forget them: another folder may use the same names."""
    if str(folder) in sys.path:
        yield
        return
    before = set(sys.modules)
    sys.path.append(str(folder))  # last, so that a neighbour cannot stand in for a library
    importlib.invalidate_caches()
    try:
        yield
    finally:
        imported = sys.modules.keys() - before
        neighbours = {name for name in imported if "." not in name and _lies_in(folder, name)}
        for name in imported:
            if name.partition(".")[0] in neighbours:
                del sys.modules[name]
        with suppress(ValueError):
            sys.path.remove(str(folder))


def _lies_in(folder: Path, module_name: str) -> bool:
    spec = getattr(sys.modules[module_name], "__spec__", None)
    places = (spec.submodule_search_locations or [spec.origin]) if spec else []
    return any(place and Path(place).parent == folder for place in places)


def _model_in(namespace: dict[str, object], path: Path) -> Model:
    model = namespace.get("model")
    if isinstance(model, Model):
        return dataclasses.replace(model, name=path.stem) if model.name == DEFAULT_NAME else model
    others = [name for name, value in namespace.items() if isinstance(value, Model)]
    cause = f"`model` is {brief(model)}" if "model" in namespace else "it defines no `model`"
    example = others[-1] if others else "symgen.first_order({x: -x})"
    raise ModelError(_at(path, None, f"{cause}. End it with a line such as: model = {example}"))


def _at(path: Path, line: int | None, cause: str) -> str:
    return plain_text(f"{path}, line {line}: {cause}" if line else f"{path}: {cause}")

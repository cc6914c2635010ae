"""Text that determines a kernel's source, and is all that a cached run has to write."""

import hashlib
import importlib
from functools import cache, lru_cache
from pathlib import Path

import sympy as sp

from symgen.codegen.plan import Plan
from symgen.equations import Model
from symgen.equations.arrays.model import ArrayModel
from symgen.equations.fields import structure

TEMPLATES = Path(importlib.import_module("symgen.templates").__path__[0])
PACKAGES = ("runtime", "equations", "symbolic", "codegen")


@lru_cache(maxsize=256)
def recipe(model: Model, plan: Plan) -> str:
    """The model's name and defaults are not part of it, so changing them never recompiles."""
    return _text_of(structure(model) | vars(plan))


def array_recipe(model: ArrayModel, plan: Plan, loops: tuple[object, ...]) -> str:
    """Nor are the sizes of a model of families, whose `loops` stand for its equations."""
    sized = ("rates", "perturbed", "families", "arrays", "array_values", "surface")
    members = {n: x for n, x in (structure(model) | vars(plan)).items() if n not in sized}
    return _text_of(members | {"loops": loops})


def _text_of(members: dict[str, object]) -> str:
    numbers: dict[sp.Basic, int] = {}
    lines = []

    def number(part: sp.Basic) -> int:
        if part not in numbers:
            kind = f"{part.func.__module__}.{part.func}"  # a user's class may be called sin too
            lines.append(f"{kind}{[*map(number, part.args)]}" if part.args else sp.srepr(part))
            numbers[part] = len(numbers)
        return numbers[part]

    def spelled(value: object) -> object:
        if isinstance(value, tuple | sp.MatrixBase):
            return [*map(spelled, value)]
        return f"#{number(value)}" if isinstance(value, sp.Basic) else value  # repr would round

    spelling = {name: spelled(value) for name, value in members.items()}
    return ascii((generator_digest(), lines, spelling))


@cache
def generator_digest() -> str:
    """Changes with any code that a kernel's source passes through."""
    package = Path(__file__).parents[1]
    files = [
        path
        for folder in (*map(package.joinpath, PACKAGES), TEMPLATES)
        for path in sorted(folder.rglob("*"))
        if path.suffix in (".py", ".j2", ".h")
    ]
    return (
        hashlib.sha256("".join(path.read_text("utf-8") for path in files).encode()).hexdigest()
        + sp.__version__
    )

"""Text that determines a kernel's source, and is all that a cached run has to write."""

import hashlib
import importlib
from functools import cache, lru_cache
from pathlib import Path

import sympy as sp

from symgen.codegen.plan import Plan
from symgen.equations import Model
from symgen.equations.fields import structure

TEMPLATES = Path(importlib.import_module("symgen.templates").__path__[0])
PACKAGES = ("runtime", "equations", "symbolic", "codegen")


@lru_cache(maxsize=256)
def recipe(model: Model, plan: Plan) -> str:
    """The model's name and defaults are not part of it, so changing them never recompiles."""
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

    members = {name: spelled(value) for name, value in (structure(model) | vars(plan)).items()}
    return ascii((generator_digest(), lines, members))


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

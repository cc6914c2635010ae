"""Text that determines a kernel's source, and is all that a cached run has to write."""

import hashlib
import importlib
from dataclasses import replace
from functools import cache, lru_cache
from pathlib import Path

import sympy as sp

from symgen.codegen.plan import Plan
from symgen.equations import Model

TEMPLATES = Path(importlib.import_module("symgen.templates").__path__[0])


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

    mass = () if model.mass is None else model.mass
    surface = () if plan.surface is None else (plan.surface,)  # its repr would round numbers
    groups = ((model.time,), model.state, model.parameters, model.rates, mass, surface)
    structure = [[*map(number, group)] for group in groups]
    options = (model.discrete, model.perturbed, model.angles, replace(plan, surface=None))
    return ascii((_generator_digest(), lines, structure, options))


@cache
def _generator_digest() -> str:
    """Changes with any code that a kernel's source passes through."""
    package = Path(__file__).parents[1]
    files = [
        path
        for folder in (package / "equations", package / "symbolic", package / "codegen", TEMPLATES)
        for path in sorted(folder.rglob("*"))
        if path.suffix in (".py", ".j2", ".h")
    ]
    return hashlib.sha256(b"".join(map(Path.read_bytes, files))).hexdigest() + sp.__version__

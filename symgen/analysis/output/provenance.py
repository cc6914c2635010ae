"""What a run computes, in words and numbers: for its result's attributes and its checkpoint."""

import json
import platform
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from importlib import metadata
from typing import Any

import sympy as sp
from sympy.printing.str import StrPrinter

import symgen
from symgen.analysis.files.sweep_files import FORMAT
from symgen.equations.arrays.model import Array, ArrayModel
from symgen.equations.display import event_text
from symgen.equations.fields import structure
from symgen.equations.model import Model
from symgen.errors import warn

_SPELLED_OUT = (
    "events",
    "discrete",
    "time",
    "state",
    "perturbed",
    "rates",
    "mass",
    "parameters",
    "angles",
)
_CHECKS_ONLY = "differentiated"  # it can refuse an orbit, but changes no number


class _ExactPrinter(StrPrinter):
    def _print_Float(self, number: sp.Float) -> str:
        # sympy's 15 digits would print two different models alike.
        return repr(float(number))


def _text(expression: object) -> str:
    return str(_ExactPrinter().doprint(expression))


@lru_cache(maxsize=16)
def equations(model: Model) -> tuple[str, ...]:
    """Every equation in full. Checkpoints are known by this text, so it is a stored format."""
    sides = [
        f"next {name}" if model.discrete else f"d{name}/d{model.time.name}"
        for name in map(str, model.typical_entries)
    ]
    if model.mass is not None:
        rows = slice(model.perturbed // 2, model.perturbed)
        sides[rows] = [
            " + ".join(
                f"({_text(m)})*{side}" for m, side in zip(row, sides[rows], strict=True) if m != 0
            )
            for row in model.mass.tolist()
        ]
    rates = (f"{side} = {_text(rate)}" for side, rate in zip(sides, model.rates, strict=True))
    return (*rates, *(event_text(event, _text) for event in model.events))


def identity(model: Model) -> dict[str, Any]:
    """The model's structure, as a checkpoint records it."""
    spelled = {
        "equations": equations(model.skeleton),
        "drive": [x.name for x in model.state[model.perturbed_families :]],
        "angles": [model.state[index].name for index in model.angles],
    }
    # A field that is not in use is left out, so that checkpoints outlive its arrival.
    others = {
        n: v for n, v in structure(model).items() if n not in (*_SPELLED_OUT, _CHECKS_ONLY) and v
    }
    return spelled | {name: _text(value) for name, value in others.items()}


def held(parameters: Mapping[str, float], initial: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """The values that all orbits share."""
    texts = {n: _text(v) if isinstance(v, sp.Basic) else v for n, v in initial.items()}
    return {"parameters": dict(parameters), "initial": texts}


def given(options: dict[str, Any]) -> dict[str, Any]:
    """NetCDF has no None, and a checkpoint outlives the arrival of an option that it never set."""
    until = {name: _text(condition) for name, condition in options.get("until", ())}
    options = options | {"until": json.dumps(until, ensure_ascii=False) if until else None}
    if options.get("backward"):
        start = options.get("start")
        options = options | {"backward": 1, "start": start and -start}
    return {name: value for name, value in options.items() if value is not None}


def noted(notes: Sequence[str]) -> dict[str, str]:
    """Warn of each note, and return the attribute that keeps them."""
    for note in notes:
        warn(note)
    return {"notes": "\n".join(notes)} if notes else {}


def attributes(
    model: Model, shared: dict[str, dict[str, Any]], options: dict[str, Any]
) -> dict[str, Any]:
    """Text and numbers only, which is what NetCDF can hold. `shared` is from `held`."""
    return {
        "model": model.name,
        "equations": "\n".join(equations(model.skeleton)),
        **(_of_families(model) if isinstance(model, ArrayModel) else {}),
        **{kind: json.dumps(values, ensure_ascii=False) for kind, values in shared.items()},
        **given(options),
        "format_version": FORMAT,
        "symgen_version": symgen.__version__,
        **_versions(),
    }


def _of_families(model: ArrayModel) -> dict[str, str]:
    ranges = {axis.name: [axis.first, axis.last] for f in model.families for axis in f.axes}
    arrays = {a.name: repr(x) for a, x in zip(model.arrays, model.array_values, strict=True)}
    texts = {"indices": ranges, **({"arrays": arrays} if arrays else {})}
    boundary = {"boundary": model.boundary} if model.boundary else {}
    return {name: json.dumps(x, ensure_ascii=False) for name, x in texts.items()} | boundary


def by_families(model: ArrayModel, state: Any) -> dict[str, Any]:
    """A start, for the record: each family's one value, or a digest of its many."""
    return {
        name: float(part.flat[0]) if (part == part.flat[0]).all() else repr(Array(part.copy()))
        for name, part in model.by_family(state).items()
    }


@cache
def _versions() -> dict[str, str]:
    libraries = {f"{name}_version": metadata.version(name) for name in ("sympy", "numpy", "cython")}
    return {"python_version": platform.python_version(), **libraries}

"""What a sweep computes, in words and numbers: for its result's attributes and its checkpoint."""

import hashlib
import json
import platform
from functools import cache, lru_cache
from importlib import metadata
from typing import Any

import sympy as sp
from sympy.printing.str import StrPrinter

import symgen
from symgen.analysis.storage.sweeps import FORMAT
from symgen.analysis.sweeps.points import Points
from symgen.analysis.sweeps.starts import Starts
from symgen.equations.model import Model


class _ExactPrinter(StrPrinter):
    def _print_Float(self, number: sp.Float) -> str:
        # sympy's 15 digits would print two different models alike.
        return repr(float(number))


def _text(expression: sp.Basic) -> str:
    return str(_ExactPrinter().doprint(expression))


@lru_cache(maxsize=16)
def equations(model: Model) -> tuple[str, ...]:
    """Every equation in full. Checkpoints are known by this text, so it is a stored format."""
    sides = [
        f"next {name}" if model.discrete else f"d{name}/d{model.time.name}"
        for name in model.state_names
    ]
    if model.mass is not None:
        rows = slice(model.perturbed // 2, model.perturbed)
        sides[rows] = [
            " + ".join(
                f"({_text(m)})*{side}" for m, side in zip(row, sides[rows], strict=True) if m != 0
            )
            for row in model.mass.tolist()
        ]
    return tuple(f"{side} = {_text(rate)}" for side, rate in zip(sides, model.rates, strict=True))


def _held(starts: Starts) -> dict[str, dict[str, Any]]:
    initial = {n: _text(v) if isinstance(v, sp.Basic) else v for n, v in starts.initial.items()}
    return {"parameters": starts.parameters, "initial": initial}


def _given(options: dict[str, Any]) -> dict[str, Any]:
    """NetCDF has no None, and a checkpoint outlives the arrival of an option that it never set."""
    return {name: value for name, value in options.items() if value is not None}


def identity(starts: Starts, points: Points, options: dict[str, Any]) -> dict[str, Any]:
    """All that decides the numbers, and nothing else: no title, version, worker or chunk size."""
    model, digest = starts.model, hashlib.sha256()
    for values in points.values.values():
        digest.update(values.astype("<f8").tobytes())
    return {
        "equations": equations(model),
        "drive": model.state_names[model.perturbed :],
        "angles": [model.state_names[index] for index in model.angles],
        **_held(starts),
        "options": _given(options),
        "points": {
            "names": list(points.values),
            "shape": points.shape,
            "values": digest.hexdigest(),
        },
    }


def attributes(starts: Starts, options: dict[str, Any]) -> dict[str, Any]:
    """Text and numbers only, which is what NetCDF can hold."""
    return {
        "model": starts.model.name,
        "equations": "\n".join(equations(starts.model)),
        **{kind: json.dumps(held, ensure_ascii=False) for kind, held in _held(starts).items()},
        **_given(options),
        "format_version": FORMAT,
        "symgen_version": symgen.__version__,
        **_versions(),
    }


@cache
def _versions() -> dict[str, str]:
    libraries = {f"{name}_version": metadata.version(name) for name in ("sympy", "numpy", "cython")}
    return {"python_version": platform.python_version(), **libraries}

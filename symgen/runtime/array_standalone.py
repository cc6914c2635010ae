"""The start and the kernel of a generated module with families, whose arrays lie beside it."""

import math
import os
from pathlib import Path
from typing import Any

import numpy as np

from symgen.errors import ModelError
from symgen.runtime.array_runner import ArrayRunner, Sizes
from symgen.runtime.arrays import Sparse, Use, Values, checked_array, dense
from symgen.runtime.checks import check_declared, complete, real_number, whole
from symgen.runtime.settings import Settings

DEFAULTS_FORMAT = 1


def packed_defaults(defaults: dict[str, Values]) -> dict[str, Any]:
    """For numpy's savez. Names are any text, so the file has them as data."""
    packed: dict[str, Any] = {"format": DEFAULTS_FORMAT, "names": np.array([*defaults], str)}
    for number, values in enumerate(defaults.values()):
        parts = values._asdict() if isinstance(values, Sparse) else {"values": values}
        packed |= {f"{part}{number}": array for part, array in parts.items()}
    return packed


def _stored_defaults(module: Any) -> dict[str, Values]:
    path = Path(module.__file__).with_name(f"{module.__name__.rpartition('.')[2]}.npz")
    if not path.exists():
        return {}
    with np.load(path) as file:
        if file["format"] > DEFAULTS_FORMAT:
            raise ModelError(f"{path} is from a later symgen than its module. Generate both again.")
        return {
            str(name): file[f"values{n}"]
            if f"values{n}" in file
            else Sparse(tuple(file[f"shape{n}"].tolist()), file[f"places{n}"], file[f"entries{n}"])
            for n, name in enumerate(file["names"])
        }


def launch_families(
    workers: Any, module: Any, settings: Settings, initial: Any, parameters: Any
) -> tuple[ArrayRunner, np.ndarray, tuple[float, ...]]:
    stored = _stored_defaults(module)
    given = _by_base(parameters, [*module.DEFAULT_PARAMETERS, *module.ARRAYS], "parameter")
    numbers = {
        name: real_number(given[name], f"the parameter {name!r}") if name in given else default
        for name, default in module.DEFAULT_PARAMETERS.items()
    }
    values = complete(numbers, "value for the parameter", "parameters")
    arrays = _filled(module.ARRAYS, given, stored, "parameters")
    changed = {
        name for name, x in given.items() if name in arrays or x != module.DEFAULT_PARAMETERS[name]
    }
    if initial is not None and not hasattr(initial, "keys"):
        ends = np.cumsum([math.prod(shape) for shape in module.SHAPES.values()])
        parts = np.split(dense(checked_array(initial, (int(ends[-1]),), "the start")), ends[:-1])
        initial = {n: x.reshape(s) for (n, s), x in zip(module.SHAPES.items(), parts, strict=True)}
    initial = _by_base(initial, module.SHAPES, "variable")
    for name, uses in module.START_USES.items():
        if name not in initial and (used := changed.intersection(uses)):
            raise ModelError(
                f"The default start of {name!r} depends on {min(used)!r}, and was computed for its "
                "default. Give the start, in `initial`."
            )
    start = _filled(module.SHAPES, initial, stored, "initial")
    for name, declared in module.DECLARED:
        value: Any = {**numbers, **arrays, **start}[name]
        check_declared(name, declared, np.atleast_1d(dense(value)), name not in start)
    sizes = Sizes._make(module.SIZES)
    sizes = sizes._replace(uses=tuple(map(Use._make, sizes.uses)))
    threads = (os.cpu_count() or 1) if workers is None else whole(workers, "number of workers")
    kernel = ArrayRunner(module, settings, sizes, arrays, threads)
    return kernel, np.concatenate([dense(x).ravel() for x in start.values()]), values


def _by_base(given: Any, names: Any, kind: str) -> dict[str, Any]:
    if given is not None and not hasattr(given, "keys"):
        raise ModelError(f"Expected a mapping from each {kind} to its value.")
    named = {str(getattr(key, "name", key)): x for key, x in dict(given or {}).items()}
    for name in named.keys() - {*names}:
        raise ModelError(f"The model has no {kind} {name!r}. It has {tuple(names)}.")
    return named


def _filled(shapes: Any, given: Any, stored: dict[str, Values], keyword: str) -> dict[str, Values]:
    for name, shape in shapes.items():
        if name not in given and not (name in stored and stored[name].shape == shape):
            raise ModelError(
                f"There are no values for {name!r}. Give them, of shape {shape}, in `{keyword}`."
            )
    return {
        name: checked_array(given[name], shape, repr(name)) if name in given else stored[name]
        for name, shape in shapes.items()
    }

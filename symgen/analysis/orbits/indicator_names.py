"""The names of the fast indicators, what each asks of the kernel, and where its rows have it."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from symgen.equations import Model
from symgen.errors import ModelError, did_you_mean
from symgen.text import brief

OF_GROWTH = ("megno", "fli")  # these follow one vector's length, within each step


def kernel_for(model: Model, names: Sequence[Any]) -> tuple[str, int]:
    """The method, and the number of deviation vectors, that give all of `names` in one run."""
    count = max(vectors_of(model, name) for name in names)
    return "growth" if any(name in OF_GROWTH for name in names) else "alignment", count


def indicator_in(rows: np.ndarray, name: str) -> np.ndarray:
    """One indicator's value in each row."""
    if name in OF_GROWTH:
        return rows[name].copy()
    logs = rows["log_sali"] if name == "sali" else rows["log_gali"][..., int(name[4:]) - 1]
    return np.asarray(np.exp(logs))


def vectors_of(model: Model, name: Any) -> int:
    text = name if isinstance(name, str) else ""
    if text in OF_GROWTH:
        return 1
    order = re.fullmatch(r"gali([2-9]|[1-9][0-9]{1,8})", text)
    if not (order or text == "sali"):
        orders = (f"gali{k}" for k in range(2, model.perturbed + 1))
        guess = did_you_mean(text, ["sali", *orders, *OF_GROWTH])
        raise ModelError(f"There is no indicator {brief(name)}.{guess} {_choice(model)}")
    count = int(order[1]) if order else 2
    if count > model.perturbed:
        variables = "1 variable" if model.perturbed == 1 else f"{model.perturbed} variables"
        raise ModelError(
            f"The indicator {name!r} needs {count} independent deviation vectors, and this model "
            f"perturbs only {variables}. {_choice(model)}"
        )
    return count


def _choice(model: Model) -> str:
    size = model.perturbed
    aligning = {1: "", 2: "'sali', 'gali2', "}.get(size, f"'sali', 'gali2' to 'gali{size}', ")
    return f"Choose {aligning}'megno' or 'fli'."

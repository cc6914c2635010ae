"""The inequalities of --until, such as "x^2 + y^2 > 400"."""

from collections.abc import Sequence
from typing import Any

from symgen.analysis.orbits.until import BARE_NAME
from symgen.equations.model import Model
from symgen.equations.parsing import parse_in
from symgen.errors import ModelError

CURE = 'Write inequalities in the model\'s names, such as "x^2 + y^2 > 400 or z < 0".'


def parse_conditions(model: Model, texts: Sequence[str]) -> dict[str, Any] | None:
    """Each is NAME:CONDITION, or a bare condition. One bare one is "until", several themselves."""
    found = {}
    for text in texts:
        name, _, condition = text.rpartition(":")
        name = name.strip() or (BARE_NAME if len(texts) == 1 else condition.strip())
        if name in found:
            raise ModelError(f"--until has the name {name!r} twice. Give each its own.")
        found[name] = parse_in(model, condition, "the condition", CURE)
    return found or None

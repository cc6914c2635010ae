"""The errors symgen raises. Each message gives the cause, then the cure."""

import sys
import warnings
from collections.abc import Iterable
from typing import Any


class SymgenError(Exception):
    """Base of every error that symgen raises on purpose."""


class ModelError(SymgenError, ValueError):
    """The model, or an argument given with it, cannot be used."""


class BuildError(SymgenError):
    """A generated module could not be compiled or loaded."""


class IntegrationError(SymgenError):
    """An orbit could not be followed to its end.

    `time` is how far it got, `cause` a short word for what stopped it, and `partial` the result
    up to there, or None if there is none yet.
    """

    def __init__(self, message: str, time: float, cause: str, partial: Any = None) -> None:
        super().__init__(message)
        self.time = time
        self.cause = cause
        self.partial = partial

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.time, self.cause, self.partial)


def warn(message: str) -> None:
    """Warn at the user's own call, so that Python shows each call's warning, and with its line."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("symgen."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def did_you_mean(text: str, names: Iterable[str], cutoff: float = 0.6) -> str:
    """A sentence, after a space, that suggests the nearest of `names`; empty if none is near."""
    from difflib import get_close_matches

    by_lower_case = {name.lower(): name for name in names}
    nearest = get_close_matches(text.lower(), by_lower_case, n=1, cutoff=cutoff)
    return f" Did you mean {by_lower_case[nearest[0]]!r}?" if nearest else ""


def check_format(what: str, found: object, known: int) -> None:
    """Refuse something stored in a later format than `known`, or in none."""
    if found not in range(1, known + 1):
        cure = "Upgrade symgen to open it" if isinstance(found, int) else "It may be damaged"
        raise ModelError(
            f"{what} has format {found!r}, and this symgen reads up to format {known}. {cure}."
        )

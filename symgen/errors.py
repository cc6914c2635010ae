"""The errors symgen raises. Each message gives the cause, then the cure."""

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

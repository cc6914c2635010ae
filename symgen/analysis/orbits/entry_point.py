"""What every function that users call does first, for the kinds of model that need it."""

from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import Any, TypeVar, cast

from symgen.equations.arrays.model import ArrayModel, NotForArrays
from symgen.equations.kinds import check_served
from symgen.errors import ModelError

F = TypeVar("F", bound=Callable[..., Any])


def entry_point(function: F) -> F:
    """Arrays among the `parameters` become the model's own, so that only numbers go further.

    A model with delays or noise is refused here, if the function does not serve it.
    """

    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        model: Any = arguments[0] if arguments else keywords.get("model")
        if not isinstance(model, ArrayModel):
            check_served(model, function.__name__)
            return function(*arguments, **keywords)
        from symgen.equations.arrays.values import with_arrays
        from symgen.equations.arrays.written_out import written_out

        keywords.pop("model", None)
        try:
            if "parameters" not in keywords:
                return function(model, *arguments[1:], **keywords)
            filled, numbers = with_arrays(model, keywords["parameters"])
            return function(filled, *arguments[1:], **keywords | {"parameters": numbers})
        except NotForArrays:
            twin = None
            with suppress(ModelError):
                twin = written_out(model) if model.was_written_out else None
            if twin is None:
                raise
        return function(twin, *arguments[1:], **keywords)

    return cast(F, call)

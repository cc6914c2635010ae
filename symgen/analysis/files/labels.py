"""Labels: columns of text that travel with a table's points, and take no part in the run."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from typing import TYPE_CHECKING, Any

import numpy as np

from symgen.errors import ModelError
from symgen.text import brief, listing, plain_text

if TYPE_CHECKING:
    from xarray import Dataset

TEXTS = ("verdict", "stopped_by")  # a sweep's own, which a CSV file has beside the labels


def label_names(labels: Any, names: Iterable[str]) -> tuple[str, ...]:
    """Check the argument `labels`, for a model that has these `names`."""
    if labels is None:
        return ()
    many = isinstance(labels, Iterable) and not isinstance(labels, str)
    given = list(labels) if many else [labels]
    if not all(isinstance(name, str) and name.strip() for name in given):
        raise ModelError(f"A label must be the name of a column, but got {brief(labels)}.")
    if ours := set(given).intersection(names):
        raise ModelError(
            f"{min(ours)!r} is a name in the model, so it cannot be a label. Rename the column."
        )
    return tuple(dict.fromkeys(map(str, given)))


def cure_for(column: str, names: Sequence[str]) -> str:
    """What to do about a column that is none of the model's `names`."""
    column = column[:60]
    by_case = {name.casefold(): name for name in names}
    near = get_close_matches(column.casefold(), by_case, n=1)
    known = f"The nearest name is {by_case[near[0]]!r}" if near else f"It has: {listing(names)}"
    word = column if column.isidentifier() else f'"{plain_text(column)}"'
    return (
        f"{known}. Rename or remove the column, or carry it along as a label: with "
        f"labels=[{column!r}] in Python, or --label {word} in the command."
    )


def label_texts(name: str, values: Any) -> np.ndarray:
    """Each value as text, and a missing one as empty text."""
    import xarray as xr

    cells = np.fromiter(values, object)
    missing = xr.Variable("point", cells).isnull().values
    texts = np.array(["" if gap else str(c) for c, gap in zip(cells, missing, strict=True)], object)
    for row, text in enumerate(texts, 1):
        # Learnt now, since no file would take it once the sweep has run.
        if not text.isprintable() and any(c == "\0" or "\ud800" <= c <= "\udfff" for c in text):
            raise ModelError(f"Value {row} of {name!r} is not valid text: {brief(text)}. Mend it.")
    return texts


def labels_of(result: Dataset) -> list[str]:
    return [str(name) for name, values in result.coords.items() if values.dtype.kind in "OU"]

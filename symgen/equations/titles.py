"""What a table or a picture calls its model."""

from symgen.equations.model import DEFAULT_NAME


def shown_name(name: str) -> str:
    """Empty for a model that was given no name."""
    own = name.removeprefix(f"{DEFAULT_NAME}, ")
    return "" if own == DEFAULT_NAME else own

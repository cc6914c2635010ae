"""Users' text, made safe and short for a message, a terminal or a notebook."""

import html
from collections.abc import Iterable
from typing import Any

SHOWN_ITEMS = 12


def plain_text(text: str) -> str:
    """Return `text` on one line, with control characters spelled out."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def brief(value: object, width: int = 80) -> str:
    """Return at most `width` printable characters that describe `value`, for a message."""
    try:
        text = plain_text(repr(value))
    except (ValueError, RecursionError):  # an integer of thousands of digits, or deep nesting
        return f"a very large {type(value).__name__}"
    return text if len(text) <= width else text[: width - 3] + "..."


def listing(items: Any) -> str:
    """Join strings with commas, counting those that would make the line too long."""
    texts = [plain_text(item) for item in items]
    hidden = len(texts) - SHOWN_ITEMS
    return ", ".join(texts[:SHOWN_ITEMS]) + (f" and {hidden} more" if hidden > 0 else "")


def html_text(text: str) -> str:
    """Escaped, with each dollar in an element of its own, where MathJax finds no pair."""
    return html.escape(text).replace("$", "<span>$</span>")


def either(names: Iterable[str]) -> str:
    *others, last = map(repr, names)
    return f"{', '.join(others)} or {last}" if others else last

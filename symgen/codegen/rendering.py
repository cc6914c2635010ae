"""The Jinja environment, and the filters that the templates use."""

import textwrap
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import jinja2

from symgen.codegen.recipe import TEMPLATES

COLUMNS = 100


def render(template: str, **records: object) -> str:
    """For a model of families, a file under arrays/ takes the place of the one with its path."""
    folders = (TEMPLATES / "arrays", TEMPLATES) if records.get("arrays") else (TEMPLATES,)
    return _environment(folders).get_template(template).render(records)


@cache
def _environment(folders: tuple[Path, ...]) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(folders),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {
        "ascii": ascii,
        "body": lambda lines: textwrap.indent("\n".join(lines or ["pass"]), "    ").lstrip(),
        "member": lambda field, layout: layout.member(field),
        "padded": lambda row, length: [*map(float, row), *[0] * (length - len(row))],
        "numbered_nonzero": lambda row: [(i, float(x)) for i, x in enumerate(row) if x],
        "split_lines": str.splitlines,
        "wrapped": _wrapped,
    }
    environment.globals |= {
        "c_source": lambda name: (TEMPLATES / "c" / name).read_text(encoding="ascii").rstrip(),
        "section": lambda title: f"# ---- {title} ".ljust(COLUMNS, "-"),
    }
    return environment


def _wrapped(items: Sequence[object]) -> str:
    """A list literal, over several lines if it is long."""
    text = ", ".join(map(str, items))
    if len(text) < COLUMNS // 2:
        return f"[{text}]"
    lines = [""]
    for item in map(str, items):
        if len(lines[-1]) + len(item) > COLUMNS - 6:
            lines.append("")
        lines[-1] += f"{item}, "
    return "[\n" + textwrap.indent("\n".join(map(str.rstrip, lines)), "    ") + "\n]"

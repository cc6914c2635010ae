"""Plain and typeset forms of names, expressions and models, in which users' text stays text."""

import html
import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import sympy as sp
from sympy.printing.latex import LatexPrinter, greek_letters_set

if TYPE_CHECKING:
    from symgen.equations.model import Model

SHOWN_ITEMS = 12
SHOWN_CHARACTERS = 240
SHOWN_LATEX_CHARACTERS = 3000

# For math mode, where LaTeX, MathJax and matplotlib agree. Braces keep "<" from opening a tag.
LATEX_ESCAPES = str.maketrans(
    {character: "\\" + character for character in "_{}%$ "}
    | {"#": r"\text{\#}", "&": r"\text{\&}", "`": r"\text{`}", '"': "{''}"}
    | {character: "{" + character + "}" for character in "<>'[]"}
    | {"\\": r"\backslash{}", "^": r"{\wedge}", "~": r"{\sim}"}
)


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


def latex_text(text: str) -> str:
    """Return math-mode LaTeX that shows `text` literally."""
    return r"\mathrm{" + plain_text(text).translate(LATEX_ESCAPES) + "}"


def latex_name(name: str) -> str:
    """Typeset a symbol's name: Greek letters, subscripts and velocities as such, else as text."""
    if name.endswith("_dot") and name != "_dot":
        return r"\dot{" + latex_name(name.removesuffix("_dot")) + "}"
    if indexed := re.fullmatch(r"([A-Za-z]+)\[([0-9, -]+)\]", name):
        return "{" + latex_name(indexed[1]) + "}_{" + indexed[2] + "}"
    greek = re.fullmatch(r"\\([A-Za-z]+)(?:(_[A-Za-z0-9])|_\{([A-Za-z0-9]+)\})?", name)
    if greek and greek[1].lower() in greek_letters_set:
        return latex_name(re.sub(r"[\\{}]", "", name))
    if re.fullmatch(r"[A-Za-z][A-Za-z0-9]*(_[A-Za-z0-9]+)*", name):
        return str(sp.latex(sp.Symbol(name)))
    return latex_text(name)


class _SafeLatexPrinter(LatexPrinter):
    # sympy copies names into its output unchanged; symbols and functions both pass through here.
    def _deal_with_super_sub(self, string: str, style: str = "plain") -> str:
        return latex_name(string)


def latex(expression: Any) -> str:
    """Typeset an expression or matrix as `sympy.latex` does, but with names escaped."""
    return str(_SafeLatexPrinter().doprint(expression))


def plain(expression: Any) -> str:
    """Print an expression on one line, with control characters in names spelled out."""
    return plain_text(sp.sstr(expression, full_prec=False))


def left_sides(model: "Model", rate_of: Callable[[str], str]) -> list[str]:
    """What each of a model's rates gives, in words. `rate_of(name)` writes a derivative."""
    sides = [f"next {name}" if model.discrete else rate_of(name) for name in model.state_names]
    if model.mass is not None:
        count = model.mass.rows
        sides[count : 2 * count] = [f"(mass * accelerations)[{i}]" for i in range(count)]
    return sides


def model_text(model: "Model") -> str:
    """Return a model's equations and defaults, shortened to fit a screen."""
    lines = [f"Model {model.name!r}"]
    for index, left in enumerate(left_sides(model, "{}'".format)[:SHOWN_ITEMS]):
        right = plain(model.rates[index])
        if len(right) > SHOWN_CHARACTERS:
            right = right[:SHOWN_CHARACTERS] + " ..."
        lines.append(f"  {plain_text(left)} = {right}")
    if len(model.state) > SHOWN_ITEMS:
        lines.append(f"  and {len(model.state) - SHOWN_ITEMS} more equations")
    for label, pairs in _details(model):
        items = (plain(s) if value is None else f"{s} = {plain(value)}" for s, value in pairs)
        lines.append(f"  {label}: {listing(items)}")
    return "\n".join(lines)


def model_latex(model: "Model") -> str:
    """Return the typeset counterpart of `model_text`, for math mode."""
    rows = ["&" + latex_text(model.name)]
    for index, name in enumerate(model.state_names[:SHOWN_ITEMS]):
        if row := _mass_row(model, index):
            left = rf"(M \ddot{{q}})_{{{row - 1}}}"
        elif model.discrete:
            left = latex_name(name)
        else:
            left = rf"\frac{{d}}{{d {latex(model.time)}}} {latex_name(name)}"
        right = latex(model.rates[index])
        relation = r"\mapsto" if model.discrete else "="
        rows.append(
            f"{left} &{relation} " + (right if len(right) <= SHOWN_LATEX_CHARACTERS else r"\ldots")
        )
    if len(model.state) > SHOWN_ITEMS:
        rows.append(r"&\vdots")
    for label, pairs in _details(model):
        items = [
            latex(s) if value is None else f"{latex(s)} = {latex(value)}" for s, value in pairs
        ]
        shown = items[:SHOWN_ITEMS] + [r"\ldots"] * (len(items) > SHOWN_ITEMS)
        rows.append(rf"&\text{{{label}: }} " + r",\ ".join(shown))
    return r"\begin{aligned}" + r" \\ ".join(rows) + r"\end{aligned}"


def _mass_row(model: "Model", index: int) -> int:
    """Return the row of the mass matrix, from 1, whose force is rate `index`; else 0."""
    count = model.perturbed // 2
    return index - count + 1 if model.mass is not None and count <= index < 2 * count else 0


def _details(model: "Model") -> list[tuple[str, list[tuple[Any, Any]]]]:
    details = {
        "parameters": list(zip(model.parameters, model.parameter_defaults, strict=True)),
        "start": [
            (symbol, value)
            for symbol, value in zip(model.state, model.initial_defaults, strict=True)
            if value is not None
        ],
        "drive": [(symbol, None) for symbol in model.state[model.perturbed :]],
        "angles": [(model.state[index], None) for index in model.angles],
        "period": [] if model.period is None else [(model.period, None)],
    }
    return [(label, pairs) for label, pairs in details.items() if pairs]

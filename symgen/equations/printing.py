"""Plain and typeset forms of names and expressions, in which users' text stays text."""

import re
from typing import Any

import sympy as sp
from sympy.printing.conventions import split_super_sub
from sympy.printing.latex import (
    LatexPrinter,
    greek_letters_set,
    other_symbols,
    tex_greek_dictionary,
    translate,
)

from symgen.text import plain_text

SHOWN_CHARACTERS = 240
SHOWN_LATEX_CHARACTERS = 3000

# For math mode, where LaTeX, MathJax and matplotlib agree. Braces keep "<" from opening a tag.
LATEX_ESCAPES = str.maketrans(
    {character: "\\" + character for character in "_{}%$ "}
    | {"#": r"\text{\#}", "&": r"\text{\&}", "`": r"\text{`}", '"': "{''}"}
    | {character: "{" + character + "}" for character in "<>'[]"}
    | {"\\": r"\backslash{}", "^": r"{\wedge}", "~": r"{\sim}"}
)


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
        stem, above, below = split_super_sub(name)
        scripts = (
            mark + "{" + " ".join(map(_letter, words)) + "}"
            for mark, words in (("^", above), ("_", below))
            if words
        )
        return _letter(stem) + "".join(scripts)
    return latex_text(name)


def _letter(word: str) -> str:
    """Only whole words: sympy takes an ending such as the "cal" of "local" for a style."""
    is_letter = word.lower() in greek_letters_set or word in {*other_symbols, *tex_greek_dictionary}
    return str(translate(word)) if is_letter else word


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

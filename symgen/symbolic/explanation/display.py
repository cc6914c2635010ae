"""Lay out a derivation's sections, as text for a terminal and as LaTeX."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from textwrap import fill

import sympy as sp

from symgen.equations import printing
from symgen.equations.model import Model
from symgen.equations.printing import latex, latex_text, plain
from symgen.text import SHOWN_ITEMS, listing

WIDTH = 100
CUT = " ..."
LARGEST_GRID = 8  # rows; a larger matrix is listed by its non-zero entries
WIDEST_TYPESET_GRID = 160  # characters of its plain form


@dataclass(frozen=True)
class Equation:
    """`left` is a symbol or a time derivative of one; `right` is an expression or a matrix."""

    left: sp.Expr
    right: sp.Expr | sp.MatrixBase


class Remark:
    """One line of our own prose. Each {} shows an expression, or a tuple of them."""

    def __init__(self, prose: str, *shown: sp.Expr | tuple[sp.Expr, ...]) -> None:
        self.prose, self.shown = prose, shown


@dataclass(frozen=True)
class Section:
    title: str
    lines: Sequence[Equation | Remark]


class Explained:
    """A model's derivation, which prints as text in a terminal and is typeset in a notebook."""

    model: Model

    def _sections(self) -> list[Section]:
        raise NotImplementedError

    def latex(self) -> str:
        """The whole derivation, as an amsmath `aligned` environment for math mode."""
        return as_latex(self.model.name, self._sections(), whole=True)

    def __repr__(self) -> str:
        return as_text(self.model.name, self._sections())

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {as_latex(self.model.name, self._sections(), whole=False)}$"


def as_text(name: str, sections: Sequence[Section]) -> str:
    """Shortened to suit a screen."""
    lines = [f"Derivation for {name!r}"]
    for section in sections:
        lines += ["", section.title]
        for line in section.lines:
            lines += [_remark_text(line)] if isinstance(line, Remark) else _equation_text(line)
    if any(line.endswith((CUT, "not zero)")) for line in lines):
        lines += ["", "What is shortened here is whole in the attributes and in .latex()."]
    return "\n".join(lines)


def as_latex(name: str, sections: Sequence[Section], *, whole: bool) -> str:
    """For math mode. Unless `whole`, what would swamp a notebook is left out."""
    rows = [r"&\text{Derivation for }" + latex_text(name)]
    for section in sections:
        rows[-1] += r" \\[1.5ex]" + "\n" + rf"&\textbf{{{section.title}}}"
        for line in section.lines:
            rows += (
                [_remark_latex(line)] if isinstance(line, Remark) else _equation_latex(line, whole)
            )
    return "\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}"


def _remark_text(remark: Remark) -> str:
    shown = (listing(map(plain, x)) if isinstance(x, tuple) else plain(x) for x in remark.shown)
    return _wrapped(remark.prose.format(*shown), hanging=2)


def _remark_latex(remark: Remark) -> str:
    def typeset(shown: sp.Expr | tuple[sp.Expr, ...]) -> str:
        items = shown if isinstance(shown, tuple) else (shown,)
        return ", ".join(map(latex, items[:SHOWN_ITEMS])) + r", \ldots" * (len(items) > SHOWN_ITEMS)

    prose = remark.prose.format(*("}" + typeset(x) + r"\text{" for x in remark.shown))
    return rf"&\text{{{prose}}}".replace(r"\text{}", "")


def _equation_text(equation: Equation) -> Iterator[str]:
    left, right = equation.left, equation.right
    if isinstance(left, sp.Derivative):
        name = plain(left.expr) + "'" * left.derivative_count
    else:
        name = plain(left)
    if not right.is_Matrix:
        yield _assignment(name, right)
    elif grid := _grid(right, WIDTH - len(f"  {name} = ")):
        yield f"  {name} = " + f"\n  {' ' * len(name)}   ".join(grid)
    else:
        entries, hidden = _entries(right, whole=False)
        yield from (_assignment(f"{name}[{i}, {j}]", entry) for (i, j), entry in entries)
        yield f"  {_rest(right, hidden)}"


def _equation_latex(equation: Equation, whole: bool) -> Iterator[str]:
    def typeset(expression: sp.Expr) -> str:
        text = latex(expression)
        return text if whole or len(text) <= printing.SHOWN_LATEX_CHARACTERS else r"\ldots"

    name, right = latex(equation.left), equation.right
    if not right.is_Matrix or _grid(right, WIDEST_TYPESET_GRID):
        yield f"{name} &= {typeset(right)}"
    else:
        entries, hidden = _entries(right, whole)
        yield from (f"{{{name}}}_{{{i},{j}}} &= {typeset(entry)}" for (i, j), entry in entries)
        yield rf"&\text{{{_rest(right, hidden)}}}"


def _assignment(name: str, expression: sp.Expr) -> str:
    text = plain(expression)
    if len(text) > printing.SHOWN_CHARACTERS:
        text = text[: printing.SHOWN_CHARACTERS] + CUT
    return _wrapped(f"{name} = {text}", hanging=len(name) + 5)


def _wrapped(text: str, hanging: int) -> str:
    return fill(
        text,
        WIDTH,
        initial_indent="  ",
        subsequent_indent=" " * hanging,
        break_on_hyphens=False,
        break_long_words=False,
    )


def _grid(matrix: sp.MatrixBase, width: int) -> list[str]:
    """The rows in aligned columns, or none if they would not fit."""
    if matrix.rows > LARGEST_GRID:
        return []
    cells = [[plain(entry) for entry in row] for row in matrix.tolist()]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    rows = ["[ " + "   ".join(map(str.rjust, row, widths)) + " ]" for row in cells]
    return rows if len(rows[0]) <= width else []


def _entries(matrix: sp.MatrixBase, whole: bool) -> tuple[list, int]:
    """The non-zero entries to show, by place, and how many are left out."""
    entries = sorted(matrix.todok().items())
    shown = entries if whole or matrix.rows <= LARGEST_GRID else entries[:SHOWN_ITEMS]
    return shown, len(entries) - len(shown)


def _rest(matrix: sp.MatrixBase, hidden: int) -> str:
    others = f"{hidden} more entries are not zero" if hidden else "any other entry is zero"
    return f"({matrix.rows} by {matrix.cols}, counted from 0; {others})"

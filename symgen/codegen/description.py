"""The docstring of a generated module: the model, then the method's equations."""

import textwrap
from collections.abc import Iterable, Iterator, Mapping

import sympy as sp
from sympy.printing.str import StrPrinter

from symgen.codegen.system import System
from symgen.equations.display import left_sides

COLUMNS = 100
MOST_EQUATIONS = 40
LARGEST_EXPRESSION = 400  # in operations; the code below the docstring has it all


class _Printer(StrPrinter):
    """Prints the method's symbols as they are, and the model's as `renamed` has them."""

    def __init__(self, renamed: Mapping[sp.Symbol, str]) -> None:
        super().__init__({"full_prec": False})
        self.renamed = renamed

    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        return self.renamed.get(symbol, symbol.name)

    _print_Dummy = _print_Symbol

    def _print_Derivative(self, rate: sp.Derivative) -> str:
        return f"d{self._print(rate.expr)}/dt"


def describe(system: System, title: str) -> list[str]:
    """Lines of ASCII that can stand inside triple quotes, whatever the user's names hold."""
    model = system.model
    ours = {symbol.name for side, *_ in system.shown for symbol in side.atoms(sp.Dummy)}
    renamed = {
        symbol: f"{symbol.name}_"
        for symbol in (model.time, *model.state, *model.parameters)
        if symbol.name in ours
    }
    printer = _Printer(renamed)
    derived = [
        (f"{note:6}" * bool(note) + printer.doprint(side), value)
        for side, value, note in system.shown
    ]
    derived += [
        (f"a[{i + 1}, {j + 1}]", value) for (i, j), value in (system.jacobian or {}).items()
    ]
    lines = [
        title,
        "",
        *_equations(
            zip(left_sides(model, "d{}/dt".format), model.rates, strict=True), _Printer({})
        ),
        "",
        *textwrap.wrap(system.summary, COLUMNS),
        *(["", *_equations(derived, printer)] if derived else []),
        *[""] * bool(renamed),
        *(f"From here on, the model's own {old} is {new}." for old, new in renamed.items()),
    ]
    return [
        line.encode("unicode_escape").decode().replace("\\", "\\\\").replace('"', "'")
        for line in lines
    ]


def _equations(equations: Iterable[tuple[str, sp.Expr]], printer: StrPrinter) -> Iterator[str]:
    for index, (side, value) in enumerate(equations):
        if index == MOST_EQUATIONS:
            yield "    ..."
            return
        nodes = zip(range(LARGEST_EXPRESSION + 1), sp.preorder_traversal(value), strict=False)
        text = printer.doprint(value) if len(list(nodes)) <= LARGEST_EXPRESSION else "..."
        yield from textwrap.wrap(
            f"{side} = {text}", COLUMNS, initial_indent=" " * 4, subsequent_indent=" " * 8
        )

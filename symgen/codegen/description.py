"""The docstring of a generated module: the model, then the method's equations."""

import textwrap
from collections.abc import Iterable, Iterator

import sympy as sp
from sympy.printing.str import StrPrinter

from symgen.codegen.system import System
from symgen.equations.display import left_sides

COLUMNS = 100
MOST_EQUATIONS = 40
LARGEST_EXPRESSION = 400  # in operations; the code below the docstring has it all


class _Printer(StrPrinter):
    """Prints the method's symbols without an underscore, unless the model has one of that name."""

    def __init__(self, taken: set[str]) -> None:
        super().__init__({"full_prec": False})
        self.taken = taken

    def _print_Dummy(self, symbol: sp.Dummy) -> str:
        return str(symbol.name) + "_" * (symbol.name in self.taken)

    def _print_Derivative(self, rate: sp.Derivative) -> str:
        return f"d{self._print(rate.expr)}/dt"


def describe(system: System, title: str) -> list[str]:
    """Lines of ASCII that can stand inside triple quotes, whatever the user's names hold."""
    model = system.model
    printer = _Printer({*model.state_names, *model.parameter_names, model.time.name})
    sides = left_sides(model, "d{}/dt".format)
    derived = [(printer.doprint(side), value) for side, value in system.shown]
    derived += [
        (f"a[{i + 1}, {j + 1}]", value) for (i, j), value in (system.jacobian or {}).items()
    ]
    lines = [
        title,
        "",
        *_equations(zip(sides, model.rates, strict=True), printer),
        "",
        *textwrap.wrap(system.summary, COLUMNS),
        *(["", *_equations(derived, printer)] if derived else []),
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

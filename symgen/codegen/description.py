"""The docstring of a generated module: the model, then the method's equations."""

import textwrap
from collections.abc import Iterable, Iterator, Mapping

import sympy as sp
from sympy.printing.str import StrPrinter

from symgen.codegen.system import System
from symgen.equations import Model
from symgen.equations.display import left_sides
from symgen.symbolic.hybrid import Hybrid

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


def describe(model: Model, system: System, title: str, hybrid: Hybrid) -> list[str]:
    """Lines of ASCII that can stand inside triple quotes, whatever the user's names hold."""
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
    surfaces = _surfaces(hybrid)
    switches = ["", "Each side is the sign of a guard, and is held between events:", ""]
    return [*map(_escaped, lines), *switches * bool(surfaces), *(f"    {s}" for s in surfaces)]


def describe_arrays(model: Model, system: System, title: str | None) -> list[str]:
    """Only a module of one size, which has a `title`, shows the equations: they hold that size."""
    equations = _equations(
        zip(left_sides(model, "d{}/dt".format), model.rates, strict=True), _Printer({})
    )
    lines = [title, "", *equations] if title else ["A Lyapunov kernel for any number of sites."]
    return [*map(_escaped, [*lines, "", *textwrap.wrap(system.summary, COLUMNS)])]


def _surfaces(hybrid: Hybrid) -> list[str]:
    printer = _Printer({})
    lines: list[str] = []
    for surface in hybrid.surfaces[:MOST_EQUATIONS]:
        sides = [(surface.switch.side.name, sp.sign(surface.switch.guard, evaluate=False))]
        changes = surface.reset.changes if surface.reset else ()
        sides += [(f"    there, {variable.name}", value) for variable, value in changes]
        lines += (_escaped(line[4:]) for line in _equations(sides, printer))
    return lines


def _escaped(line: str) -> str:
    return line.encode("unicode_escape").decode().replace("\\", "\\\\").replace('"', "'")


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

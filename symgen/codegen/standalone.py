"""The source of a module that carries its own names, defaults and `lyapunov` function."""

import keyword
import sys
from contextlib import suppress
from pathlib import Path

import sympy as sp
from sympy.printing.codeprinter import PrintMethodNotImplementedError
from sympy.printing.numpy import NumPyPrinter

from symgen.codegen import runtime
from symgen.codegen.names import identifier
from symgen.codegen.plan import Plan
from symgen.codegen.source import write_source
from symgen.equations import Model


def module_name(model: Model) -> str:
    """Importable, and never that of a module which the generated one would hide."""
    name = identifier(model.name, longest=100)
    taken = keyword.iskeyword(name) or name in {*sys.stdlib_module_names, "numpy", "symgen"}
    return f"{name}_model" if taken else name


def standalone_source(model: Model, plan: Plan, tol: float | None, step: float | None) -> str:
    front = {
        # Without its docstring, which speaks of the original.
        "runtime": Path(runtime.__file__).read_text(encoding="ascii").partition('"""\n\n')[2],
        "starts": [_start(model, default) for default in model.initial_defaults],
        "tol": tol,
        "step": step,
    }
    return write_source(model, plan, f"The Lyapunov exponents of {model.name}.", front)


def _start(model: Model, default: sp.Expr | None) -> str:
    """Python for a default start, in the parameters `p`. What numpy cannot compute has none."""
    if default is None:
        return "None"
    if default.is_number:
        return repr(float(default.evalf(30)))
    places = {symbol: sp.Symbol(f"p[{i}]") for i, symbol in enumerate(model.parameters)}
    printer = NumPyPrinter({"strict": True, "precision": 17})
    with suppress(PrintMethodNotImplementedError):
        code = printer.doprint(default.xreplace(places))
        if set(printer.module_imports) <= {"numpy"}:
            return str(code).replace("numpy.", "np.")
    return "None"

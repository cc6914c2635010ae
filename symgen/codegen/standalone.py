"""The source of a module that carries its own names, defaults and `lyapunov` function."""

import keyword
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

import sympy as sp
from sympy.printing.codeprinter import PrintMethodNotImplementedError
from sympy.printing.pycode import PythonCodePrinter

from symgen.codegen import runtime
from symgen.codegen.names import identifier
from symgen.codegen.plan import Plan
from symgen.codegen.source import write_source
from symgen.equations import Model
from symgen.equations.values import ASSUMPTIONS

# What a module of the same name would hide, from its user or from its own build.
LIBRARIES = {*sys.stdlib_module_names, "cpython", "cython", "libc", "numpy", "symgen", "sympy"}

# Each of sympy's assumptions, by what ASSUMPTIONS calls it, as a test of x in the module.
CONDITIONS = {
    "positive": "x > 0",
    "negative": "x < 0",
    "nonnegative": "x >= 0",
    "nonpositive": "x <= 0",
    "nonzero": "x != 0",
    "even": "x % 2 == 0",
    "odd": "x % 2 == 1",
    "an integer": "x % 1 == 0",
    "not an integer": "x % 1 != 0",
}


def module_name(model: Model) -> str:
    name = identifier(f"model {model.name}", longest=100).removeprefix("model_")
    if not name[:1].isalpha():
        return f"model_{name}"
    return f"{name}_model" if keyword.iskeyword(name) or name in LIBRARIES else name


def standalone_source(model: Model, plan: Plan, options: Mapping[str, object]) -> str:
    """`options` holds the default `tol` or `step`, and the limits on them."""
    front = {
        # Without its docstring, which speaks of the original.
        "runtime": Path(runtime.__file__).read_text(encoding="ascii").partition('"""\n\n')[2],
        "parameters": dict(zip(model.parameter_names, model.parameter_defaults, strict=True)),
        "starts": dict(zip(model.state_names, map(_start, model.initial_defaults), strict=True)),
        "declared": list(_declared(model)),
        **options,
    }
    return write_source(model, plan, f"The Lyapunov exponents of {model.name}.", front)


def _declared(model: Model) -> Iterator[tuple[str, str, str]]:
    """Each name with an assumption that sympy may have used, and the test of it."""
    originals = {ours.name: original for ours, original in model.originals}
    for name in (*model.parameter_names, *model.state_names):
        for (assumption, truth), (called, _) in ASSUMPTIONS.items():
            if getattr(originals[name], f"is_{assumption}") is truth:
                yield name, called, CONDITIONS[called]


class _StartPrinter(PythonCodePrinter):
    """Python's `math` goes by another name in the module, where `math` is C's."""

    def _module_format(self, fqn: str, register: bool = True) -> str:
        return str(super()._module_format(fqn, register)).replace("math.", "pymath.")

    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        return f"p[{symbol.name!a}]"

    def _print_Float(self, number: sp.Float) -> str:
        return repr(float(number))  # sympy would print 15 digits


def _start(default: sp.Expr | None) -> str:
    """Python for a default start. What `math` cannot compute, a Bessel function, has none."""
    if default is None:
        return "None"
    if default.is_number:
        return repr(float(default.evalf(30)))
    printer = _StartPrinter({"strict": True})
    with suppress(PrintMethodNotImplementedError):
        code = printer.doprint(default)
        if set(printer.module_imports) <= {"math"}:
            return f"lambda p: {code}"
    return "None"

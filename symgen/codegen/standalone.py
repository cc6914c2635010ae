"""The front of a module that is used without symgen: names, defaults, and a copy of `runtime`."""

import ast
import keyword
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import sympy as sp
from sympy.printing.codeprinter import PrintMethodNotImplementedError
from sympy.printing.pycode import PythonCodePrinter

from symgen.codegen.names import identifier
from symgen.equations import Model
from symgen.equations.values import declarations
from symgen.runtime.settings import Settings

# What `runtime.standalone` needs, each after what it imports.
RUNTIME = (
    "text",
    "runtime/statuses",
    "runtime/checks",
    "runtime/settings",
    "runtime/records",
    "runtime/history",
    "runtime/stopping",
    "runtime/estimates",
    "runtime/verdicts",
    "runtime/notes",
    "runtime/standalone",
)

# What a module of the same name would hide, from its user or from its own build.
LIBRARIES = {*sys.stdlib_module_names, "cpython", "cython", "libc", "numpy", "symgen", "sympy"}


@dataclass(frozen=True)
class ArrayFront:
    shapes: dict[str, tuple[int, ...]]  # of the array parameters
    state: dict[str, tuple[int, ...]]
    start_uses: dict[str, list[str]]  # the parameters in each family's default start
    sizes: tuple[object, ...]  # a `Sizes`, in plain values


@dataclass(frozen=True)
class Front:
    title: str
    parameters: dict[str, float | None]
    starts: dict[str, str]  # as Python
    declared: list[tuple[str, str]]  # each name with an assumption that sympy may have used
    stepping: dict[str, float]  # the keyword `tol` or `step` with its default; none for a map
    max_step: float | None
    until: list[str]  # the names of its conditions
    runtime: str
    arrays: ArrayFront | None = None


def module_name(model: Model) -> str:
    name = identifier(f"model {model.name}", longest=100).removeprefix("model_")
    if not name[:1].isalpha():
        return f"model_{name}"
    return f"{name}_model" if keyword.iskeyword(name) or name in LIBRARIES else name


def front_of(model: Model, settings: Settings) -> Front:
    names = [variable.name for variable in model.state]
    stepping = {"tol": settings.tol} if settings.tol else {"step": settings.step or 1.0}
    return Front(
        f"The Lyapunov exponents of {model.name}.",
        dict(zip(model.parameter_names, model.parameter_defaults, strict=True)),
        dict(zip(names, map(_start, model.initial_defaults), strict=True)),
        list(declarations(model, (*model.parameter_names, *names))),
        {} if model.discrete else stepping,
        settings.max_step,
        [name for name, _ in settings.until],
        runtime_of(RUNTIME),
    )


def runtime_of(modules: tuple[str, ...]) -> str:
    """Those modules as one, with their imports gathered at the top."""
    imports: dict[str, None] = {}
    bodies = []
    for name in modules:
        text = Path(__file__).parents[1].joinpath(f"{name}.py").read_text(encoding="ascii")
        heading = [*_heading(ast.parse(text))]
        lines = (ast.unparse(node) for node in heading[1:])
        imports |= dict.fromkeys(line for line in lines if not line.startswith("from symgen"))
        body = text.splitlines()[heading[-1].end_lineno :]
        bodies.append("\n".join(body).strip())
    return "\n\n\n".join(["\n".join([*sorted(imports), "", "ModelError = ValueError"]), *bodies])


def _heading(module: ast.Module) -> Iterator[ast.stmt]:
    """The docstring and the imports."""
    return (
        node for node in module.body if isinstance(node, ast.Expr | ast.Import | ast.ImportFrom)
    )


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

"""A copy of the user's function in which numpy and math make room for stand-ins.

numpy.zeros(3) holds floats alone, and math.sin takes nothing else. The original is not touched.
"""

import builtins
import functools
import math
import sys
import types
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from symgen.equations.tracing.values import ARRAY_FUNCTIONS, apply, extreme, is_traced, traced

_LIBRARIES = {"numpy", "scipy", "sympy", "symgen", *sys.stdlib_module_names}
_BLANKS = ("zeros", "ones", "empty", "full", "zeros_like", "ones_like", "empty_like", "full_like")
_UFUNC_OF = {"pow": "power", "lgamma": "gammaln", "atan2": "arctan2"} | {
    f"a{name}": f"arc{name}" for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")
}
_BUILTINS = vars(builtins) | {"max": extreme("maximum", max), "min": extreme("minimum", min)}


class _Module:
    def __init__(self, module: types.ModuleType) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        return adapted(getattr(self._module, name), {})


class _Ufunc:
    """numpy does not look for stand-ins inside a list."""

    def __init__(self, call: Any) -> None:
        self._call = call

    def __call__(self, *inputs: Any, **options: Any) -> Any:
        arrays = (
            traced(np.array(x, object)) if is_traced(x) and isinstance(x, list | tuple) else x
            for x in inputs
        )
        return self._call(*arrays, **options)

    def __getattr__(self, method: str) -> "_Ufunc":
        return _Ufunc(getattr(self._call, method))


def is_library(module: str | None) -> bool:
    return (module or "").partition(".")[0] in _LIBRARIES - {"__main__"}


def adapted(value: Any, done: dict[int, Any]) -> Any:
    """`done` has the functions that were copied, by the id of the original."""
    value = getattr(value, "py_func", value)  # under numba's decorator
    if isinstance(value, types.ModuleType):
        return _Module(value) if value in (np, np.linalg, math) else value
    if isinstance(value, functools.partial):
        return functools.partial(adapted(value.func, done), *value.args, **value.keywords)
    if isinstance(value, types.MethodType):
        return types.MethodType(adapted(value.__func__, done), value.__self__)
    if isinstance(value, np.ufunc):
        return _Ufunc(value)
    if not callable(value) or isinstance(value, type):
        return value
    module = getattr(value, "__module__", None)
    if module == "math":
        name = _UFUNC_OF.get(value.__name__, value.__name__)
        return lambda *x: apply(name, *x) if is_traced(x) else value(*x)
    if (module or "").startswith("numpy") and hasattr(value, "__name__"):
        return _of_numpy(value)
    if isinstance(value, types.FunctionType) and not is_library(module):
        return done.get(id(value)) or _copied(value, done)
    return value


def _of_numpy(function: Callable[..., Any]) -> Callable[..., Any]:
    def call(*arguments: Any, **options: Any) -> Any:
        if function.__name__ in _BLANKS:
            blank = function(*arguments, **options)
            if function.__name__.startswith("empty"):
                blank[...] = 0
            return traced(blank.astype(object)) if blank.dtype.kind in "fcO" else blank
        if is_traced(arguments):
            if function in ARRAY_FUNCTIONS:
                return ARRAY_FUNCTIONS[function](*arguments, **options)
            if function in (np.array, np.asarray):
                array = traced(function(arguments[0], object))
                dtype = arguments[1] if arguments[1:] else options.get("dtype")
                return array if dtype is None else array.astype(dtype)
        return traced(function(*arguments, **options))

    return call


def _copied(function: types.FunctionType, done: dict[int, Any]) -> types.FunctionType:
    scope = function.__globals__ | {"__builtins__": _BUILTINS}
    cells = tuple(types.CellType() for _ in function.__closure__ or ())
    copy = types.FunctionType(function.__code__, scope, None, function.__defaults__, cells)
    copy.__kwdefaults__ = function.__kwdefaults__
    done[id(function)] = copy
    for name in _names(function.__code__) & function.__globals__.keys():
        scope[name] = adapted(scope[name], done)
    for cell, original in zip(cells, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # it is still empty
            cell.cell_contents = adapted(original.cell_contents, done)
    return copy


def _names(code: types.CodeType) -> set[str]:
    inner = (_names(each) for each in code.co_consts if isinstance(each, types.CodeType))
    return set(code.co_names).union(*inner)

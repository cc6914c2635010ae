"""Stand-ins for numbers and arrays, on which numpy's operations build sympy expressions."""

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
import sympy as sp
from numpy.lib.mixins import NDArrayOperatorsMixin
from sympy.logic.boolalg import Boolean

from symgen.equations.complex_numbers import parts_of_value


class Untraceable(Exception):
    """Its text is the cause and the cure."""


def _same(*names: str) -> dict[str, Callable[..., Any]]:
    return {name: getattr(sp, name) for name in names}


# By the name of the ufunc, in numpy or scipy.special.
OF_NUMBERS: dict[str, Callable[..., Any]] = {
    **_same("sin", "cos", "tan", "sinh", "cosh", "tanh", "exp", "log", "sqrt", "sign", "floor"),
    **_same("erf", "erfc", "erfinv", "gamma"),
    **{f"arc{n}": getattr(sp, f"a{n}") for n in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{"add": operator.add, "subtract": operator.sub, "multiply": operator.mul},
    **{"divide": operator.truediv, "negative": operator.neg, "positive": operator.pos},
    **{"power": operator.pow, "float_power": operator.pow, "remainder": sp.Mod},
    **{"less": sp.Lt, "less_equal": sp.Le, "greater": sp.Gt, "greater_equal": sp.Ge},
    **{"equal": sp.Eq, "not_equal": sp.Ne, "heaviside": sp.Heaviside, "arctan2": sp.atan2},
    **{"maximum": sp.Max, "fmax": sp.Max, "minimum": sp.Min, "fmin": sp.Min},
    **{"absolute": sp.Abs, "fabs": sp.Abs, "ceil": sp.ceiling, "gammaln": sp.loggamma},
    **{"jv": sp.besselj, "iv": sp.besseli, "conjugate": sp.conjugate},
    "j0": lambda x: sp.besselj(0, x),
    "j1": lambda x: sp.besselj(1, x),
    "floor_divide": lambda x, y: sp.floor(x / y),
    "clip": lambda x, low, high: sp.Min(sp.Max(x, low), high),
    "square": lambda x: x**2,
    "reciprocal": lambda x: 1 / x,
    "cbrt": lambda x: sp.real_root(x, 3),
    "hypot": lambda x, y: sp.sqrt(x**2 + y**2),
    "exp2": lambda x: 2**x,
    "expm1": lambda x: sp.exp(x) - 1,
    "log1p": lambda x: sp.log(1 + x),
    "log2": lambda x: sp.log(x, 2),
    "log10": lambda x: sp.log(x, 10),
    "expit": lambda x: 1 / (1 + sp.exp(-x)),
    "exprel": lambda x: (sp.exp(x) - 1) / x,
    **dict.fromkeys(("deg2rad", "radians"), lambda x: x * sp.pi / 180),
    **dict.fromkeys(("rad2deg", "degrees"), lambda x: x * 180 / sp.pi),
}
OF_CONDITIONS: dict[str, Callable[..., Any]] = {
    **dict.fromkeys(("logical_and", "bitwise_and"), sp.And),
    **dict.fromkeys(("logical_or", "bitwise_or"), sp.Or),
    **dict.fromkeys(("logical_not", "invert"), sp.Not),
}


def number(value: Any) -> sp.Expr:
    """A condition counts as 1 or 0, and a whole float as whole, so that x**2.0 has no branch."""
    if isinstance(value, Traced):
        held = value.held
        return held if isinstance(held, sp.Expr) else sp.Piecewise((1, held), (0, True))
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, bool) or (isinstance(value, float) and value % 1 == 0 and abs(value) < 99):
        value = int(value)
    if not isinstance(value, int | float | complex):
        raise Untraceable(f"It has a {type(value).__name__} where a number belongs.")
    return sp.sympify(value, strict=True)


def condition(value: Any) -> Boolean:
    is_one = isinstance(value, Traced) and not isinstance(value.held, sp.Expr)
    return value.held if is_one else sp.Ne(number(value), 0)


def traced(value: Any) -> Any:
    """An array of objects as one that goes on recording."""
    if isinstance(value, np.ndarray) and value.dtype == object:
        return value.view(TracedArray) if value.ndim else value.item()
    return value


def is_traced(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return any(map(is_traced, value))
    return isinstance(value, Traced) or (isinstance(value, np.ndarray) and value.dtype == object)


def _plain(value: Any) -> np.ndarray:
    return np.asarray(value, dtype=object)


def _is_of_conditions(value: Any) -> bool:
    entries = _plain(value).flat
    return all(isinstance(x, Traced) and not isinstance(x.held, sp.Expr) for x in entries)


def _each(function: Callable[..., Any], count: int) -> np.ufunc:
    return np.frompyfunc(lambda *entries: Traced(function(*entries)), count, 1)


def apply(name: str, *inputs: Any, method: str = "__call__", **options: Any) -> Any:
    """The ufunc of that name."""
    if name == "add" and method == "__call__" and all(map(_is_of_conditions, inputs)):
        raise Untraceable(
            "It adds two conditions, which is `or` in numpy and a count in Python. Write a | b "
            "for the one, or 1*a + b for the other."
        )
    if name in OF_CONDITIONS:
        rule, read = OF_CONDITIONS[name], condition
    elif name in OF_NUMBERS:
        rule, read = OF_NUMBERS[name], number
    else:
        raise Untraceable(
            f"It comes to {name}, which is no formula that symgen knows. Write the step in "
            "elementary functions, with no inner solver or table."
        )
    count = len(inputs) if method == "__call__" else 2
    ufunc = _each(lambda *entries: rule(*map(read, entries)), count)
    arrays = list(map(_plain, inputs))
    if method == "reduce":  # which a ufunc of ours does along one axis only
        axis = options.get("axis", 0)
        if axis is None:
            arrays, axis = [arrays[0].ravel()], 0
        return traced(ufunc.reduce(arrays[0], axis, keepdims=options.get("keepdims", False)))
    return traced(getattr(ufunc, method)(*arrays))


class _Recording:
    def __array_ufunc__(self, ufunc: np.ufunc, method: Any, *inputs: Any, **options: Any) -> Any:
        [out] = options.pop("out", [None])
        if options.get("where", True) is not True:
            raise Untraceable("A ufunc's `where` cannot be traced. Use numpy.where.")
        if ufunc is np.matmul:
            result = traced(np.matmul(*map(_plain, inputs)))
        else:
            result = apply(ufunc.__name__, *inputs, method=method, **options)
        if not isinstance(out, np.ndarray):  # x += y rebinds a number
            return result
        out[...] = result
        return out

    def __array_function__(self, function: Any, _: Any, arguments: Any, options: Any) -> Any:
        if function in ARRAY_FUNCTIONS:
            return ARRAY_FUNCTIONS[function](*arguments, **options)
        if function.__name__.endswith("_like"):
            options = options | {"dtype": object}
        return traced(function._implementation(*arguments, **options))


class Traced(_Recording, NDArrayOperatorsMixin):
    """One number, or one condition."""

    def __init__(self, held: Any) -> None:
        self.held = held

    def __bool__(self) -> bool:
        if (truth := condition(self)) in (sp.true, sp.false):
            return bool(truth)
        raise Untraceable(
            "It chooses by the state, the time or a parameter, as `if` does, and a trace would see "
            "one branch only. Use numpy.where(condition, a, b), numpy.maximum or numpy.minimum."
        )

    def __float__(self) -> float:
        if (value := number(self)).is_number:
            return float(value)
        raise Untraceable(
            "It needs a plain number, as an inner solver, a table or an array made outside the "
            "function does. Write that step as a formula, or make the array inside."
        )

    def __index__(self) -> int:
        raise Untraceable(
            "It counts or indexes with the state or a parameter. Make that number a constant or "
            "a default, and leave it out of `parameters`."
        )

    def __getattr__(self, name: str) -> Any:
        """numpy asks the entries of a plain array of objects for their own sin, exp and so on."""
        if name not in OF_NUMBERS:
            raise AttributeError(name)
        return lambda *others: apply(name, self, *others)

    @property
    def real(self) -> "Traced":
        return Traced(parts_of_value(number(self))[0])

    @property
    def imag(self) -> "Traced":
        return Traced(parts_of_value(number(self))[1])

    def astype(self, dtype: Any) -> "Traced":
        return Traced(_cast(self, np.dtype(dtype).kind))


class TracedArray(_Recording, np.ndarray):
    def astype(self, dtype: Any, *_: Any, **__: Any) -> Any:
        if (kind := np.dtype(dtype).kind) == "O":
            return self.copy()
        return traced(_each(lambda x: _cast(x, kind), 1)(_plain(self)))

    def __setitem__(self, key: Any, value: Any) -> None:
        if isinstance(key, TracedArray):  # a mask
            key, value = ..., _where(key, value, self)
        super().__setitem__(key, value)

    @property  # type: ignore[misc]
    def real(self) -> Any:
        return traced(_each(lambda x: parts_of_value(number(x))[0], 1)(_plain(self)))

    @property  # type: ignore[misc]
    def imag(self) -> Any:
        return traced(_each(lambda x: parts_of_value(number(x))[1], 1)(_plain(self)))


def _cast(value: Any, kind: str) -> Any:
    """To that kind of numpy's types."""
    if kind == "b":
        return condition(value)
    x = number(value)
    return sp.sign(x) * sp.floor(sp.Abs(x)) if kind in "iu" and not x.is_integer else x


def _where(test: Any, chosen: Any, other: Any) -> Any:
    pick = _each(lambda c, a, b: sp.Piecewise((number(a), condition(c)), (number(b), True)), 3)
    return traced(pick(*map(_plain, (test, chosen, other))))


def _clip(values: Any, a_min: Any = None, a_max: Any = None) -> Any:
    values = values if a_min is None else apply("maximum", values, a_min)
    return values if a_max is None else apply("minimum", values, a_max)


def _norm(values: Any, ord: Any = None, axis: int | None = None, keepdims: bool = False) -> Any:
    if ord is not None and (ord != 2 or (axis is None and np.ndim(_plain(values)) > 1)):
        raise Untraceable("Only the Euclidean norm is traced. Write another with abs, sum or max.")
    squares = apply("square", values)
    return apply("sqrt", apply("add", squares, method="reduce", axis=axis, keepdims=keepdims))


def _solve(matrix: Any, side: Any) -> Any:
    """By Cramer's rule, since any single entry may vanish."""
    square = sp.Matrix([[number(entry) for entry in row] for row in _plain(matrix)])
    if square.rows > 4:
        raise Untraceable("It solves over 4 equations. State a mass matrix with second_order.")
    inverse = square.adjugate(method="berkowitz") / square.det(method="berkowitz")
    return traced(_each(lambda x: x, 1)(_plain(inverse.tolist()))) @ _plain(side)


def extreme(name: str, builtin: Callable[..., Any]) -> Callable[..., Any]:
    """Python's own max or min."""

    def call(*values: Any, **options: Any) -> Any:
        values = values if len(values) > 1 else tuple(values[0])
        if options or not is_traced(values):
            return builtin(values, **options)
        return reduce(lambda x, y: apply(name, x, y), values)

    return call


ARRAY_FUNCTIONS: dict[Any, Callable[..., Any]] = {
    np.where: _where,
    np.clip: _clip,
    np.angle: lambda z: apply("arctan2", z.imag, z.real),
    np.nan_to_num: lambda *_, **__: apply("nan_to_num"),
    np.linalg.norm: _norm,
    np.linalg.solve: _solve,
    np.linalg.inv: lambda matrix: _solve(matrix, np.eye(len(matrix))),
    np.sinc: lambda x: traced(_each(lambda u: sp.sinc(sp.pi * number(u)), 1)(_plain(x))),
}

"""Python objects to sympy expressions and lists of them, within the stated limits."""

import inspect
from collections.abc import Iterable, KeysView, Mapping, Set
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symgen import limits
from symgen.equations.parts import distinct_parts
from symgen.errors import ModelError
from symgen.text import brief

RESTATE = (
    "State a lattice or a network by its typical site, as in {x[i]: x[i + 1] - x[i]} with x = "
    'sympy.IndexedBase("x") and i = sympy.Idx("i", 1000). That builds in seconds at any size.'
)


def check_size(expressions: Iterable[sp.Basic], what: str) -> int:
    """Return the size written out, or refuse expressions that are too large or too deep."""
    roots = list(expressions)
    measured: dict[int, tuple[int, int, sp.Basic]] = {}  # holding the node keeps its id taken

    def measure(node: sp.Basic, level: int) -> tuple[int, int]:
        if id(node) not in measured and level <= limits.MAX_NESTING:
            parts = [measure(part, level + 1) for part in node.args]
            size = 1 + sum(size for size, _ in parts)
            measured[id(node)] = size, max((depth + 1 for _, depth in parts), default=0), node
        if level > limits.MAX_NESTING or level + measured[id(node)][1] > limits.MAX_NESTING:
            raise ModelError(
                f"The nesting in {what} passes the limit of {limits.MAX_NESTING} levels. "
                "Write it in a flatter form."
            )
        return measured[id(node)][:2]

    if (size := sum(measure(root, 0)[0] for root in roots)) > limits.MAX_EXPRESSION_SIZE:
        raise ModelError(
            f"Written out, the size of {what} passes the limit of "
            f"{limits.MAX_EXPRESSION_SIZE:,} operations and operands. Look for an expression "
            "that is substituted into itself again and again."
        )
    _check_work(roots, what)
    return size


def _check_work(roots: list[sp.Basic], what: str) -> None:
    """Refuse what would take very long to differentiate or to compile."""
    parts = list(distinct_parts(roots))

    def most_arguments(*kinds: type[sp.Basic]) -> int:
        return max((len(part.args) for part in parts if isinstance(part, kinds)), default=0)

    operands = sum(len(part.args) for part in parts)
    calls = sum(part.is_Function and not isinstance(part, AppliedUndef) for part in parts)
    for count, limit, noun in [
        (operands, limits.MAX_DISTINCT_OPERANDS, "distinct operands"),
        (calls, limits.MAX_DISTINCT_CALLS, "distinct calls of functions"),
        (most_arguments(sp.Max, sp.Min), limits.MAX_RIVALS, "arguments of one Max or Min"),
        (most_arguments(sp.Piecewise), limits.MAX_PIECES, "pieces of one Piecewise"),
    ]:
        if count > limit:
            raise ModelError(
                f"There are {count:,} {noun} in {what}, and the limit is {limit:,}. "
                + (RESTATE if "distinct" in noun else "Use fewer, or a smaller system.")
            )


def as_expression(value: Any, what: str) -> sp.Expr:
    """Return a number, an expression or a 1 by 1 matrix as an expression. Text is never parsed."""
    indexed = isinstance(value, sp.Indexed | sp.IndexedBase)  # their shape is the whole array's
    if not indexed and getattr(value, "shape", None) in ((), (1,), (1, 1)):
        [value] = as_list(value, what)
    if isinstance(value, sp.Poly):
        value = value.as_expr()
    if isinstance(value, str | bytes):
        raise ModelError(
            f"Text is never evaluated, and {what} is the text {brief(value)}. Write a number or "
            'a sympy expression, without quotes: x = sympy.Symbol("x"), then -x**3.'
        )
    try:
        expression = sp.sympify(value, strict=True)
    except sp.SympifyError:
        expression = None
    if isinstance(expression, sp.Basic):
        check_size([expression], what)
    if isinstance(value, sp.FunctionClass):
        raise ModelError(f"{brief(value)} in {what} needs its argument, as in {brief(value)}(t).")
    if inspect.isroutine(value):
        raise ModelError(
            f"A Python function cannot be {what}. Call it on sympy symbols, and pass the result."
        )
    if not isinstance(expression, sp.Expr) or expression.is_Matrix:
        raise ModelError(
            f"Expected a number or one sympy expression as {what}, but got {brief(value)}."
        )
    return expression


def as_list(value: Any, what: str) -> list[Any]:
    """Return the items of a sequence, array or matrix in order; one item needs no list."""
    if isinstance(value, Set | sp.Set) and not isinstance(value, KeysView):
        raise ModelError(f"A set has no order, so it cannot give {what}. Use a list.")
    if isinstance(value, Mapping):
        raise ModelError(f"Expected a list as {what}, but got a mapping.")
    if getattr(value, "is_Matrix", False):
        return _entries(value)
    if isinstance(value, sp.IndexedBase):
        if value.shape is None or len(value.shape) != 1 or not value.shape[0].is_Integer:
            raise ModelError(f"{brief(value)} has no fixed length. List its entries as {what}.")
        check_state_size(value.shape[0])
        return [value[index] for index in range(value.shape[0])]
    if isinstance(value, str | bytes | sp.Expr) or not isinstance(value, Iterable):
        return [value]
    shape = getattr(value, "shape", None)
    if shape == ():
        return [_scalar(value)]
    if hasattr(value, "flat") and shape and len(shape) == 2 and 1 in shape:  # a row or a column
        value = value.flat
    items: list[Any] = []
    for item in value:
        items.append(item)
        check_state_size(len(items))
    return items


def defined_by(value: Any) -> Any:
    """Return the right side of a definition such as Eq(H, p**2), and anything else as it is."""
    named = isinstance(value, sp.Eq) and isinstance(value.lhs, sp.Symbol | AppliedUndef)
    return value.rhs if named and not value.rhs.has(value.lhs) else value


def as_residuals(equations: Any) -> list[sp.Expr]:
    """Return expressions that equal zero, from `Eq`s, expressions, or matrices of either."""
    residuals: list[sp.Expr] = []
    for equation in as_list(equations, "the equations"):
        what = f"equation {len(residuals) + 1}"
        if isinstance(equation, bool | sp.logic.boolalg.BooleanAtom):
            raise ModelError(
                f"Equation {len(residuals) + 1} is just {equation}. Write sympy.Eq(left, right), "
                "not left == right, and make the coordinates functions of time."
            )
        sides = equation.args if isinstance(equation, sp.Eq) else (equation,)
        left, *right = ([as_expression(e, what) for e in as_list(side, what)] for side in sides)
        if right and len(right[0]) != len(left):
            raise ModelError(f"The two sides of {what} differ in shape.")
        residuals += [a - b for a, b in zip(left, right[0], strict=True)] if right else left
    return residuals


def check_state_size(count: int) -> None:
    if count > limits.MAX_STATE:
        raise ModelError(f"The state passes the limit of {limits.MAX_STATE:,} variables. {RESTATE}")


def _scalar(value: Any) -> Any:
    """Unwrap a numpy scalar, or an array with no axes."""
    return value.item() if hasattr(value, "item") else value[()]


def _entries(matrix: Any) -> list[Any]:
    if not all(isinstance(length, int | sp.Integer) for length in matrix.shape):
        raise ModelError(f"The matrix {brief(matrix)} has a symbolic shape. Give it a fixed one.")
    rows, columns = matrix.shape
    check_state_size(rows * columns)
    return [matrix[row, column] for row in range(rows) for column in range(columns)]

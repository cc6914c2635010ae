"""Matrix expressions, such as -x + J*x.applyfunc(tanh), as their typical entries."""

import sympy as sp
from sympy.matrices.expressions.applyfunc import ElementwiseApplyFunction
from sympy.matrices.expressions.matexpr import MatrixElement

from symgen.equations.arrays.model import NotForArrays
from symgen.text import brief


def index_name(length: int, place: int, lengths: dict[tuple[int, int], str]) -> str:
    """i and j for the first shape met, and numbered ones for others: a name has but one range."""
    others = sum(known == place for _, known in lengths)
    return lengths.setdefault((length, place), f"{'ij'[place]}{others + 1 if others else ''}")


def base_of(matrix: sp.MatrixSymbol) -> sp.IndexedBase:
    """A column has one index."""
    if not all(sp.S(length).is_Integer for length in matrix.shape):
        raise NotForArrays(f"have the matrix {brief(matrix)}, of symbolic shape", "Give numbers.")
    return sp.IndexedBase(matrix.name, matrix.shape[: 1 if matrix.cols == 1 else 2])


def entry_of(matrix: sp.Expr, row: sp.Expr, column: sp.Expr) -> sp.Expr:
    """sympy's own would write every product out."""

    def same(part: sp.Expr) -> sp.Expr:
        return entry_of(part, row, column)

    if isinstance(matrix, sp.Derivative):
        return sp.Derivative(same(matrix.expr), *matrix.variable_count)
    if not matrix.is_Matrix:
        return matrix
    if isinstance(matrix, sp.MatrixSymbol):
        base = base_of(matrix)
        return base[(row, column)[: len(base.shape)]]
    if isinstance(matrix, sp.MatAdd | sp.HadamardProduct):
        return (sp.Add if isinstance(matrix, sp.MatAdd) else sp.Mul)(*map(same, matrix.args))
    if isinstance(matrix, sp.MatMul):
        scale, factors = matrix.as_coeff_matrices()
        return scale * _product(factors, row, column)
    if isinstance(matrix, sp.MatPow) and matrix.exp.is_Integer and 0 < matrix.exp <= 8:
        return _product([matrix.base] * int(matrix.exp), row, column)
    if isinstance(matrix, sp.Transpose):
        return entry_of(matrix.arg, column, row)
    if isinstance(matrix, sp.HadamardPower):
        return same(matrix.base) ** same(matrix.exp)
    if isinstance(matrix, ElementwiseApplyFunction):
        return matrix.function(same(matrix.expr))
    if isinstance(matrix, sp.ZeroMatrix | sp.OneMatrix):
        return sp.S(int(isinstance(matrix, sp.OneMatrix)))
    if isinstance(matrix, sp.Identity):
        return sp.KroneckerDelta(row, column)
    raise NotForArrays(
        f"hold the {type(matrix).__name__} {brief(matrix, 40)}",
        "Make it a MatrixSymbol, and give its values in `parameters`.",
    )


def scalar_of(part: sp.Basic) -> sp.Expr | None:
    """For an entry or a trace of a matrix expression; else None."""
    if isinstance(part, MatrixElement):
        return entry_of(part.parent, part.i, part.j)
    if isinstance(part, sp.Trace):
        k = sp.Dummy("k", integer=True)
        return sp.Sum(entry_of(part.arg, k, k), (k, 0, part.arg.rows - 1))
    return None


def _product(factors: list[sp.Expr], row: sp.Expr, column: sp.Expr) -> sp.Expr:
    first, *others = factors
    if not others:
        return entry_of(first, row, column)
    if first.cols == 1:
        return entry_of(first, row, sp.S.Zero) * _product(others, sp.S.Zero, column)
    j = sp.Dummy("j", integer=True)
    return sp.Sum(entry_of(first, row, j) * _product(others, j, column), (j, 0, first.cols - 1))

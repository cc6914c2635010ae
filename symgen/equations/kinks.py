"""Derivatives, almost everywhere, of real expressions with kinks and steps."""

from functools import lru_cache

import sympy as sp

from symgen.equations.parts import is_small
from symgen.equations.seams import Seam, Unmended

STEPS = (sp.sign, sp.Heaviside, sp.floor, sp.ceiling)
CLAMPS = (sp.Max, sp.Min, sp.Piecewise)
NON_SMOOTH = (*STEPS, *CLAMPS, sp.Abs, sp.Mod, sp.frac)
MOST_CLAMPS = 4  # under one function; splitting into cases doubles the size with each
LARGEST_WHOLE = 200  # operations and operands; sympy's diff is slow on more, and repeats itself


@lru_cache(maxsize=1 << 12)
def derivative(expression: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """The derivative away from jumps: no delta, no re or im, no 0 * inf from an idle branch."""
    if not expression.has_free(variable):
        return sp.S.Zero
    if isinstance(expression, Seam):
        w, radius, *branches = expression.args
        return Seam(w, radius, *(derivative(branch, variable) for branch in branches))
    if isinstance(expression, Unmended):
        return derivative(expression.args[-1], variable)
    # sympy's own n * x**n / x is 0/0 at x = 0 when n is a parameter.
    plain = is_small(expression, LARGEST_WHOLE) and not expression.has(
        *NON_SMOOTH, sp.sinc, sp.jn, sp.LambertW
    )
    if plain and all(p.exp.is_Number for p in expression.atoms(sp.Pow)):
        return expression.diff(variable)
    if isinstance(expression, STEPS):
        return sp.S.Zero
    if isinstance(expression, CLAMPS):
        return _by_cases(expression, expression, variable)
    if not (expression.is_Add or expression.is_Mul or _is_whole_power(expression)):
        clamps = [
            part
            for part in sp.preorder_traversal(expression)
            if isinstance(part, (*CLAMPS, sp.Heaviside)) and part.has_free(variable)
        ]
        if 0 < len(clamps) <= MOST_CLAMPS:
            return _by_cases(expression, clamps[0], variable)
    slopes = [derivative(argument, variable) for argument in expression.args]
    return sp.Add(
        *(_times(_partial(expression, i), slope) for i, slope in enumerate(slopes) if slope != 0)
    )


def _is_whole_power(expression: sp.Expr) -> bool:
    return bool(expression.is_Pow and expression.exp.is_Integer)


def _by_cases(expression: sp.Expr, clamp: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    if isinstance(clamp, sp.Piecewise):
        cases = list(clamp.args)
    elif isinstance(clamp, sp.Heaviside):
        cases = [(sp.S.Zero, clamp.args[0] <= 0), (sp.S.One, True)]
    else:  # a tie goes to the constant, the side on which a root's slope is finite
        values = sorted(clamp.args, key=lambda value: value.has_free(variable))
        wins = sp.Ge if isinstance(clamp, sp.Max) else sp.Le
        cases = [
            (value, sp.And(*(wins(value, rival) for rival in values[i + 1 :])))
            for i, value in enumerate(values)
        ]
    return sp.Piecewise(
        *((derivative(expression.xreplace({clamp: v}), variable), where) for v, where in cases)
    )


def _partial(expression: sp.Expr, index: int) -> sp.Expr:
    """The derivative of the outermost operation in one of its arguments."""
    arguments = expression.args
    if expression.is_Add or isinstance(expression, sp.frac):
        return sp.S.One
    if expression.is_Mul:
        return sp.Mul(*arguments[:index], *arguments[index + 1 :])
    if isinstance(expression, sp.Abs):
        return sp.sign(arguments[0])
    if isinstance(expression, sp.Mod):
        return -sp.floor(arguments[0] / arguments[1]) if index else sp.S.One
    # sympy's own slopes of these three are 0/0 at 0.
    if isinstance(expression, sp.LambertW):
        return sp.exp(-expression) / (1 + expression)
    if isinstance(expression, sp.sinc):
        return -sp.jn(1, arguments[0])
    if isinstance(expression, sp.jn) and index:
        n, u = arguments
        return (n * sp.jn(n - 1, u) - (n + 1) * sp.jn(n + 1, u)) / (2 * n + 1)
    if expression.is_Pow:
        base, power = arguments
        return expression * sp.log(base) if index else power * base ** (power - 1)
    return expression.fdiff(index + 1)


def _times(factor: sp.Expr, slope: sp.Expr) -> sp.Expr:
    if isinstance(slope, sp.Piecewise):
        return sp.Piecewise(*((_times(factor, value), where) for value, where in slope.args))
    product = factor * slope
    # u sign(u) |u|**(n - 1) is |u|**n, which stays finite at u = 0.
    for sign in [part for part in sp.Mul.make_args(product) if isinstance(part, sp.sign)]:
        if {sign, sign.args[0]} <= set(sp.Mul.make_args(product)):
            product = sp.powsimp(product / sign / sign.args[0] * sp.Abs(sign.args[0]))
    return product

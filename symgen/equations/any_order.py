"""`ode`: differential equations as they are printed, of any order."""

from collections.abc import Sequence
from typing import Any, Unpack

import sympy as sp
from sympy.core.function import AppliedUndef

from symgen import limits
from symgen.equations.complex_parts import ComplexParts
from symgen.equations.constructors import first_order, linear_system, second_order
from symgen.equations.inputs import as_list, as_residuals
from symgen.equations.mass import solve_mass
from symgen.equations.model import Model
from symgen.equations.statement import Keywords, Statement
from symgen.errors import ModelError
from symgen.text import brief

MOST_COUPLED = 6  # derivatives that are solved for in closed form


def ode(equations: Any, variables: Any = None, **keywords: Unpack[Keywords]) -> Model:
    """Return the model of equations of any order that are linear in their highest derivatives.

    Each is an `Eq`, or an expression that equals zero. `variables` orders the unknown functions of
    time, which otherwise come as their derivatives appear. The state is the variables, then their
    first derivatives `x_dot`, then `x_ddot` and so on, up to one below each variable's order.
    """
    residuals = as_residuals(equations)
    drive = keywords.get("drive")
    driving = {original for _, original in drive.originals} if isinstance(drive, Model) else set()
    if variables is None:
        variables = [x for x in _orders(residuals) if x not in driving]
    if not (variables := as_list(variables, "the variables")):
        raise ModelError(
            "The equations have no derivative. Make each unknown a function of time, as in "
            'x = sympy.Function("x")(t), since the derivative of a plain symbol is 0.'
        )
    if parts := ComplexParts(keywords):
        residuals, whole = parts.equations(residuals), variables
        variables, keywords = parts.variables(whole), parts.keywords(whole)
    found = _orders(residuals)
    for number, residual in enumerate(residuals, 1):
        if _orders([residual]).keys().isdisjoint(variables):
            raise ModelError(
                f"Equation {number} has no derivative of a variable, so it is a constraint. Solve "
                "it for one unknown, and substitute that into the others."
            )
    if missing := [x for x in variables if x not in found]:
        raise ModelError(f"No equation has a derivative of {brief(missing[0])}. Add one.")
    orders = [found[x] for x in variables]
    if set(orders) == {2}:
        return second_order(residuals, variables, **keywords)
    if any(x.has(sp.Idx) for x in variables):
        return first_order(_rates_of_families(residuals, variables, orders), **keywords)

    statement = Statement(variables, keywords, orders=orders)
    mass, forces = linear_system(statement, residuals, "highest derivatives")
    highest, matrix = solve_mass(mass, forces, statement.variables)
    if matrix is not None:
        highest = _in_closed_form(matrix, forces)
    solved = dict(zip(statement.accelerations, highest, strict=True))
    rates = (statement.rates_of[x] for x in (*statement.variables, *statement.velocities))
    return statement.model([solved.get(rate, rate) for rate in rates])


def _orders(residuals: Sequence[sp.Expr]) -> dict[sp.Expr, int]:
    """The highest derivative of each unknown. Within an equation, the highest comes first."""
    found: dict[sp.Expr, int] = {}

    def visit(part: sp.Basic, order: int, own: dict[sp.Expr, int]) -> None:
        if isinstance(part, sp.Subs) or (isinstance(part, AppliedUndef) and part.args[0].is_Add):
            return  # it is delayed
        if isinstance(part, AppliedUndef | sp.Indexed):
            own[part] = max(own.get(part, 0), order)
        elif isinstance(part, sp.Derivative):
            in_time = sum(n for by, n in part.variable_count if by.is_Symbol and n.is_Integer)
            visit(part.expr, order + int(in_time), own)
        elif order or part.has(sp.Derivative):
            for argument in part.args:
                visit(argument, order, own)

    for residual in residuals:
        own: dict[sp.Expr, int] = {}
        visit(residual, 0, own)
        for x in sorted(own, key=lambda x: (-own[x], str(x))):
            if own[x]:
                found[x] = max(found.get(x, 0), own[x])
    if max(found.values(), default=0) > limits.MAX_DERIVATIVE_ORDER:
        raise ModelError(f"An equation's order passes the limit of {limits.MAX_DERIVATIVE_ORDER}.")
    return found


def _in_closed_form(matrix: sp.ImmutableMatrix, forces: list[sp.Expr]) -> list[sp.Expr]:
    """By Cramer's rule, block by block: no single entry is divided by, as it may vanish."""
    solved = list(forces)
    for block in matrix.connected_components():
        if len(block) > MOST_COUPLED:
            raise ModelError(
                f"The equations couple the highest derivatives of {len(block)} variables, and ode "
                f"solves for {MOST_COUPLED} at most. Solve for them first, or use second_order."
            )
        square = matrix.extract(block, block)
        pushed = square.adjugate(method="berkowitz") * sp.Matrix([forces[n] for n in block])
        for n, numerator in zip(block, pushed, strict=True):
            solved[n] = numerator / square.det(method="berkowitz")
    return solved


def _rates_of_families(
    residuals: Sequence[sp.Expr], variables: Sequence[sp.Expr], orders: Sequence[int]
) -> dict[sp.Expr, sp.Expr]:
    rates, rate = {}, sp.Dummy(real=True)
    for residual in residuals:
        derivative, *others = residual.atoms(sp.Derivative)
        plain = residual.xreplace({derivative: rate})
        if others or max(orders) > 1 or (factor := plain.diff(rate)).has(rate):
            raise ModelError(
                "With families, the equations are all of the second order, or else each is linear "
                "in one first derivative. Give each derivative in between a family of its own."
            )
        rates[derivative.expr] = -plain.xreplace({rate: sp.S.Zero}) / factor
    if not len(rates) == len(residuals) == len(variables):
        raise ModelError(f"Expected one equation for each of the {len(variables)} variables.")
    return {x: rates[x] for x in variables}

"""The ways to state a model in sympy.

All take the keywords `parameters`, `initial`, `time`, `drive`, `period`, `angles`, `scales`,
`events`, `boundary`, `complex`, `history`, `noise`, `calculus` and `name`. A variable with a ranged
index, x[i], stands for a whole family.
"""

from typing import Any, Unpack

import sympy as sp
from sympy.core.relational import Relational

from symgen.equations.arrays.choice import as_families
from symgen.equations.complex_parts import ComplexParts
from symgen.equations.foresight import foresee
from symgen.equations.inputs import as_list, as_residuals, defined_by
from symgen.equations.kinks import STEPS
from symgen.equations.mass import Row, solve_mass
from symgen.equations.mechanics import coefficients, euler_lagrange
from symgen.equations.model import Model
from symgen.equations.names import by_name, variable_name
from symgen.equations.rules import rules
from symgen.equations.sparse import gradients
from symgen.equations.statement import Keywords, Statement
from symgen.errors import ModelError


def hamiltonian(
    H: Any, coordinates: Any, momenta: Any, *, damping: Any = 0, **keywords: Unpack[Keywords]
) -> Model:
    """Return the model q' = dH/dp, p' = -dH/dq - damping * p, whose state is q, then p."""
    if parts := ComplexParts(keywords):
        variables = [*as_list(coordinates, "the coordinates"), *as_list(momenta, "the momenta")]
        if any(map(parts.is_complex, variables)):
            raise ModelError(
                "A complex variable of a Hamiltonian has several conventions. State its equation, "
                "such as I*a.diff(t) = dH/d(conjugate(a)), with ode."
            )
        H, damping = parts(defined_by(H)), parts(damping)
        keywords = parts.keywords(variables)
    if model := as_families(
        [coordinates, momenta],
        keywords,
        lambda a: a.hamiltonian(H, coordinates, momenta, damping, keywords),
    ):
        return model
    coordinates, momenta = as_list(coordinates, "the coordinates"), as_list(momenta, "the momenta")
    count = len(coordinates)
    _one_each(momenta, count, "momentum")
    statement = Statement([*coordinates, *momenta], keywords)
    foresee([H])
    energy = statement.translate(defined_by(H), "the Hamiltonian")
    _refuse_delays(statement, "a Hamiltonian")
    damping = statement.translate(damping, "the damping")
    statement.translator.require_continuous(energy, statement.variables, "the Hamiltonian")
    [slopes] = gradients([energy], statement.variables)
    qs, ps = statement.variables[:count], statement.variables[count:]
    rates = [slopes.get(p, sp.S.Zero) for p in ps]
    rates += [-slopes.get(q, sp.S.Zero) - damping * p for q, p in zip(qs, ps, strict=True)]
    return statement.model(rates, conserved=energy if damping.is_zero else None)


def second_order(equations: Any, coordinates: Any, **keywords: Unpack[Keywords]) -> Model:
    """Return the model of equations that are linear in the accelerations.

    Each is an `Eq`, or an expression that equals zero. The state is x, then x'.
    """
    if parts := ComplexParts(keywords):
        whole = as_list(coordinates, "the coordinates")
        equations, coordinates = parts.equations(equations), parts.variables(whole)
        keywords = parts.keywords(whole)
    if model := as_families(
        coordinates, keywords, lambda a: a.second_order(equations, coordinates, keywords)
    ):
        return model
    statement = Statement(as_list(coordinates, "the coordinates"), keywords, second_order=True)
    mass, forces = linear_system(statement, equations, "accelerations")
    rates, matrix = solve_mass(mass, forces, statement.variables)
    return statement.model([*statement.velocities, *rates], matrix)


def lagrangian(
    L: Any, coordinates: Any, *, forces: Any = None, **keywords: Unpack[Keywords]
) -> Model:
    """Return the model d/dt dL/dx' - dL/dx = force, whose state is x, then x'.

    `forces` maps coordinates to generalised forces, or lists one for each.
    """
    if parts := ComplexParts(keywords):
        whole = as_list(coordinates, "the coordinates")
        L, coordinates = parts(defined_by(L)), parts.variables(whole)
        if hasattr(forces, "keys"):
            forces = dict(parts.items(forces.items()))
        elif forces is not None:
            forces = [*map(parts, as_list(forces, "the forces"))]
            if len(forces) == len(whole):  # or else they are in parts already
                forces = dict(parts.items(zip(whole, forces, strict=True)))
        keywords = parts.keywords(whole)
    if model := as_families(
        coordinates, keywords, lambda a: a.lagrangian(L, coordinates, forces, keywords)
    ):
        return model
    statement = Statement(as_list(coordinates, "the coordinates"), keywords, second_order=True)
    accelerations = set(statement.accelerations)

    def translate(value: Any, what: str) -> sp.Expr:
        expression = statement.translate(value, what)
        if expression.free_symbols & accelerations:
            raise ModelError(
                f"There is an acceleration in {what}, which may hold only coordinates, "
                "velocities and time. State the equations of motion with second_order."
            )
        return expression

    names = [x.name for x in statement.variables]
    if forces is not None and not hasattr(forces, "keys"):
        listed = as_list(forces, "the forces")
        _one_each(listed, len(names), "force")
        forces = dict(zip(names, listed, strict=True))
    given = {} if forces is None else by_name(forces, names, "coordinate")
    foresee([L])
    function = translate(defined_by(L), "the Lagrangian")
    _refuse_delays(statement, "a Lagrangian")
    applied = [translate(given.get(name, 0), f"the force on {name!r}") for name in names]
    mass, inner, energy = euler_lagrange(function, statement)
    totals = [a + b for a, b in zip(inner, applied, strict=True)]
    rates, matrix = solve_mass(mass, totals, statement.variables)
    # A term such as x' t drops out of the energy function, yet still does work.
    conservative = all(force.is_zero for force in applied) and not function.has(statement.time)
    return statement.model(
        [*statement.velocities, *rates], matrix, conserved=energy if conservative else None
    )


def first_order(rates: Any, **keywords: Unpack[Keywords]) -> Model:
    """Return the model x' = rate for each item of `{x: rate, ...}`, in that order.

    A list of equations `Eq(x.diff(t), rate)` serves too.
    """
    return _from_mapping(rates, keywords, discrete=False)


def iterated_map(steps: Any, **keywords: Unpack[Keywords]) -> Model:
    """Return the map that takes all variables of `{x: next_x, ...}` to their next values at once.

    A list of equations `Eq(x(n + 1), next_x)` serves too. Time counts iterations.
    """
    return _from_mapping(steps, keywords, discrete=True)


def _from_mapping(mapping: Any, keywords: Keywords, *, discrete: bool) -> Model:
    if parts := ComplexParts(keywords):
        whole = rules(mapping, discrete=discrete)
        mapping = dict(parts.items(whole))
        keywords = parts.keywords([variable for variable, _ in whole])
    if model := as_families(
        mapping, keywords, lambda a: a.from_mapping(mapping, discrete, keywords)
    ):
        return model
    noun = "next value" if discrete else "rate"
    items = rules(mapping, discrete=discrete)
    foresee(value for _, value in items)
    statement = Statement([variable for variable, _ in items], keywords, discrete=discrete)
    return statement.model(
        [statement.translate(value, f"the {noun} of {variable_name(x)!r}") for x, value in items]
    )


def linear_system(
    statement: Statement, equations: Any, highest: str
) -> tuple[list[Row], list[sp.Expr]]:
    """The equations as mass * highest derivatives = forces."""
    foresee(equations := as_list(equations, "the equations"))
    residuals = [
        statement.translate(residual, f"equation {number}")
        for number, residual in enumerate(as_residuals(equations), 1)
    ]
    _one_each(residuals, len(statement.variables), "equation")
    at_rest = dict.fromkeys(statement.accelerations, sp.S.Zero)
    mass = coefficients(residuals, statement.accelerations)
    for number, (residual, row) in enumerate(zip(residuals, mass, strict=True), 1):
        parts = (*row.values(), *residual.atoms(Relational, *STEPS, sp.Mod, sp.frac))
        if any(s in at_rest for part in parts for s in part.free_symbols):
            raise ModelError(
                f"Equation {number} is not linear in the {highest}, so it cannot be solved "
                "for them. Solve it yourself, and state the branch that you mean."
            )
    return mass, [-residual.xreplace(at_rest) for residual in residuals]


def _refuse_delays(statement: Statement, what: str) -> None:
    if statement.lags:
        raise ModelError(f"A delay has no meaning in {what}. State the equations of motion.")


def _one_each(items: list[Any], count: int, noun: str) -> None:
    if len(items) != count:
        raise ModelError(f"Expected one {noun} per coordinate, {count} in all, not {len(items)}.")

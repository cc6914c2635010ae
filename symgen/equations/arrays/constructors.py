"""The constructors, for variables that come in families."""

from collections.abc import Iterable, Sequence
from typing import Any

import sympy as sp

from symgen.equations.arrays import values
from symgen.equations.arrays.calculus import along, names_in, slopes
from symgen.equations.arrays.indices import Sum, entry, name_of
from symgen.equations.arrays.model import ArrayModel, Family, NotForArrays
from symgen.equations.arrays.statement import ArrayStatement, typical_entry
from symgen.equations.inputs import as_list, defined_by
from symgen.equations.kinks import NON_SMOOTH
from symgen.equations.names import known_name, pairs
from symgen.equations.rules import rules as read_rules
from symgen.equations.statement import Keywords
from symgen.equations.switches import may_have_jumps
from symgen.errors import ModelError
from symgen.text import brief


def listed(variables: Any, what: str) -> list[Any]:
    """A MatrixSymbol is one family, and no list of its entries."""
    return [variables] if isinstance(variables, sp.MatrixExpr) else as_list(variables, what)


def from_mapping(mapping: Any, discrete: bool, keywords: Keywords) -> ArrayModel:
    def whole(key: Any, value: Any) -> Iterable[tuple[Any, Any]]:
        return pairs(key, value) if isinstance(key, tuple) else [(key, value)]

    rules = read_rules(mapping, discrete=discrete, pairs=whole)
    statement = ArrayStatement([variable for variable, _ in rules], keywords, discrete=discrete)
    noun = "next value" if discrete else "rate"
    return statement.array_model(
        [
            statement.at_sites(value, f"the {noun} of {family.name!r}", family)
            for family, (_, value) in zip(statement.families, rules, strict=True)
        ]
    )


def hamiltonian(
    H: Any, coordinates: Any, momenta: Any, damping: Any, keywords: Keywords
) -> ArrayModel:
    coordinates, momenta = listed(coordinates, "the coordinates"), listed(momenta, "the momenta")
    statement = ArrayStatement([*coordinates, *momenta], keywords)
    qs, ps = statement.families[: len(coordinates)], statement.families[len(coordinates) :]
    if [q.axes for q in qs] != [p.axes for p in ps]:
        raise ModelError("Expected one momentum per coordinate, with the same indices.")
    energy = _differentiable(statement, H, "the Hamiltonian")
    dampings = [statement.at_sites(damping, "the damping", p) for p in ps]
    rates = [statement.gradient(energy, p) for p in ps]
    for q, p, friction in zip(qs, ps, dampings, strict=True):
        rates.append(-statement.gradient(energy, q) - friction * p.typical)
    return statement.array_model(rates, energy if dampings[0].is_zero else None, dampings[0])


def second_order(equations: Any, coordinates: Any, keywords: Keywords) -> ArrayModel:
    statement = ArrayStatement(listed(coordinates, "the coordinates"), keywords, second_order=True)
    accelerations = dict(
        zip((x.name for x in statement.accelerations), statement.coordinates, strict=True)
    )
    residuals: dict[Family, sp.Expr] = {}
    for number, equation in enumerate(listed(equations, "the equations"), 1):
        what = f"equation {number}"
        if isinstance(equation, bool | sp.logic.boolalg.BooleanAtom):
            raise ModelError(
                f"Equation {number} is just {equation}. {_HOW_TO_DIFFERENTIATE} "
                "An Eq between matrices needs evaluate=False."
            )
        left, right = equation.args if isinstance(equation, sp.Eq) else (equation, 0)
        if isinstance(left, sp.Basic) and left.has(sp.MatrixSymbol) and not left.has(sp.Idx):
            left, right = (_entry_in(statement, side, equation, what) for side in (left, right))
        residual = statement.translate(left, what) - statement.translate(right, what)
        found = [accelerations[name] for name in sorted(names_in(residual) & accelerations.keys())]
        if not found:
            raise ModelError(f"Equation {number} has no acceleration. {_HOW_TO_DIFFERENTIATE}")
        residuals[found[0]] = statement.placed(residual, what, found[0])
    if missing := [x.name for x in statement.coordinates if x not in residuals]:
        raise ModelError(f"No equation gives the acceleration of {missing[0]!r}. Add one.")
    if number > len(residuals):
        raise ModelError(f"Expected one equation per coordinate, {len(residuals)} in all.")
    return _solved(statement, [residuals[x] for x in statement.coordinates], None)


def _entry_in(statement: ArrayStatement, side: Any, equation: sp.Basic, what: str) -> sp.Expr:
    """A side of an equation between matrices, at the sites of the one that it accelerates."""
    names = {x.expr.name for x in equation.atoms(sp.Derivative) if x.derivative_count == 2}
    family = next((x for x in statement.coordinates if x.name in names), None)
    return typical_entry(sp.S(side), family, what)


_HOW_TO_DIFFERENTIATE = "Write sympy.Derivative(x[i], t, 2), since x[i].diff(t) is 0."


def lagrangian(L: Any, coordinates: Any, forces: Any, keywords: Keywords) -> ArrayModel:
    statement = ArrayStatement(listed(coordinates, "the coordinates"), keywords, second_order=True)
    xs = statement.coordinates
    vs, names = statement.families[len(xs) :], [x.name for x in xs]
    if forces is not None and not hasattr(forces, "keys"):
        if len(forces := as_list(forces, "the forces")) != len(xs):
            raise ModelError(f"Expected one force per coordinate, {len(xs)} in all.")
        forces = dict(zip(names, forces, strict=True))
    given = {
        known_name(name, names, "coordinate"): force
        for name, force in values.by_family(forces, "coordinate").items()
    }
    function = _differentiable(statement, L, "the Lagrangian")
    applied = [statement.at_sites(given.get(x.name, 0), f"the force on {x.name!r}", x) for x in xs]
    if names_in(sp.Tuple(function, *applied)) & {x.name for x in statement.accelerations}:
        raise ModelError("A Lagrangian and its forces hold no acceleration. Use second_order.")
    rates = {x.name: rate for x, rate in statement.rates_of.items()} | {
        statement.time.name: sp.S.One
    }

    def rate_of(part: sp.Expr) -> sp.Expr:
        rate = rates[name_of(part)]
        return entry(rate.name, part.indices) if isinstance(part, sp.Indexed) else rate

    residuals, energy = [], -function
    for x, v, force in zip(xs, vs, applied, strict=True):
        momentum = statement.gradient(function, v)
        change = along(momentum, set(rates), rate_of)
        residuals.append(change - statement.gradient(function, x) - force)
        work = v.typical * momentum
        energy += Sum(work, *(axis.limits for axis in v.axes)) if v.axes else work
    is_conserved = all(force.is_zero for force in applied) and not function.has(statement.time)
    return _solved(statement, residuals, energy if is_conserved else None)


def _solved(
    statement: ArrayStatement, residuals: Sequence[sp.Expr], energy: sp.Expr | None
) -> ArrayModel:
    """Each equation may hold just the acceleration of its own site."""
    names = {x.name for x in statement.accelerations}
    rates = []
    for x, acceleration, residual in zip(
        statement.coordinates, statement.accelerations, residuals, strict=True
    ):
        own = x._replace(name=acceleration.name).typical
        inertias = slopes(residual, names)
        if not inertias:
            raise ModelError(f"{x.name!r} has no inertia. {_HOW_TO_DIFFERENTIATE}")
        if others := [part for part in inertias if part != own]:
            raise NotForArrays(
                f"have a mass matrix, as where {brief(others[0])} meets {own}",
                "Solve for the accelerations first.",
            )
        if any(names_in(part) & names for part in (inertias[own], *residual.atoms(*NON_SMOOTH))):
            raise ModelError(
                f"The equation of {x.name!r} is not linear in {own}. Solve it for that."
            )
        rates.append(-residual.xreplace({own: sp.S.Zero}) / inertias[own])
    velocities = [family.typical for family in statement.families[len(rates) :]]
    return statement.array_model([*velocities, *rates], energy)


def _differentiable(statement: ArrayStatement, value: Any, what: str) -> sp.Expr:
    """A jump in it would be an infinite force, which its gradient does not show."""
    function = statement.at_sites(defined_by(value), what)
    if function.has(*NON_SMOOTH):
        flat = function.replace(sp.Sum, lambda body, *_: body + sp.Dummy(real=True))
        stand_ins = {part: sp.Dummy(real=True) for part in flat.atoms(sp.Indexed)}
        own = {family.name for family in statement.families}
        moving = {*statement.variables, *statement.velocities}
        moving |= {x for part, x in stand_ins.items() if name_of(part) in own}
        if may_have_jumps([flat.xreplace(stand_ins)], moving):
            raise NotForArrays(
                f"have a jump in {what}", "Write it with Max, Min or Abs, or smooth it."
            )
    return function

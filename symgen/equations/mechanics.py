"""The Euler-Lagrange equations, as mass * accelerations = forces."""

from collections.abc import Iterator, Sequence
from itertools import chain

import sympy as sp

from symgen.equations.mass import Row
from symgen.equations.sparse import derivatives_along, gradients
from symgen.equations.statement import Statement


def euler_lagrange(
    lagrangian: sp.Expr, statement: Statement
) -> tuple[list[Row], list[sp.Expr], sp.Expr]:
    """Return the mass matrix, the forces and the energy function."""
    coordinates, velocities = statement.variables, statement.velocities
    outside_rates = {statement.time: sp.S.One, **statement.drive_rates}
    state = [*coordinates, *velocities]
    statement.translator.require_continuous(lagrangian, state, "the Lagrangian")
    [slopes] = gradients([sp.Add(*_terms(lagrangian))], state)
    momenta = [slopes.get(velocity, sp.S.Zero) for velocity in velocities]
    for velocity, momentum in zip(velocities, momenta, strict=True):
        changing = chain(state, outside_rates)
        statement.translator.require_continuous(momentum, changing, f"dL/d{velocity.name}")
    drifts = derivatives_along(
        momenta, {**dict(zip(coordinates, velocities, strict=True)), **outside_rates}
    )
    forces = [
        slopes.get(x, sp.S.Zero) - drift for x, drift in zip(coordinates, drifts, strict=True)
    ]
    mass = [
        {column: _pythagoras(entry) for column, entry in row.items()}
        for row in coefficients(momenta, velocities)
    ]
    energy = sp.Add(*(v * p for v, p in zip(velocities, momenta, strict=True)), -lagrangian)
    return mass, forces, energy


def coefficients(expressions: Sequence[sp.Expr], variables: Sequence[sp.Symbol]) -> list[Row]:
    """Return the Jacobian's rows, each with its non-zero entries by column."""
    column = {variable: index for index, variable in enumerate(variables)}
    return [{column[v]: e for v, e in row.items()} for row in gradients(expressions, variables)]


def _terms(expression: sp.Expr) -> Iterator[sp.Expr]:
    """Split m*(vx**2 + vy**2) in two, so that what dL/dx and dp/dt share can cancel."""
    for term in sp.Add.make_args(expression):
        factors = sp.Mul.make_args(term)
        sums = [factor for factor in factors if factor.is_Add]
        rest = [factor for factor in factors if not factor.is_Add]
        if len(sums) == 1 and any(part.is_Pow for part in sums[0].args):
            yield from (sp.Mul(*rest, part) for part in _terms(sums[0]))
        else:
            yield term


def _pythagoras(entry: sp.Expr) -> sp.Expr:
    """Replace c*sin(x)**2 + c*cos(x)**2 with c, which kinetic energies in angles are full of."""
    terms = set(sp.Add.make_args(entry))
    merged = []
    for term in sp.Add.make_args(entry):
        for factor in sp.Mul.make_args(term):
            base, exponent = factor.as_base_exp()
            if isinstance(base, sp.sin) and exponent == 2 and term in terms:
                rest = term / factor
                if (partner := rest * sp.cos(base.args[0]) ** 2) in terms:
                    terms -= {term, partner}
                    merged.append(rest)
    return _pythagoras(sp.Add(*terms, *merged)) if merged else entry

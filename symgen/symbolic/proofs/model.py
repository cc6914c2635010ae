"""Checks of one model's derivation, each by a route other than the one that derived it.

An identity is proved if its terms cancel. Kinks and very large products defeat that, and then it
gets a numerical spot check, labelled as one.
"""

from collections.abc import Iterator, Sequence

import sympy as sp

from symgen.equations.cancellation import cancels
from symgen.equations.kinks import NON_SMOOTH
from symgen.symbolic import sp2
from symgen.symbolic.damping import is_planar, planar_form, rate_along
from symgen.symbolic.linearisation import balances
from symgen.symbolic.report import Check
from symgen.symbolic.sampling import DIGITS, Pairs, Point, spot_check, value_at
from symgen.symbolic.steps import Steps

Sides = Sequence[tuple[sp.Expr, sp.Expr]]

TOPIC = "The model's derivation"
STEP = sp.Float(1e-20, DIGITS)  # of a central difference, relative to the variable


def prove_model(steps: Steps) -> list[Check]:
    identities = (_decide(steps, statement, sides) for statement, sides in _identities(steps))
    return [_jacobian(steps), *identities]


def _identities(steps: Steps) -> Iterator[tuple[str, Sides]]:
    A, S, size = sp.SparseMatrix(steps.matrix), steps.S, len(steps.variables)
    if steps.g_dot is not None:
        yield "(26) g' is the trace of A over its size", [(size * steps.g_dot, A.trace())]
    if S is None or steps.order is None:
        return
    yield "(7) S is symmetric", _entrywise(S, S.T)
    JS = sp.SparseMatrix.vstack(S[steps.degrees :, :], -S[: steps.degrees, :])
    traceless = A.extract(steps.order, steps.order) - steps.g_dot * sp.SparseMatrix.eye(size)
    if is_planar(steps.model) and (shear := planar_form(steps.model).shear) != 0:
        back = sp.Matrix([[1, 0], [shear, 1]])
        moved = back * JS + back.applyfunc(lambda entry: rate_along(steps.model, entry))
        statement = "(27) if M0' = J S M0, then exp(g) [[1, 0], [g', 1]] M0 solves M' = A M"
        yield statement, _entrywise(moved, traceless * back)
    else:
        yield "(6) A = g' I + J S, in the canonical order", _entrywise(JS, traceless)
    if steps.degrees == 1:
        yield "(18) mu' and a' solve (9) with this S", _polar_sides(steps, S)
    if steps.degrees == 2:
        Omega, B = steps.sp4_parts(S)
        statement = "J S = Omega + B, from the omega, nu, alpha and beta that move a and b"
        yield statement, _entrywise(Omega.matrix() + B.matrix(), JS)


def _jacobian(steps: Steps) -> Check:
    model, entries = steps.model, steps.linearisation.entries
    rows = balances(model, steps.linearisation.accelerations)
    column = {x: j for j, x in enumerate(steps.variables)}
    places = {
        (i, column[x]) for i, row in enumerate(rows) for x in row.free_symbols & column.keys()
    }
    slopes = [
        (entries.get((i, j), sp.S.Zero), rows[i], steps.variables[j])
        for i, j in sorted(places | entries.keys())
    ]
    of = "the map" if model.discrete else "the rates"
    if model.mass is not None:
        of = "forces - mass * accelerations, before the solve"
    statement = f"(2) A holds the derivatives of {of}"
    if not any(row.has(*NON_SMOOTH) for row in rows):
        return _decide(steps, statement, [(entry, row.diff(x)) for entry, row, x in slopes])

    def by_differences(point: Point) -> Pairs:
        point = _with_others(steps, point)
        for entry, row, x in slopes:
            step = STEP * (abs(point[x]) or 1)
            above, below = (value_at(row, point | {x: point[x] + h}) for h in (step, -step))
            yield value_at(entry, point), (above - below) / (2 * step)

    return spot_check(model, TOPIC, statement, by_differences)


def _polar_sides(steps: Steps, S: sp.Matrix) -> Sides:
    mu, a = steps.mu, steps.a
    gram = sp2.stretch(2 * mu, a)
    mu_dot, a_dot = steps.polar_rates(S)
    moved = gram.diff(mu) * mu_dot + gram.diff(a) * a_dot
    return _entrywise(moved, sp2.gram_rate(gram, S))


def _entrywise(left: sp.MatrixBase, right: sp.MatrixBase) -> Sides:
    lefts, rights = left.todok(), right.todok()
    return [(lefts.get(at, sp.S.Zero), rights.get(at, sp.S.Zero)) for at in sorted(lefts | rights)]


def _decide(steps: Steps, statement: str, sides: Sides) -> Check:
    # With z = exp(i a), cos^2 + sin^2 = 1 and coth sinh = cosh are plain cancellations.
    z, mu, a = sp.Dummy(), steps.mu, steps.a
    plainly = {
        sp.cos(a): (z + 1 / z) / 2,
        sp.sin(a): (z - 1 / z) / (2 * sp.I),
        sp.coth(2 * mu): sp.cosh(2 * mu) / sp.sinh(2 * mu),
    }
    if all(cancels(left.xreplace(plainly), -right.xreplace(plainly)) for left, right in sides):
        return Check(TOPIC, statement, sp.S.Zero)

    def values(point: Point) -> Pairs:
        point = _with_others(steps, point)
        return [(value_at(left, point), value_at(right, point)) for left, right in sides]

    return spot_check(steps.model, TOPIC, statement, values)


def _with_others(steps: Steps, point: Point) -> Point:
    """Add values for the symbols that are not the model's; the identities hold for any."""
    others = enumerate((steps.mu, steps.a, *steps.linearisation.accelerations))
    return point | {symbol: sp.Float(0.4 + 1 / (index + 3), DIGITS) for index, symbol in others}

"""The Jacobian of a model's perturbed block, and the structure it has: (2) and (3)."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp

from symgen.equations.arrays.model import ArrayModel
from symgen.equations.cancellation import cancels
from symgen.equations.model import Model
from symgen.equations.parts import distinct_parts
from symgen.equations.seams import as_written, has_seams
from symgen.equations.sparse import gradients
from symgen.errors import ModelError
from symgen.symbolic.pairing import canonical_pairs, pair_trace

LARGEST_DETERMINANT, MOST_EXPANDED = 4, 200  # variables; operations


@dataclass(frozen=True)
class Linearisation:
    """Z' = A Z, or Z -> A Z for a map, by the non-zero `entries` of A.

    In `pairs` of (coordinate, momentum) indices, A - (trace/size) I is Hamiltonian; None if there
    are no such pairs. Under a mass matrix the lower rows are the derivatives of
    forces - mass * `accelerations` at fixed accelerations, still to be solved with the mass.
    With delays, the columns from `size` on belong to the lags of perturbed variables.
    """

    size: int
    entries: dict[tuple[int, int], sp.Expr]
    trace: sp.Expr | None
    pairs: tuple[tuple[int, int], ...] | None
    accelerations: tuple[sp.Symbol, ...] = ()

    def matrix(self) -> sp.ImmutableSparseMatrix:
        return sp.ImmutableSparseMatrix(self.size, self.size, self.entries)


@lru_cache(maxsize=64)
def linearise(model: Model) -> Linearisation:
    """Differentiate the model, away from its switches."""
    if isinstance(model, ArrayModel):
        return _of_families(model)
    size = model.perturbed
    accelerations = _accelerations(model)
    rows = balances(model, accelerations)
    columns = {symbol: index for index, symbol in enumerate(model.state[:size])}
    lagged = (lag.symbol for lag in model.lags if lag.variable in columns)
    columns |= {symbol: index for index, symbol in enumerate([*lagged], size)}
    entries = {
        (index, columns[symbol]): slope
        for index, row in enumerate(gradients(rows, columns))
        for symbol, slope in sorted(row.items(), key=lambda item: columns[item[0]])
    }
    _require_formulas(entries.values())
    if model.mass is not None or model.lags:
        return Linearisation(size, entries, None, None, accelerations)
    # The series of a 0/0 hide the symmetries that its formula shows.
    written = (
        {place: as_written(entry) for place, entry in entries.items()}
        if has_seams(model.rates)
        else entries
    )
    pairs = None if model.discrete else canonical_pairs(written, size)
    if pairs is None:
        trace = sp.Add(*(entries.get((index, index), 0) for index in range(size)))
    else:
        diagonal = sp.Add(*pair_trace(entries, pairs[0]))
        trace = sp.S.Zero if cancels(*pair_trace(written, pairs[0])) else len(pairs) * diagonal
    return Linearisation(size, entries, trace, pairs)


def determinant(model: Model) -> sp.Expr | None:
    """Of a small map's Jacobian; None if it is 0 everywhere, or cannot be trusted in doubles."""
    if model.families or not 1 < model.perturbed <= LARGEST_DETERMINANT:
        return None
    found = linearise(model)
    names = {entry: sp.Dummy() for entry in found.entries.values() if not entry.is_number}
    plain = found.matrix().xreplace(names).det(method="laplace")
    forms = [plain.xreplace({name: entry for entry, name in names.items()})]
    if sp.count_ops(forms[0]) <= MOST_EXPANDED:  # a kick's slope often cancels
        forms.append(sp.expand_mul(forms[0], deep=False))
    shortest = min(forms, key=sp.count_ops)
    # Beyond the plane, a determinant and a column that are both rounding would make any exponent.
    if model.perturbed > 2 and plain.has(sp.Add) and not shortest.is_Rational:
        return None
    # On a kink, the columns may take each entry from a side of its own.
    return None if shortest == 0 or shortest.has(sp.sign, sp.Heaviside, sp.Piecewise) else shortest


def _of_families(model: ArrayModel) -> Linearisation:
    """Its structure alone: the pairs are of families, and the trace is of one pair of entries."""
    size, half = model.perturbed_families, model.perturbed_families // 2
    if model.damping is None:
        return Linearisation(size, {}, None, None)
    return Linearisation(size, {}, -model.damping, tuple((n, half + n) for n in range(half)))


def balances(model: Model, accelerations: tuple[sp.Symbol, ...]) -> list[sp.Expr]:
    """What is differentiated: the perturbed rates, less mass * accelerations if there is a mass."""
    rows = list(model.rates[: model.perturbed])
    if model.mass is not None:
        for (row, column), inertia in model.mass.todok().items():
            rows[len(accelerations) + row] -= inertia * accelerations[column]
    return rows


def typical_parameters(model: Model) -> dict[sp.Symbol, sp.Expr]:
    """The defaults, or distinct positive numbers where the model leaves a parameter open."""
    defaults = enumerate(zip(model.parameters, model.parameter_defaults, strict=True), 3)
    return {p: sp.Float(1 - 1 / place if x is None else x) for place, (p, x) in defaults}


def _accelerations(model: Model) -> tuple[sp.Symbol, ...]:
    if model.mass is None:
        return ()
    names = model.state_names[: model.mass.rows]
    return tuple(sp.Dummy(f"{name}_ddot", real=True) for name in names)


def _require_formulas(slopes: Iterable[sp.Expr]) -> None:
    for unknown in distinct_parts(slopes):
        if isinstance(unknown, sp.Derivative):
            raise ModelError(
                f"sympy has no formula for the derivative of {unknown.expr}, which the "
                "linearisation needs. Write that term with elementary functions."
            )

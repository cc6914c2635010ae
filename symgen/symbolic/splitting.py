"""The mechanical structure of a flow: whether it has any, and whether it splits in two."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp

from symgen.equations.model import Model
from symgen.errors import ModelError
from symgen.symbolic.linearisation import linearise
from symgen.symbolic.sampling import Point, spot_check, value_at


@dataclass(frozen=True)
class Split:
    """Two sets of indices into the state. The rates of each hold only the other's variables.

    Either set can therefore be moved exactly while the other rests. Time moves with `drifted`.
    """

    drifted: tuple[int, ...]
    kicked: tuple[int, ...]
    linear_drift: bool  # as where the kinetic energy is quadratic


@lru_cache(maxsize=64)
def split(model: Model) -> Split | None:
    """Divide the state, the drive's included, as H = T(p) + V(q, t) does; None if it cannot be."""
    if model.mass is not None:
        return None
    time = len(model.state)
    rates = (*model.rates, sp.S.One)
    opposites = _opposites(model)
    variables = {*model.state, model.time}
    drifts: dict[int, bool] = {}

    def is_linear(side: list[int]) -> bool:
        return all(_is_affine(rates[i], variables) for i in side)

    for root in (time, *range(time)):
        if root in drifts:
            continue
        group = _two_colours(opposites, root)
        if group is None:
            return None
        own, other = ([i for i in group if group[i] == side] for side in (True, False))
        swapped = root != time and not is_linear(own) and is_linear(other)
        drifts |= {i: side != swapped for i, side in group.items()}
    drifted, kicked = ([i for i in range(time) if drifts[i] == side] for side in (True, False))
    return Split(tuple(drifted), tuple(kicked), is_linear(drifted))


@lru_cache(maxsize=64)
def is_mechanical(model: Model) -> bool:
    """Whether the perturbed variables pair up, as coordinates with momenta or with velocities."""
    if model.perturbed % 2:
        return False
    own = set(model.state[: model.perturbed])
    velocities = own.intersection(model.rates[: model.perturbed])
    if 2 * len(velocities) == model.perturbed or _pairs(model):
        return True
    try:
        return model.energy is not None or _looks_canonical(model)
    except ModelError:
        return False


def _pairs(model: Model) -> tuple[tuple[int, int], ...]:
    try:
        return linearise(model).pairs or ()
    except ModelError:  # a force with no formula for its slope still has an orbit
        return ()


def _opposites(model: Model) -> list[set[int]]:
    """For each variable, and then for time, those that cannot move together with it."""
    index = {symbol: i for i, symbol in enumerate((*model.state, model.time))}
    links = [
        (i, index[symbol])
        for i, rate in enumerate(model.rates)
        for symbol in rate.free_symbols & index.keys()
    ]
    links += _pairs(model)  # or else a drift or a kick alone is not symplectic
    opposites: list[set[int]] = [set() for _ in index]
    for i, j in links:
        opposites[i].add(j)
        opposites[j].add(i)
    return opposites


def _two_colours(opposites: list[set[int]], root: int) -> dict[int, bool] | None:
    """Whether each variable that is linked to `root` is on its side. None if there are no sides."""
    sides = {root: True}
    queue = [root]
    for i in queue:
        for j in opposites[i]:
            if j not in sides:
                sides[j] = not sides[i]
                queue.append(j)
            elif sides[j] == sides[i]:
                return None
    return sides


def _is_affine(expression: sp.Expr, variables: set[sp.Symbol]) -> bool:
    varying = [part for part in expression.args if part.free_symbols & variables]
    if expression.is_Add or (expression.is_Mul and len(varying) == 1):
        return all(_is_affine(part, variables) for part in varying)
    return not varying


def _looks_canonical(model: Model) -> bool:
    """A spot check in the order q, p, for a Hamiltonian too involved for its pairs to be proved."""
    entries, half = linearise(model).entries, model.perturbed // 2

    def mirrored(point: Point) -> Iterator[tuple[float, float]]:
        def entry(i: int, j: int) -> float:
            return float(value_at(entries.get((i, j), sp.S.Zero), point))

        for i, j in entries:
            mirror = entry((j + half) % model.perturbed, (i + half) % model.perturbed)
            if i == j:
                yield entry(i, i), entry(0, 0) + entry(half, half) - mirror
            else:
                yield entry(i, j), -mirror if (i < half) == (j < half) else mirror

    return spot_check(model, "structure", "A is Hamiltonian up to damping", mirrored).ok

"""Symplectic methods, as data."""

import math
from dataclasses import dataclass
from itertools import accumulate

from symgen.codegen.integrators.tableaux import Row


@dataclass(frozen=True)
class Composition:
    """Shares of a step: a kick first and last, and a drift between each two."""

    name: str
    kicks: Row
    drifts: Row

    @property
    def nodes(self) -> Row:
        """The times of the kicks."""
        return (0.0, *accumulate(self.drifts[:-1]), 1.0)


@dataclass(frozen=True)
class Collocation:
    """An implicit Runge-Kutta tableau."""

    nodes: Row
    matrix: tuple[Row, ...]
    weights: Row


@dataclass(frozen=True)
class Family:
    """The methods of one order, from the one that asks the most of a model."""

    nystrom: Composition  # has that order only where the drift is linear
    separable: Composition
    gauss: Collocation


def _symmetric(name: str, kicks: Row, drifts: Row) -> Composition:
    """Complete a palindrome from its free coefficients. Kicks and drifts each sum to 1."""

    def around_one(row: Row) -> Row:
        return (*row, 1 - 2 * math.fsum(row), *reversed(row))

    def around_two(row: Row) -> Row:
        middle = 0.5 - math.fsum(row)
        return (*row, middle, middle, *reversed(row))

    if len(kicks) > len(drifts):
        return Composition(name, around_one(kicks), around_two(drifts))
    return Composition(name, around_two(kicks), around_one(drifts))


_R3, _R15 = math.sqrt(3), math.sqrt(15)

# The compositions are from Blanes and Moan, "Practical symplectic partitioned Runge-Kutta and
# Runge-Kutta-Nystrom methods", J. Comput. Appl. Math. 142 (2002) 313, under their names.
# fmt: off
FOURTH_ORDER = Family(
    _symmetric(
        "SRKN6b",
        (0.0829844064174052, 0.396309801498368, -0.0390563049223486),
        (0.245298957184271, 0.604872665711080),
    ),
    _symmetric(
        "S6",
        (0.0792036964311957, 0.353172906049774, -0.0420650803577195),
        (0.209515106613362, -0.143851773179818),
    ),
    Collocation(
        nodes=(1 / 2 - _R3 / 6, 1 / 2 + _R3 / 6),
        matrix=((1 / 4, 1 / 4 - _R3 / 6), (1 / 4 + _R3 / 6, 1 / 4)),
        weights=(1 / 2, 1 / 2),
    ),
)

SIXTH_ORDER = Family(
    _symmetric(
        "SRKN11b",
        (0.0414649985182624, 0.198128671918067, -0.0400061921041533, 0.0752539843015807,
         -0.0115113874206879),
        (0.123229775946271, 0.290553797799558, -0.127049212625417, -0.246331761062075,
         0.357208872795928),
    ),
    _symmetric(
        "S10",
        (0.0502627644003922, 0.413514300428344, 0.0450798897943977, -0.188054853819569,
         0.541960678450780),
        (0.148816447901042, -0.132385865767784, 0.067307604692185, 0.432666402578175),
    ),
    Collocation(
        nodes=(1 / 2 - _R15 / 10, 1 / 2, 1 / 2 + _R15 / 10),
        matrix=(
            (5 / 36, 2 / 9 - _R15 / 15, 5 / 36 - _R15 / 30),
            (5 / 36 + _R15 / 24, 2 / 9, 5 / 36 - _R15 / 24),
            (5 / 36 + _R15 / 30, 2 / 9 + _R15 / 15, 5 / 36),
        ),
        weights=(5 / 18, 4 / 9, 5 / 18),
    ),
)
# fmt: on

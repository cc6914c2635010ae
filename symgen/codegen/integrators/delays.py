"""DOP853 for a model with delays: each step leaves a polynomial, from which later ones read."""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import combinations_with_replacement

from sympy.utilities.iterables import strongly_connected_components

from symgen.codegen.integrators import dense_output
from symgen.codegen.integrators.runge_kutta import RungeKutta
from symgen.codegen.integrators.tableaux import Row
from symgen.codegen.layout import Field
from symgen.codegen.program import Program
from symgen.codegen.rates import Values, values_of
from symgen.symbolic.removable.mending import Mender

FIELDS = (
    Field("born", "the time of the start"),
    Field("memory", "the longest delay"),
    Field("cells", "the steps of the past that are kept"),
)
ORDER = 8  # the start's kink is smoother by one order after each delay
MOST_ECHOES = 300


@dataclass(frozen=True)
class Reading:
    """One lag, by its places among the delays and among the remembered variables."""

    delay: int
    variable: int
    column: int | None  # in the extended tangent vector, unless it is a drive's
    history: int | None  # in the values of the `history`, if the variable has one


@dataclass(frozen=True)
class Delayed(RungeKutta):
    template = "delays/dop853.pyx.j2"
    nodes = dense_output.NODES
    matrix = dense_output.MATRIX
    legendre: tuple[Row, ...]
    delays: Values
    history: Values
    remembered: list[int]  # the variables that have a lag; the perturbed come first
    readings: list[Reading]
    echoes: list[list[int]]  # the sums of delays to land on, by how often each is in them
    feeds_back: bool  # through a delay. If not, only as many exponents as variables are finite


def stepper(program: Program, plain: RungeKutta) -> Delayed:
    model = program.system.model
    delays = list(dict.fromkeys(lag.delay for lag in model.lags))
    places = {lag: model.state.index(lag.variable) for lag in model.lags}
    remembered = sorted({*places.values()})
    own = [lag for lag in model.lags if places[lag] < model.perturbed]
    known = [x for x, _ in model.history]
    mend = Mender(model.parameters)
    readings = [
        Reading(
            delays.index(lag.delay),
            remembered.index(places[lag]),
            model.perturbed + own.index(lag) if lag in own else None,
            known.index(lag.variable) if lag.variable in known else None,
        )
        for lag in model.lags
    ]
    return Delayed(
        **vars(plain),
        legendre=dense_output.legendre_weights(),
        delays=values_of(program, delays),
        history=values_of(program, (mend(value) for _, value in model.history)),
        remembered=remembered,
        readings=readings,
        echoes=_echoes(len(delays)),
        feeds_back=_feeds_back(program.jacobian, model.perturbed, [places[lag] for lag in own]),
    )


def _feeds_back(entries: Collection[tuple[int, int]], size: int, lagged: list[int]) -> bool:
    """Whether a loop of the Jacobian's `entries` has a lag: a column from `size` on."""
    source = [*range(size), *lagged]
    edges = [*{(row, source[column]) for row, column in entries}]
    groups = strongly_connected_components(([*range(size)], edges))
    group = {variable: n for n, members in enumerate(groups) for variable in members}
    return any(group[row] == group[source[column]] for row, column in entries if column >= size)


def _echoes(count: int) -> list[list[int]]:
    """With many delays, the smoother ones are left to the control of the error."""
    found: list[list[int]] = []
    for level in range(1, ORDER + 1):
        if len(found) * count / level > MOST_ECHOES:
            break
        sums = combinations_with_replacement(range(count), level)
        found += ([each.count(n) for n in range(count)] for each in sums)
    return found

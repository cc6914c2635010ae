"""Units for the variables in which the Jacobian's entries are alike in size.

Frames are orthogonal, and convergence is judged, in these. Rescaling a variable rescales its unit,
so the model's own units drop out.
"""

from typing import NamedTuple

import numpy as np

from symgen.analysis.orbits.kernel import Kernel
from symgen.equations.values import scale_values
from symgen.symbolic.units import couplings

SAMPLES = np.array([0, 0.13, 0.29, 0.41, 0.59, 0.71, 0.87, 1])  # shares of a pilot run
TOLERATED = 100.0  # units this near the model's own are left as they are
ROUNDS = 20


class Balance(NamedTuple):
    units: np.ndarray  # of the perturbed variables
    sizes: np.ndarray  # of all variables, at their largest in the pilot run
    groups: np.ndarray  # a label for each set of perturbed variables whose units are related


def balance(kernel: Kernel, orbit: np.ndarray, span: float, stop: np.ndarray) -> Balance:
    """From a pilot run over `span` of a copy of `orbit`, which holds one new record."""
    model, pilot = kernel.model, orbit.copy()
    offsets = np.ceil(span * SAMPLES) if model.discrete else span * SAMPLES
    rows = kernel.advance(pilot, pilot["time"][0] + np.array(sorted({*offsets})), stop)[0]
    rows = rows[: max(int(pilot["rows_done"][0]), 1)] if pilot["status"][0] else rows
    own = np.array(scale_values(model, orbit["parameters"][0, : len(model.parameters)].tolist()))
    places = np.array([*couplings(model)], int).reshape(-1, 2)
    sizes = np.nan_to_num(abs(rows["couplings"]), posinf=0).mean(axis=0)[: len(places)]
    # Over the whole span, so that a rate is a number.
    logs, groups = _balanced(len(own), places, sizes * (1 if model.discrete else span))
    units = own.copy()
    for group in {*groups.tolist()}:
        members = groups == group
        shifts = logs[members] - np.log(own[members])
        if np.ptp(shifts) > np.log(TOLERATED):
            units[members] *= 2 ** np.round((shifts - shifts.mean()) / np.log(2))
    return Balance(units, np.nan_to_num(abs(rows["state"])).max(axis=0), groups)


def _balanced(size: int, places: np.ndarray, entries: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The logarithms of the units, and the groups.

    They make the sum of b - log(b) least, over the balanced entries b. That evens out the large
    ones, as Osborne's method does, and also brings a coupling that runs one way to the size 1.
    """
    kept = (entries > 0) & (places[:, 0] != places[:, 1])
    (rows, columns), logs = places[kept].T, np.log(entries[kept])
    units, groups = _along_a_tree(size, rows, columns, logs)
    excess = np.bincount(rows, minlength=size) - np.bincount(columns, minlength=size)
    for _ in range(ROUNDS):
        balanced = logs + units[columns] - units[rows]
        into, out_of = np.full((2, size), -np.inf)
        np.logaddexp.at(into, rows, balanced)
        np.logaddexp.at(out_of, columns, balanced)
        with np.errstate(divide="ignore"):
            into = np.logaddexp(into, np.log(np.maximum(-excess, 0) + 1e-3))
            out_of = np.logaddexp(out_of, np.log(np.maximum(excess, 0) + 1e-3))
        units += (into - out_of) / 3  # short of each one's own best, as all move at once
    return units, groups


def _along_a_tree(
    size: int, rows: np.ndarray, columns: np.ndarray, logs: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """A first guess, which balances each entry of a spanning tree against its mirror, or else 1."""
    entry = dict(zip(zip(rows.tolist(), columns.tolist(), strict=True), logs.tolist(), strict=True))
    neighbours: list[dict[int, float]] = [{} for _ in range(size)]
    for (i, j), log in entry.items():
        shift = (log - entry[j, i]) / 2 if (j, i) in entry else log
        neighbours[j][i], neighbours[i][j] = shift, -shift
    units, groups = np.zeros(size), np.full(size, -1)
    for root in range(size):
        queue = [root] if groups[root] < 0 else []
        groups[queue] = root
        for j in queue:  # grows as it goes
            for i, shift in neighbours[j].items():
                if groups[i] < 0:
                    units[i], groups[i] = units[j] + shift, root
                    queue.append(i)
    return units, groups

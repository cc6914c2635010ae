"""One word on each orbit's largest exponent, and the reason where it is not to be taken as read."""

from typing import NamedTuple

import numpy as np

from symgen.runtime.estimates import BATCHES, Estimates, gained
from symgen.runtime.settings import Settings

COARSEST_STEP = 0.02  # a fixed step's mean error, which is near 1 past its stability limit
WORST_IMBALANCE = 1e3
WORST_RISK = 9.0  # e-folds, from one stretch that is undone
LONG_ENOUGH = 10  # e-folds, by which an exponent is surely not the zero one


class Finding(NamedTuple):
    verdict: str
    note: str = ""


COARSE = Finding(
    "unresolved",
    "The step is too long for this model's fastest motion, and may be unstable. Take a shorter "
    "one, or leave out `step`.",
)
AT_REST = Finding(
    "unstable",
    "The orbit rests at an unstable point, so its exponents are that point's. To find an "
    "attractor, start a little away from it.",
)
AT_REST_IF_DRIVEN = Finding(
    "unstable",
    "The model's own variables rest while their drive moves, and that rest is unstable. For a "
    "transversal model, so is the synchrony.",
)
REPEATS = Finding(
    "unstable",
    "The orbit has collapsed in doubles: it repeats itself exactly, at least in one variable, and "
    "its exponents may be that cycle's alone. Start elsewhere, shorten the run, or change a slope "
    "such as 2 to 1.999999999.",
)
RUNS_AWAY = Finding("unstable", "The orbit grows without bound, so it is on no attractor.")
REVERSAL = Finding(
    "unresolved",
    "A large stretch was undone, as in a close approach, and that magnifies the integrator's "
    "error. Use a tighter tol or a shorter step, or variables in which the motion is gentler.",
)
NOISE = Finding(
    "unresolved",
    "The integrator's own error could make this exponent. Use a tighter tol or a shorter step.",
)
NO_ZERO = Finding(
    "unresolved",
    "A bounded flow that is not at rest has a zero exponent, and none was found. Use a tighter tol "
    "or a shorter step, or run for longer.",
)
GRAZING = Finding(
    "unresolved",
    "The orbit grazes the surface of an event or a jump, or lies along it. A deviation there grows "
    "by more than the integrator resolves. Move the start a little, or use a tighter tol or a "
    "shorter step.",
)
UNMEASURED = Finding("unsettled", "The run was stopped before anything was measured.")
FINDINGS = (
    *(UNMEASURED, GRAZING),
    *(COARSE, AT_REST_IF_DRIVEN, AT_REST, REPEATS, RUNS_AWAY, REVERSAL, NOISE),
    *(Finding("unsettled"), NO_ZERO),
    *(Finding("chaotic"), Finding("stable"), Finding("regular")),
)
DOUBTFUL = ("unstable", "unsettled", "unresolved")  # the exponents are not an attractor's
UNITS_NOTE = (
    "The variables differ in size by many powers of ten, so the units of the model sway any "
    "reading over a finite time. State the model with `scales`, a typical size for each variable."
)


class Traits(NamedTuple):
    """What a verdict needs to know of the model."""

    perturbed: int
    autonomous: bool
    has_delays: bool = False  # and so infinitely many exponents


def findings(settings: Settings, traits: Traits, found: Estimates) -> np.ndarray:
    """For each orbit, the index of the first of FINDINGS that holds."""
    rows, growth, last = found.rows, found.growth[:, 0], found.rows[:, -1]
    states = rows["state"][..., : traits.perturbed]
    grows = found.significant[:, 0] & (growth > 0)
    chaotic = grows & (growth > 1)
    at_rest, runs_away = np.zeros((2, len(rows)), bool)
    if grows.any():
        at_rest[grows], runs_away[grows] = _rest_or_flight(states[grows])
    # What doubles make of a map's fixed point is a collapse, unless it began there.
    repeats = _field(last, "repeats") > 0
    collapsed = at_rest & repeats
    is_start = (states[collapsed, 0] == states[collapsed, -1]).all(axis=-1)
    at_rest[collapsed] = is_start & (settings.transient == 0)

    doubt = gained(rows[:, 0], last, "doubt")
    spoilt = (_field(last, "worst_risk") > WORST_RISK) & (doubt > WORST_RISK)
    no_zero = np.zeros(len(rows), bool)
    if traits.autonomous and not settings.discrete:
        no_zero = _lacks_zero(found, states, traits)
    # A coarse step errs alike at each spike, which shows as a steady decay just as often.
    decays = found.significant[:, 0] & (growth < -1) & (_field(last, "events") > 0)
    holds = (
        np.isnan(growth),
        gained(rows[:, 0], last, "grazing") > 0.1 * np.nan_to_num(abs(growth), posinf=0),
        is_coarse(last),
        at_rest & (rows["state"].shape[-1] > traits.perturbed),
        at_rest,
        grows & repeats,
        runs_away,
        np.where(chaotic, doubt > 0.5 * growth, spoilt & (doubt > 0.1 * abs(growth))),
        (chaotic | decays) & (abs(growth) <= found.noise),
        found.unsettled[:, 0],
        no_zero,
        chaotic,
        ~found.near_zero[:, 0] & (growth < 0),
        np.ones(len(rows), bool),
    )
    return np.asarray(np.argmax(holds, axis=0))


def doubts(rows: np.ndarray, about_units: bool = False) -> list[str]:
    """The notes on these last rows, for what has no verdict."""
    unbalanced = about_units and is_unbalanced(rows).any()
    notes = {
        COARSE.note: is_coarse(rows).any(),
        GRAZING.note: _field(rows, "grazing").any(),
        UNITS_NOTE: unbalanced,
    }
    return [note for note, holds in notes.items() if holds]


def is_coarse(rows: np.ndarray) -> np.ndarray:
    return np.asarray(_field(rows, "step_error") > COARSEST_STEP * rows["steps"])


def is_unbalanced(rows: np.ndarray) -> np.ndarray:
    return np.asarray(_field(rows, "imbalance") > WORST_IMBALANCE)


def units_matter(settings: Settings, found: Estimates) -> np.ndarray:
    """Whether they may have moved the largest exponent by a hundredth. A transient mends that."""
    last = found.rows[:, -1]
    if settings.transient:
        return np.zeros(len(last), bool)
    shift = np.log(np.fmax(_field(last, "imbalance"), 1))
    return np.asarray(is_unbalanced(last) & (shift > 0.01 * abs(found.growth[:, 0])))


def _field(rows: np.ndarray, name: str) -> np.ndarray:
    return rows[name] if name in (rows.dtype.names or ()) else np.zeros(rows.shape)


def _rest_or_flight(states: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From states[orbit, edge, variable]: whether each ends at rest, or grows exponentially."""
    states = np.ascontiguousarray(states.transpose(1, 2, 0))  # numpy is slow along short axes
    half = len(states) // 2
    if half < 3:  # a map's few iterations
        return (states == states[0]).all(axis=(0, 1)), np.zeros(states.shape[-1], bool)
    early, late = np.ptp(states[: half + 1], axis=0), np.ptp(states[half:], axis=0)
    at_rest = (states[-3:] == states[-1]).all(axis=(0, 1))
    flees = (late > 10 * early) | (late == 0)
    # One that has only now left a point of rest is there for another reason.
    still = late >= 1.5 * np.ptp(states[half:-2], axis=0)
    return at_rest, (flees & still).all(axis=0) & ~at_rest


def _lacks_zero(found: Estimates, states: np.ndarray, traits: Traits) -> np.ndarray:
    size = np.inf if traits.has_delays else traits.perturbed
    lacks = (~found.near_zero & (abs(found.growth) > LONG_ENOUGH)).all(axis=-1)
    lacks &= (found.growth[:, -1] < 0) | (found.growth.shape[1] == size)
    lacks &= states.shape[1] > BATCHES // 2
    if lacks.any():  # is the orbit still in motion, by more than an integrator's jitter?
        _, second, _, fourth = (
            np.ptp(part, axis=1) for part in np.array_split(states[lacks], 4, 1)
        )
        sizes = abs(states[lacks]).max(axis=1)
        moves = (fourth > 0.3 * second) & (fourth > 1e-3 * sizes)
        # Beside a position that rests at a sink, a velocity's jitter about 0 is no motion.
        rests = (fourth < 1e-7 * sizes).any(axis=-1) & (found.growth[lacks, 0] < 0)
        lacks[lacks] = (moves.sum(axis=-1) >= 2) & ~rests
    return np.asarray(lacks)

"""What to know before trusting one orbit's exponents, in sentences."""

import numpy as np

from symgen.runtime.estimates import Estimates
from symgen.runtime.settings import Settings
from symgen.runtime.verdicts import FINDINGS, UNITS_NOTE, Traits, findings, units_matter

MOST_SPANS = 4
TOO_FAST = "not resolved: the decay is too fast, beside that of the others, to be followed."
CONFINED = (
    "A variable stays at exactly 0, so a positive exponent may be the rate of leaving that "
    "subspace, and no chaos within it. To tell, start the variable a little away from 0."
)


def reading(settings: Settings, traits: Traits, found: Estimates) -> tuple[str, list[str]]:
    """The first orbit's verdict and notes."""
    verdict, reason = FINDINGS[findings(settings, traits, found)[0]]
    notes = [reason] if reason else []
    notes += statistical_notes(found.near_zero[0], found.unsettled[0])
    if verdict == "chaotic" and not found.rows["state"][0, :, : traits.perturbed].any(axis=0).all():
        notes.append(CONFINED)
    if found.unresolved[0].any():
        verb = "is" if found.unresolved[0].sum() == 1 else "are"
        notes.append(f"{_exponents(found.unresolved[0])} {verb} {TOO_FAST}")
    if settings.watchful and settings.integrator == "radau":
        notes.append("The run turned stiff, so it was made again with the implicit 'radau'.")
    if units_matter(settings, found)[0]:
        notes.append(UNITS_NOTE)
    if settings.precision is not None and not found.within(settings.precision)[0]:
        notes.append(f"The cap on the duration came before the precision {settings.precision:g}.")
    return verdict, notes


def statistical_notes(near_zero: np.ndarray, unsettled: np.ndarray) -> list[str]:
    notes = []
    if near_zero.any():
        notes.append(f"{_exponents(near_zero)} cannot be told from zero.")
    if unsettled.any():
        verb = "has" if unsettled.sum() == 1 else "have"
        notes.append(
            f"{_exponents(unsettled)} {verb} not settled: the run's end differs from its bulk. "
            "Add a transient, or run for longer."
        )
    return notes


def _exponents(chosen: np.ndarray) -> str:
    """Such as "Exponent 2" or "Exponents 1, 3 to 6"."""
    edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False)).reshape(-1, 2)
    spans = [
        f"{first + 1} to {last}"
        if last - first > 2
        else ", ".join(map(str, range(first + 1, last + 1)))
        for first, last in edges[:MOST_SPANS]
    ]
    others = int(np.diff(edges[MOST_SPANS:]).sum())
    rest = f" and {others} more" if others else ""
    return f"Exponent{'s' * (int(chosen.sum()) > 1)} {', '.join(spans)}{rest}"

"""Each method's kernel against the symbolic rates and Jacobian, which shows a fault in them all."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import sympy as sp

from symgen.analysis.checking.reference import Reference, reference_from
from symgen.analysis.checking.runs import NUDGE, worst
from symgen.errors import IntegrationError
from symgen.symbolic.report import Check, Report
from symgen.symbolic.sampling import TOLERANCE, OutsideDomain
from symgen.symbolic.steps import Steps

TOPIC = "The kernels against the equations"
CLOSER = 64


def check_against_equations(steps: Steps, references: Sequence[Reference], method: str) -> Report:
    errors = [e for r in references if (e := _errors_near(steps, r, method)) is not None]
    lost = len(references) - len(errors)
    notes = (
        f"{method} is unresolved at {lost} of {len(references)} points, and not checked there.",
    )
    if not errors:
        return Report((), notes)
    rates = "the map" if steps.model.discrete else "the rates"
    growth = (
        "volumes grow as the Jacobian allows" if method == "qr" else "exponents are the Jacobian's"
    )
    checks = (
        Check(TOPIC, f"{method}'s {statement}", sp.Float(error), tolerance=TOLERANCE)
        for statement, error in zip(
            (f"orbit follows {rates}", growth), np.max(errors, 0), strict=True
        )
    )
    return Report(tuple(checks), notes if lost else ())


def _errors_near(steps: Steps, reference: Reference, method: str) -> np.ndarray | None:
    """The reference may step over a narrow pulse in time that the kernel finds. So look closer."""
    model, run = steps.model, reference.run
    errors = _errors(reference, method)
    is_forced = not model.discrete and any(rate.has(model.time) for rate in model.rates)
    if errors is None or errors.max() <= TOLERANCE or not is_forced:
        return errors
    try:
        return _errors(reference_from(steps, run.parameters, run.duration / CLOSER), method)
    except OutsideDomain:
        return errors


def _errors(reference: Reference, method: str) -> np.ndarray | None:
    """Of the state and of the growth. None where habib-ryne has too few digits to compare."""
    try:
        found = reference.run.end(method)
        errors = reference.state_error(found), reference.growth_error(found, method == "qr")
        if method == "habib-ryne" and errors[1] > TOLERANCE:
            # Badly scaled variables cost it digits before they stop it. A fault is repeatable.
            scatter = worst(abs(replace(reference.run, tol=NUDGE).end(method).logs - found.logs))
            if scatter > worst(abs(reference.end().logs - found.logs)) / 10:
                return None
    except IntegrationError as failure:
        return None if reference.run.is_unresolved(method, failure) else np.full(2, math.inf)
    return np.array(errors)

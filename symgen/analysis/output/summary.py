"""The title, the rows and the figures of a table of exponents."""

import math

import numpy as np

from symgen.analysis.output.tables import Row
from symgen.equations import Model
from symgen.equations.titles import shown_name
from symgen.runtime.settings import Settings
from symgen.text import plain_text

HEADINGS = ("", "exponent", "error")


def title(model: Model, settings: Settings, integrator: str, steps: int, orbits: int) -> str:
    name = plain_text(shown_name(model.name)) or "Exponents"
    several = f", mean of {orbits:,} orbits" * (orbits > 1)
    if model.discrete:
        return (
            f"{name} over {_counted(settings.duration, 'iteration')}{several} ({settings.method})"
        )
    way = " backward" * bool(settings.backward)
    how = f"{settings.method}, {integrator}, {_counted(steps, 'step')}"
    return f"{name}{way} over time {settings.duration:g}{several} ({how})"


def _counted(number: float, noun: str) -> str:
    return f"{number:,.0f} {noun}{'s' * (number != 1)}"


def rows(exponents: np.ndarray, errors: np.ndarray, noise: float) -> list[Row]:
    """Down to two digits of the smallest error, but no finer than the integrator resolves."""
    finite = np.isfinite(exponents)
    largest = max(abs(exponents[finite]).max(initial=0), noise)
    scale = math.floor(math.log10(largest)) if largest else 0
    # A stiff model's last exponent must not take the first one's digits.
    leading = max(1e3 * (abs(exponents[0]) + errors[0]), 1e-6 * largest) if finite[0] else largest
    error = max(errors[finite].min(initial=math.inf), 10 * noise, min(largest, leading) * 1e-6)
    digits = max(3, scale + 1 - math.floor(math.log10(min(error, largest) or 1)))
    if largest <= noise:
        form = error_form = f".{max(-scale, 1)}f" if scale > -12 else ".1e"
    elif -5 <= scale <= 6:
        form = error_form = f".{max(digits - scale, 0)}f"
    else:
        form, error_form = f".{digits}e", ".1e"
    return [
        (str(index), "not resolved", "")
        if index > 1 and math.isnan(exponent) and finite[0]
        else (str(index), f"{exponent:z{form}}", f"{error:{error_form}}")
        for index, (exponent, error) in enumerate(zip(exponents, errors, strict=True), 1)
    ]


def figures(
    verdict: str, kaplan_yorke: float | None, entropy: float | None, energy_drift: float | None
) -> list[str]:
    lines = [f"Verdict: {verdict}"]
    if kaplan_yorke is not None:
        lines.append(f"Kaplan-Yorke dimension: {kaplan_yorke:.3f}")
    if entropy is not None:
        lines.append(f"Kolmogorov-Sinai entropy: {entropy:.4g}")
    if energy_drift is not None:
        lines.append(f"Energy drift: {energy_drift:.1e}")
    return lines


def happenings(events: int, stopped: str | None) -> list[str]:
    lines = [f"Events: {events:,}"] if events else []
    return lines if stopped is None else [*lines, f"Stopped by: {plain_text(stopped)}"]

"""The kick and the drift of a mechanical model of families."""

from typing import NamedTuple

import sympy as sp

from symgen.equations.arrays.calculus import names_in, slopes
from symgen.equations.arrays.model import ArrayModel, NotForArrays


class Halves(NamedTuple):
    """Numbers of families. The rates of each half hold only the other's variables."""

    kicked: range
    drifted: range
    linear_drift: bool


def halves(model: ArrayModel, integrator: str) -> Halves:
    count = model.perturbed_families // 2
    drifted, kicked = range(count), range(count, len(model.families))
    qs, ps = ({model.families[n].name for n in half} for half in (drifted, kicked))
    drifts, kicks = (sp.Tuple(*(model.rates[n] for n in half)) for half in (drifted, kicked))
    is_driven = model.perturbed < model.state_size
    if (
        not model.is_mechanical
        or is_driven
        or names_in(kicks) & ps
        or names_in(drifts) & {*qs, model.time.name}
    ):
        raise NotForArrays(
            f"use the integrator {integrator!r} unless it splits as H = T(p) + V(q, t) does, with "
            "no damping and no drive",
            "Use 'dop853' or 'rk4'.",
        )
    return Halves(kicked, drifted, all(_is_linear(rate, ps) for rate in drifts))


def _is_linear(rate: sp.Expr, names: set[str]) -> bool:
    return all(
        not names_in(slope) & names
        and (not isinstance(part, sp.Sum) or _is_linear(part.function, names))
        for part, slope in slopes(rate, names).items()
    )

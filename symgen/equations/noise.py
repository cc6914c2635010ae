"""White noise: a model's rates as a drift and a kick, in Stratonovich's sense."""

from typing import Any

import sympy as sp

from symgen.equations.cancellation import cancels
from symgen.equations.kinks import NON_SMOOTH
from symgen.equations.model import Model
from symgen.equations.sparse import derivatives_along, gradients
from symgen.errors import ModelError
from symgen.text import brief

CALCULI = ("ito", "stratonovich")


def calculus_of(model: Model, given: Any) -> str:
    """Check the noise and `calculus=`. Return that, or nothing where it makes no difference."""
    if given is not None and (not model.noises or model.discrete):
        raise ModelError("`calculus` belongs to a flow with `noise`. Leave it out here.")
    if not (given is None or (isinstance(given, str) and given.lower() in CALCULI)):
        raise ModelError(f"There is no calculus {brief(given)}. Choose 'ito' or 'stratonovich'.")
    if not model.noises:
        return ""
    rows = gradients(model.rates, model.noises)
    for name, rate, row in zip(model.state_names, model.rates, rows, strict=True):
        steps = (part for part in rate.atoms(*NON_SMOOTH) if not isinstance(part, sp.Piecewise))
        parts = () if model.discrete else (*row.values(), *rate.atoms(sp.Rel), *steps)
        if any(part.has(*model.noises) for part in parts):
            raise ModelError(
                f"The equation of {name!r} is not linear in the noise, and a function of white "
                "noise has no meaning. Give the noise a variable of its own, as in u' = -u + xi."
            )
    if unused := [noise for noise in model.noises if not any(r.has(noise) for r in model.rates)]:
        raise ModelError(f"`noise` lists {unused[0].name!r}, which no equation has.")
    if model.discrete or all(map(cancels, _ito_excess(model))):
        return ""
    if given is None:
        raise ModelError(
            "The noise is multiplicative, so Ito's and Stratonovich's readings differ. Give "
            'calculus="ito" or calculus="stratonovich".'
        )
    return str(given.lower())


def strengths(model: Model) -> list[list[sp.Expr]]:
    """For each noise, the vector that multiplies it."""
    rows = gradients(model.rates, model.noises)
    return [[row.get(noise, sp.S.Zero) for row in rows] for noise in model.noises]


def _ito_excess(model: Model) -> list[sp.Expr]:
    """Half the sum of Dg g over the noises."""
    terms = [
        derivatives_along(g, {x: part for x, part in zip(model.state, g, strict=True) if part != 0})
        for g in strengths(model)
    ]
    return [sp.Add(*parts) / 2 for parts in zip(*terms, strict=True)]


def drift(model: Model) -> tuple[sp.Expr, ...]:
    quiet = [rate.xreplace(dict.fromkeys(model.noises, sp.S.Zero)) for rate in model.rates]
    if model.calculus != "ito":
        return tuple(quiet)
    return tuple(rate - excess for rate, excess in zip(quiet, _ito_excess(model), strict=True))


def kick(model: Model) -> tuple[sp.Expr, ...]:
    """The rest of each rate."""
    rows = gradients(model.rates, model.noises)
    return tuple(sp.Add(*(g * noise for noise, g in row.items())) for row in rows)

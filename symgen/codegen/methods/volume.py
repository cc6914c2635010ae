"""The logarithm of the tangent map's determinant, as templates/methods/volume.pyx.j2 keeps it."""

from dataclasses import replace

import sympy as sp

from symgen.codegen.layout import Field
from symgen.codegen.system import Quantity, System
from symgen.equations import Model
from symgen.equations.modes import Mode

VOLUME = Field("volume", "the logarithm of the tangent map's determinant", compensated=True)


def varies(model: Model, value: sp.Expr) -> bool:
    return bool(value.has(Mode) or value.has_free(model.time, *model.state, *model.noises))


def with_volume(system: System, trace: sp.Expr) -> System:
    """Add the field `volume`, for a flow. Only a trace that varies costs a variable."""
    model, fields = system.model, (*system.fields, VOLUME)
    if not varies(model, trace):
        return replace(system, fields=fields, observed={**system.observed, "trace": trace})
    gain = Quantity("volume_gain", "in this leg", (sp.Dummy("volume_gain"),), (trace,))
    return replace(system, fields=fields, added=(*system.added, gain))


def with_determinant(system: System, determinant: sp.Expr) -> System:
    """The same for a map."""
    model, fields = system.model, (*system.fields, VOLUME)
    if not varies(model, determinant):
        observed = {**system.observed, "contraction": sp.log(abs(determinant), evaluate=False)}
        return replace(system, fields=fields, observed=observed)
    product = sp.Dummy("determinant")
    factor = Quantity("determinant", "of this leg", (product,), (product * determinant,), default=1)
    return replace(system, fields=fields, added=(*system.added, factor))

"""The integral of the Jacobian's trace, as templates/methods/volume.pyx.j2 keeps it."""

from dataclasses import replace

import sympy as sp

from symgen.codegen.layout import Field
from symgen.codegen.system import Quantity, System
from symgen.equations.modes import Mode


def with_volume(system: System, trace: sp.Expr) -> System:
    """Add the field `volume`. Only a trace that varies costs a variable."""
    model = system.model
    fields = (*system.fields, Field("volume", "the integral of the trace", compensated=True))
    if not (trace.has(Mode) or trace.has_free(model.time, *model.state)):
        return replace(system, fields=fields, observed={**system.observed, "trace": trace})
    gain = Quantity("volume_gain", "in this leg", (sp.Dummy("volume_gain"),), (trace,))
    return replace(system, fields=fields, added=(*system.added, gain))

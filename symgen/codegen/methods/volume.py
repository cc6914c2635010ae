"""The integral of the Jacobian's trace, as templates/methods/volume.pyx.j2 keeps it."""

from dataclasses import replace

import sympy as sp

from symgen.codegen.system import Field, System, Variable


def with_volume(system: System, trace: sp.Expr) -> System:
    """Add the field `volume`. Only a trace that varies costs a variable."""
    model = system.model
    fields = (*system.fields, Field("volume", "the integral of the trace", compensated=True))
    if not trace.has_free(model.time, *model.state):
        return replace(
            system,
            fields=fields,
            observed={**system.observed, "trace": trace},
            context={**system.context, "volume_index": None},
        )
    return replace(
        system,
        fields=fields,
        added=(*system.added, Variable(sp.Dummy("volume"), trace)),
        context={**system.context, "volume_index": len(system.variables)},
    )

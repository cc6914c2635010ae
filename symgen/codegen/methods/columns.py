"""The methods that move tangent columns with the Jacobian."""

from dataclasses import replace

from symgen.codegen.methods.volume import with_volume
from symgen.codegen.system import Field, System
from symgen.equations import Model
from symgen.symbolic.linearisation import linearise


def polar(model: Model) -> System:
    summary = "The method follows the singular values and vectors of the tangent map."
    system = with_structure(carrying_columns(model, "methods/polar.pyx.j2", summary))
    is_planar_flow = model.perturbed == 2 and not model.discrete
    return replace(system, reported=("mu", "a", "g") if is_planar_flow else ())


def qr(model: Model) -> System:
    summary = "The method follows an orthonormal frame under the tangent map."
    return with_structure(carrying_columns(model, "methods/qr.pyx.j2", summary))


def tangent_map(model: Model) -> System:
    summary = "The method follows the tangent map itself."
    return carrying_columns(model, "methods/tangent_map.pyx.j2", summary)


def factors(model: Model) -> System:
    summary = "The method follows the tangent map as an orthonormal frame and a triangular factor."
    fields = (
        Field("from_axes", "whether the frame starts as the identity"),
        Field("rows_seen", "`rows_done` at the last fold"),
    )
    return replace(carrying_columns(model, "methods/factors.pyx.j2", summary), fields=fields)


def carrying_columns(model: Model, template: str, summary: str) -> System:
    linearisation = linearise(model)
    return System(
        model,
        template,
        jacobian=linearisation.entries,
        accelerations=linearisation.accelerations,
        summary=summary,
        context={"pairs": None, "leading": model.perturbed},
    )


def with_structure(system: System) -> System:
    """Let canonical pairs, or else the trace, stand in for the trailing columns."""
    model = system.model
    linearisation = linearise(model)
    if model.discrete or linearisation.trace is None or model.perturbed == 1:
        return system
    pairs = linearisation.pairs
    context = {"pairs": pairs, "leading": len(pairs) if pairs else model.perturbed - 1}
    return with_volume(replace(system, context=context), linearisation.trace)

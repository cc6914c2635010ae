"""The methods that move tangent columns with the Jacobian."""

from dataclasses import replace

from symgen.codegen.layout import LOGS, Field
from symgen.codegen.methods.volume import with_volume
from symgen.codegen.system import System
from symgen.equations import Model
from symgen.symbolic.linearisation import linearise

PLANAR_REPORT = (LOGS, Field("mu"), Field("a"), Field("g"))


def polar(model: Model) -> System:
    summary = "The method follows the singular values and vectors of the tangent map."
    system = with_structure(carrying_columns(model, "methods/polar.pyx.j2", summary))
    is_planar_flow = model.perturbed == 2 and not model.discrete
    return replace(system, report=PLANAR_REPORT) if is_planar_flow else system


def qr(model: Model) -> System:
    summary = "The method follows an orthonormal frame under the tangent map."
    return with_structure(carrying_columns(model, "methods/qr.pyx.j2", summary))


def factors(model: Model) -> System:
    summary = "The method follows the tangent map as an orthonormal frame and a triangular factor."
    fields = (
        Field("from_axes", "whether the frame starts as the identity"),
        Field("rows_seen", "`rows_done` at the last fold"),
    )
    report = (
        LOGS,
        Field("frame", "by columns", ("count", model.perturbed)),
        Field("leg", "this leg's factor, by columns", ("count", "count")),
        Field("product", "by rows, each of length 1", ("count", "count")),
        Field("row_logs", "of the product's rows", ("count",)),
    )
    system = carrying_columns(model, "methods/factors.pyx.j2", summary)
    return replace(system, fields=fields, report=report)


def carrying_columns(model: Model, template: str, summary: str) -> System:
    found = linearise(model)
    return System(
        model, template, summary, jacobian=found.entries, accelerations=found.accelerations
    )


def with_structure(system: System) -> System:
    """Let canonical pairs, or else the trace, stand in for the trailing columns."""
    model = system.model
    trace, pairs = linearise(model).trace, linearise(model).pairs
    if not model.has_smooth_tangent_map or trace is None or model.perturbed == 1:
        return system
    return with_volume(replace(system, pairs=pairs, trailing=len(pairs) if pairs else 1), trace)

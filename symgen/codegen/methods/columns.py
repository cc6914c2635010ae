"""The methods that move tangent columns with the Jacobian."""

from dataclasses import replace

import sympy as sp

from symgen.codegen.functions import FUNCTIONS, SQRT
from symgen.codegen.layout import LOGS, Field, state_length
from symgen.codegen.methods.reversal import with_doubt
from symgen.codegen.methods.volume import varies, with_determinant, with_volume
from symgen.codegen.system import System
from symgen.equations import Model
from symgen.symbolic.linearisation import determinant, linearise
from symgen.symbolic.units import couplings, pairs_in_norm

PLANAR_REPORT = (Field("mu"), Field("a"), Field("g"))
IMBALANCE = Field("imbalance", "the ratio of the variables' sizes, in the units of the norm")


def polar(model: Model) -> System:
    summary = "The method follows the singular values and vectors of the tangent map."
    system = for_exponents(
        carrying_columns(model, "methods/polar.pyx.j2", summary), model.perturbed == 2
    )
    is_planar_flow = model.perturbed == 2 and not (model.discrete or model.families)
    return replace(system, report=(*system.report, *PLANAR_REPORT)) if is_planar_flow else system


def for_sweeps(system: System) -> System:
    """polar, for orbits that may be so short that their rows are most of their cost."""
    system = replace(system, report=tuple(x for x in system.report if x not in PLANAR_REPORT))
    if not system.has_major_axis:
        return system
    return replace(system, glimpses=True, calls=(FUNCTIONS[sp.log], SQRT))


def qr(model: Model) -> System:
    if model.lags:
        summary = "The method follows an orthonormal frame of deviations, each with its past."
        system = carrying_columns(model, "delays/qr.pyx.j2", summary)
        return replace(system, report=(LOGS, IMBALANCE))
    summary = "The method follows an orthonormal frame under the tangent map."
    return for_exponents(carrying_columns(model, "methods/qr.pyx.j2", summary))


def factors(model: Model) -> System:
    summary = "The method follows the tangent map as an orthonormal frame and a triangular factor."
    fields = (
        Field("from_axes", "whether the frame starts as the identity"),
        Field("rows_seen", "`rows_done` at the last fold"),
    )
    report = (
        LOGS,
        Field("frame", "by columns", ("count", "SIZE" if model.families else model.perturbed)),
        Field("leg", "this leg's factor, by columns", ("count", "count")),
        Field("product", "by rows, each of length 1", ("count", "count")),
        Field("row_logs", "of the product's rows", ("count",)),
    )
    system = carrying_columns(model, "methods/factors.pyx.j2", summary, not model.families)
    system = replace(system, fields=(*system.fields, *fields), report=(*report, IMBALANCE))
    if model.families:  # whose units are their `scales`
        return system
    found = tuple(couplings(model).values()) or (sp.S.Zero,)
    entries = Field("couplings", "the Jacobian's entries, for the caller to balance", (len(found),))
    return replace(system, report=(*report, entries), observed={"couplings": found})


def carrying_columns(
    model: Model, template: str, summary: str, caller_scales: bool = False
) -> System:
    found, size = linearise(model), (model.perturbed_families,)
    is_scaled = caller_scales or bool(model.scales)
    fields = (
        Field("envelope", "the first column's largest components so far, over its length", size),
        *[Field("scales", "the units of the columns", size, default=1)] * is_scaled,
    )
    return System(
        model,
        template,
        summary,
        jacobian=found.entries,
        accelerations=found.accelerations,
        is_scaled=is_scaled,
        scales=() if caller_scales else model.scales,
        fields=fields,
    )


def for_exponents(system: System, moves_last_column: bool = False) -> System:
    """Watch what could make the exponents wrong, and spare the trailing columns if possible."""
    model = system.model
    system = replace(system, report=(LOGS, IMBALANCE))
    if model.discrete:
        return _with_determinant(_with_repeats(system), moves_last_column)
    if (model.perturbed == 1 and not model.families) or model.noises:
        return system
    fields = (
        Field("widest_gap", "between the first logarithm and its rival"),
        Field("reversal", "of the first column's stretch, as far as it has been counted"),
        Field("top_speeds", "of each variable, at the ends of legs", (model.perturbed_families,)),
        Field("fastest", "the logarithm of the speed in those units, at its last peak"),
        Field("slowing", "from there, as far as it has been counted"),
    )
    return _with_structure(with_doubt(replace(system, fields=(*system.fields, *fields))))


def _with_determinant(system: System, moves_last_column: bool) -> System:
    """One that varies may vanish with a leading column, and then the last must take its place."""
    found = determinant(system.model)
    if found is None or (varies(system.model, found) and not moves_last_column):
        return system
    return with_determinant(replace(system, trailing=1), found)


def _with_structure(system: System) -> System:
    model = system.model
    trace, pairs = linearise(model).trace, pairs_in_norm(model)
    if not model.has_smooth_tangent_map or trace is None:
        return system
    return with_volume(replace(system, pairs=pairs, trailing=len(pairs) if pairs else 1), trace)


def under_noise(system: System) -> System:
    """Additive kicks move no deviation, so the drift's structure holds. Noise undoes stretches
    all the time, so none is watched."""
    is_additive = not any(term.has_free(*system.model.state) for term in system.kick)
    return _with_structure(system) if is_additive and system.model.perturbed > 1 else system


def under_implicit_steps(system: System) -> System:
    """The trace gives the last exponent, however fast, and that of a single variable too."""
    model, spared = system.model, Field("spared", "whether the fastest columns were given up")
    trace = linearise(model).trace
    if model.perturbed == 1 and model.has_smooth_tangent_map and trace is not None:
        system = with_volume(replace(system, template="methods/qr.pyx.j2", trailing=1), trace)
    fields, trailing = (*system.fields, spared), min(system.trailing, 1)
    return replace(system, fields=fields, pairs=None, trailing=trailing, may_spare=True)


def _with_repeats(system: System) -> System:
    size = (state_length(system.model),)
    repeats = Field("repeats", "whether the orbit has come back to a state exactly")
    fields = (
        Field("origin", "the start", size),
        Field("anchor", "the state when the number of steps last doubled", size),
        repeats,
    )
    return replace(system, fields=(*system.fields, *fields), report=(*system.report, repeats))

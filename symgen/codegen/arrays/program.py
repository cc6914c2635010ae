"""A model of families as loops with no size in them, and the sizes that they are run with."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import sympy as sp

from symgen.codegen.arrays.choice import SPLITTINGS
from symgen.codegen.arrays.linearisation import Kept, linearised
from symgen.codegen.arrays.sites import Read, Sites, full_axes
from symgen.codegen.integrators.layers import Layer, layers
from symgen.codegen.plan import Plan
from symgen.codegen.poles import near_poles
from symgen.codegen.vetting import vet
from symgen.equations.arrays.indices import Axis, scope_of
from symgen.equations.arrays.model import ArrayModel, NotForArrays
from symgen.equations.model import Model, plain_fields
from symgen.equations.switches import Freezer, has_switches
from symgen.runtime.array_runner import Sizes
from symgen.runtime.arrays import Use
from symgen.symbolic.arrays.lowering import Lowering
from symgen.symbolic.arrays.splitting import halves
from symgen.symbolic.arrays.steps import Field, Loop, Product, Step, Store
from symgen.symbolic.arrays.sums import without_sums
from symgen.symbolic.removable.mending import mended
from symgen.symbolic.sides import Side
from symgen.text import brief


class Part(NamedTuple):
    """The steps that give the rates of some families, or the surface function."""

    name: str
    steps: tuple[Step, ...]
    kept: tuple[tuple[tuple[Field, sp.Expr], ...], ...] = ()  # for each step, beside its outputs
    tangent: tuple[Step, ...] = ()


class Loops(NamedTuple):
    tables: Part
    parts: tuple[Part, ...]  # the rates; or the kick and the drift
    surface: Part | None
    fields: tuple[Field, ...]
    reads: tuple[tuple[sp.Symbol, Read], ...]
    uses: tuple[tuple[Use, tuple[Field, ...]], ...]
    layers: tuple[tuple[Field, Layer], ...]
    axes: tuple[Axis, ...]  # whose lengths it is given, in order
    offsets: tuple[sp.Symbol, ...]
    numbers: tuple[sp.Symbol, ...]
    linear_drift: bool
    near_poles: tuple[int, ...]

    def sizeless(self) -> Any:
        """The same for every size of one model."""

        def strip(value: Any) -> Any:
            if isinstance(value, Axis):
                return value.name, self.axes.index(value) if value.length else -1
            return tuple(map(strip, value)) if isinstance(value, tuple) else value

        return strip(self)


@lru_cache(maxsize=64)
def loops_for(model: ArrayModel, plan: Plan, keeps_numbers: bool = False) -> tuple[Loops, Sizes]:
    """`plan` has its integrator settled. A module of one size `keeps_numbers` in its equations."""
    lowering, split = Lowering(model), None
    groups = {"rates": range(len(model.families))}
    if plan.integrator in SPLITTINGS:
        split = halves(model, plan.integrator)
        groups = {"kick": split.kicked, "drift": split.drifted}
    lowered = {name: _lowered(lowering, numbers) for name, numbers in groups.items()}
    if plan.surface is not None:
        value = without_sums(lowering, plan.surface, {})
        lowered["surface"] = lowering.finished([(Field("surface", (), Store.RATES), value)])
    lowered = {"tables": lowering.tables, **lowered}

    sites = Sites(lowering)
    lowered = {name: [_at_a_site(sites, s) for s in steps] for name, steps in lowered.items()}
    site = _site_model(sites, lowered)
    vet(replace(site, rates=tuple(rate.xreplace(sites.written) for rate in site.rates)))
    _refuse_jumps(_site_model(sites, {name: lowered[name] for name in groups}), sites)
    poles = {sites.reads[site.state[i]].field.name for i in near_poles(site)}
    values = iter([x if keeps_numbers else sites.lifted(x) for x in mended(site).rates])
    lowered = {name: [_with_values(s, values) for s in steps] for name, steps in lowered.items()}

    side, parts = Side(_site_model(sites, lowered)), []
    thin_layers: list[tuple[Field, Layer]] = []
    for name in groups:
        kept: list[Kept] = [[] for _ in lowered[name]]
        tangent: list[Step] = []
        if plan.method != "orbit":
            kept, tangent = linearised(lowering, sites, lowered[name], side)
        if plan.integrator == "dop853":
            thin_layers += _layers(lowering, sites, lowered[name], kept, plan.method != "orbit")
        parts.append(Part(name, (*lowered[name],), (*map(tuple, kept),), (*tangent,)))

    read = {read.field for read in sites.reads.values()}
    arrays = (lowering.fields[array.name] for array in model.arrays)
    uses = {Use(f.name, "entries"): (f,) for f in arrays if f in read} | lowering.uses
    every_loop = [s for steps in lowered.values() for s in steps if isinstance(s, Loop)]
    domains = [*(f.axes for f in lowering.fields.values()), *map(_domain, every_loop)]
    axes = tuple(dict.fromkeys(axis for domain in domains for axis in domain if axis.length))
    loops = Loops(
        Part("tables", (*lowered["tables"],)),
        tuple(parts),
        Part("surface", (*lowered["surface"],)) if "surface" in lowered else None,
        (*lowering.fields.values(),),
        (*sites.reads.items(),),
        (*uses.items(),),
        tuple(thin_layers),
        axes,
        (*sites.offsets,),
        (*sites.numbers,),
        bool(split and split.linear_drift),
        tuple(n for n, family in enumerate(model.families) if family.name in poles),
    )
    integers = (*(axis.length for axis in axes), *sites.offsets.values())
    terms = sum(math.prod(axis.length for axis in _domain(loop)) for loop in every_loop)
    numbers = (*sites.numbers.values(),)
    return loops, Sizes(model.perturbed, model.state_size, integers, numbers, (*uses,), terms)


def _lowered(lowering: Lowering, numbers: range) -> list[Step]:
    model, outputs = lowering.model, []
    for number in numbers:
        field = lowering.fields[model.families[number].name]._replace(store=Store.RATES)
        outputs.append(
            (
                field,
                without_sums(
                    lowering, lowering.with_diagonals(model.rates[number]), scope_of(field.axes)
                ),
            )
        )
    return lowering.finished(outputs)


def _domain(loop: Loop) -> tuple[Axis, ...]:
    return full_axes(loop.axes, loop.summed)


def _at_a_site(sites: Sites, step: Step) -> Step:
    if isinstance(step, Product):
        return step
    return _with_values(step, (sites(x, scope_of(_domain(step))) for _, x in step.outputs))


def _with_values(step: Step, values: Iterator[sp.Expr]) -> Step:
    if isinstance(step, Product):
        return step
    return step._replace(outputs=tuple((field, next(values)) for field, _ in step.outputs))


def _site_model(sites: Sites, lowered: dict[str, list[Step]]) -> Model:
    """For all that examines smooth expressions: the reads as variables, the outputs as rates."""
    model, moving = sites.model, (Store.STATE, Store.FIELDS)
    loops = (s for steps in lowered.values() for s in steps if isinstance(s, Loop))
    state = tuple(x for x, read in sites.reads.items() if read.field.store in moving)
    return replace(
        Model(**plain_fields(model)),
        state=state,
        perturbed=len(state),
        rates=tuple(value for loop in loops for _, value in loop.outputs),
        parameters=(*model.parameters, *(x for x in sites.reads if x not in state)),
        energy=None,
    )


def _refuse_jumps(site: Model, sites: Sites) -> None:
    """A kink needs no event. A jump does, for its place and for the deviations' kick."""
    if site.discrete or not has_switches(site.rates):
        return
    freeze = Freezer(frozenset([site.time, *site.state]))
    frozen = [*map(freeze.with_laws, [*map(freeze, site.rates)])]
    for switch in freeze.switches:
        if freeze.may_jump(switch, frozen) or switch.is_singular:
            raise NotForArrays(
                f"have rates that jump, or whose slope is infinite, as these may where "
                f"{brief(freeze.written(switch).xreplace(sites.written))} is 0",
                "Write a kink with Max, Min or Abs, and smooth a jump, as with tanh(u/w) for "
                "sign(u). `symgen.written_out(model)` serves a small model.",
            )


def _layers(
    lowering: Lowering, sites: Sites, steps: Sequence[Step], kept: list[Kept], has_columns: bool
) -> Iterator[tuple[Field, Layer]]:
    for step, own in zip(steps, kept, strict=True):
        for layer in layers(_site_model(sites, {"": [step]}), has_columns):
            assert isinstance(step, Loop)
            name = f"layer{sum(name.startswith('layer') for name in lowering.fields) + 1}"
            field = lowering.new_field(name, _domain(step), Store.FIELDS, sp.S.Zero)
            own.append((field, layer.quantity))
            yield field, layer

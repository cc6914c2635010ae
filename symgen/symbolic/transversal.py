"""The stability of synchrony: small differences, driven by the synchronous motion."""

from dataclasses import replace
from typing import Any

import sympy as sp
from sympy.core.relational import Relational

from symgen.equations.arrays.values import key_name
from symgen.equations.arrays.written_out import written_out
from symgen.equations.cancellation import cancels
from symgen.equations.kinds import check_served
from symgen.equations.kinks import STEPS
from symgen.equations.model import Model
from symgen.equations.names import known_name, symbol, unused_name, velocity_name
from symgen.equations.sparse import gradients
from symgen.equations.values import in_terms_of
from symgen.errors import ModelError
from symgen.symbolic.hybrid import hybrid_of
from symgen.text import brief

Leaders = dict[sp.Symbol, sp.Symbol]


def transversal(model: Model, groups: Any) -> Model:
    """Return a model whose exponents are those across the manifold of synchrony.

    groups: lists of variables, such as [[x1, x2], [y1, y2]]. On the manifold, those of each list
        are equal. Velocities follow their coordinates, and a family stands for all its entries.

    The model's own variables, such as `delta_x2`, are small differences from the first of each
    group, and stay 0. The synchronous motion is their drive, from the start of each group's first.

    Pecora and Carroll (1998).
    """
    check_served(model := written_out(model), "transversal")
    if model.mass is not None or not (
        model.discrete or hybrid_of(model).model.has_smooth_tangent_map
    ):
        raise ModelError(
            "transversal takes no resets, no jumps in a flow and no mass matrix over three or more "
            "coordinates. Smooth the jumps, or solve for the accelerations."
        )
    leaders = _leaders(model, groups)
    own = model.state[: model.perturbed]
    followers, kept = [x for x in own if x in leaders], [x for x in model.state if x not in leaders]
    rates = {x: f.xreplace(leaders) for x, f in zip(model.state, model.rates, strict=True)}
    for x in followers:
        _check_invariant(x, leaders[x], rates[x], rates[leaders[x]])

    taken = {*model.state_names, *model.parameter_names, model.time.name}
    deltas = {x: symbol(unused_name(f"delta_{x.name}", taken)) for x in followers}
    slopes = dict(zip(own, gradients(model.rates[: len(own)], followers), strict=True))

    def response(x: sp.Symbol) -> sp.Expr:
        return sp.Add(*(_on(slope, leaders) * deltas[y] for y, slope in slopes[x].items()))

    starts = in_terms_of(
        model, dict(zip(model.state_names, model.initial_defaults, strict=True)), ()
    )
    state = (*deltas.values(), *kept)
    originals = dict(model.originals)
    return replace(
        model,
        name=f"{model.name}, transversal",
        state=state,
        perturbed=len(followers),
        rates=(*(response(x) - response(leaders[x]) for x in followers), *map(rates.get, kept)),
        energy=None,
        angles=tuple(n for n, x in enumerate(state) if x in [model.state[i] for i in model.angles]),
        originals=tuple((x, originals.get(x, x)) for x in (model.time, *state, *model.parameters)),
        initial_defaults=(*(sp.Float(0) for _ in followers), *(starts[x.name] for x in kept)),
        scales=tuple(size for x, size in zip(own, model.scales, strict=False) if x in leaders),
        differentiated=(),
    )


def _leaders(model: Model, groups: Any) -> Leaders:
    """For each variable of a group but its first, that first one."""
    names = model.state_names[: model.perturbed]
    is_list = isinstance(groups, list | tuple)
    if not (is_list and any(isinstance(group, list | tuple) for group in groups)):
        groups = [groups] if is_list else [[groups]]
    leaders: Leaders = {}
    seen: set[str] = set()
    for group in groups:
        members = []
        for key in group if isinstance(group, list | tuple) else [group]:
            entries = [name for name in names if name.startswith(f"{key_name(key)}[")]
            members += entries or [known_name(key, names, "perturbed variable")]
        if len(members) < 2 or len(seen) + len(members) > len(seen := seen | {*members}):
            raise ModelError(
                f"A group lists two or more variables, and none that another has, unlike "
                f"{brief(group)}. Write the groups as in [[x1, x2], [y1, y2]]."
            )
        leaders |= dict.fromkeys(map(symbol, members[1:]), symbol(members[0]))
    rates = dict(zip(model.state, model.rates, strict=True))
    for x in (pending := list(leaders)):  # grows by the velocities
        pair = rates[x], rates[leaders[x]]
        stem = x.name.partition("[")[0]
        is_velocity = str(pair[0]).startswith(velocity_name(stem)) or str(pair[0]).endswith("dot")
        if is_velocity and all(str(v) in names and str(v) not in seen for v in pair):
            leaders[pair[0]] = pair[1]
            pending.append(pair[0])
    return leaders


def _check_invariant(x: sp.Symbol, leader: sp.Symbol, rate: sp.Expr, other: sp.Expr) -> None:
    if not (cancels(rate, -other, rounding=1e-14) or sp.cancel(sp.together(rate - other)) == 0):
        raise ModelError(
            f"The groups are not invariant: where they are equal, {x.name!r} and {leader.name!r} "
            f"still part, by {brief(sp.expand_mul(rate - other))}. Group the variables in that "
            "too, and give like units one symbol for each parameter."
        )


def _on(slope: sp.Expr, leaders: Leaders) -> sp.Expr:
    """The slope on the manifold, which must not lie along a kink or a pole."""
    gaps = [step.args[0] for step in slope.atoms(*STEPS)]
    gaps += [test.lhs - test.rhs for test in slope.atoms(Relational)]
    stuck = [gap for gap in gaps if gap.has_free(*leaders) and cancels(gap.xreplace(leaders))]
    if stuck or (value := slope.xreplace(leaders)).has(sp.nan, sp.zoo):
        raise ModelError(
            f"The equations have no slope where the groups are equal, in {brief(slope)}. Write the "
            "coupling in a form that is smooth there."
        )
    return value

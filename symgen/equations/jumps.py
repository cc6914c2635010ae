"""Refuse to differentiate an expression across a jump.

The derivative has a delta there: an infinite force if the expression is an energy, a kick to the
perturbations if it is a rate. Leaving it out gives exponents that look plausible and are wrong, so
a switch is accepted only where the expression is shown to be continuous.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Set

import sympy as sp
from sympy.core.relational import Relational

from symgen.equations.cancellation import cancels
from symgen.equations.kinks import NON_SMOOTH
from symgen.equations.printing import brief, plain_text
from symgen.errors import ModelError

_WHOLE = sp.Dummy("n", integer=True)
Sides = dict[sp.Basic, tuple[sp.Basic, sp.Basic]]  # each switch's values below and above


def refuse_jumps(
    expression: sp.Expr, what: str, perturbed: Set[sp.Symbol], typical: Mapping[sp.Symbol, sp.Expr]
) -> None:
    """Raise unless `expression`, called `what`, is continuous in `perturbed`.

    `typical` values of the parameters settle only the order of thresholds, such as -d < d.
    """
    for surface, (switched, sides) in _surfaces(expression, perturbed).items():
        below, above = (
            switched.xreplace({switch: values[side] for switch, values in sides.items()})
            for side in (0, 1)
        )
        if sp.nan in (below, above):  # the edge of a Piecewise with no default: the run stops there
            continue
        pole_allowed = all(isinstance(switch, sp.Abs) for switch in sides)
        if not _meet(below, above, surface, perturbed, typical, pole_allowed):
            level = "a whole number" if surface.has(_WHOLE) else "0"
            raise ModelError(
                f"The term {brief(switched, 160)} in {plain_text(what)} jumps, or cannot be shown "
                f"not to, where {brief(surface.subs(_WHOLE, 0))} is {level}. Its derivative has a "
                "delta there, and exponents computed without it would be wrong. Smooth the jump "
                "over a small width w: tanh(u/w) for sign(u), (1 + tanh(u/w))/2 for a step at "
                "u = 0. Write a continuous kink with Abs, Max or Min."
            )


def typical_values(
    parameters: Iterable[sp.Symbol], known: Mapping[str, float | None]
) -> dict[sp.Symbol, sp.Expr]:
    """The `known` value of each parameter, by name, and distinct positive numbers for the rest."""
    return {
        parameter: sp.Float(
            0.5 + 1 / place if (value := known.get(parameter.name)) is None else value
        )
        for place, parameter in enumerate(sorted(parameters, key=str), 3)
    }


def _surfaces(
    expression: sp.Expr, perturbed: Set[sp.Symbol]
) -> dict[sp.Expr, tuple[sp.Expr, Sides]]:
    """For each function whose zero trips switches: the terms that hold them, and the switches."""
    surfaces: dict[sp.Expr, Sides] = defaultdict(dict)
    terms = defaultdict(set)
    for term in _non_smooth_terms(expression):
        for switch, surface, values in filter(None, map(_switch, sp.preorder_traversal(term))):
            if surface.free_symbols & perturbed:
                surface = surface.as_content_primitive()[1]
                if not surface.has(_WHOLE) and surface.could_extract_minus_sign():
                    surface, values = -surface, values[::-1]
                surfaces[surface][switch] = values
                terms[surface].add(term)
    return {surface: (sp.Add(*terms[surface]), sides) for surface, sides in surfaces.items()}


def _non_smooth_terms(expression: sp.Expr) -> Iterator[sp.Expr]:
    """Split k * (a + b + ...) too, so that each link of a long chain is looked at alone."""
    for term in sp.Add.make_args(expression):
        rough = [factor for factor in sp.Mul.make_args(term) if factor.has(*NON_SMOOTH)]
        if len(rough) == 1 and rough[0].is_Add:
            rest = [factor for factor in term.args if factor is not rough[0]]
            yield from (sp.Mul(*rest, part) for part in _non_smooth_terms(rough[0]))
        elif rough:
            yield term


def _switch(part: sp.Basic) -> tuple[sp.Basic, sp.Expr, tuple[sp.Basic, sp.Basic]] | None:
    """If `part` can jump: what switches, the surface, and the values below and above it."""
    zero, one = sp.S.Zero, sp.S.One
    if isinstance(part, Relational) and part.rel_op not in ("==", "!="):
        return part, part.gts - part.lts, (sp.false, sp.true)
    if part.is_Pow and isinstance(part.base, sp.Abs) and part.exp.is_negative:  # as in u/|u|
        (inner,) = part.base.args
        return part.base, inner, (-inner, inner)
    if isinstance(part, sp.Mod):
        return part, part.args[0] / part.args[1] - _WHOLE, (part.args[1], zero)
    if isinstance(part, (sp.sign, sp.Heaviside)):
        return part, part.args[0], (-one if isinstance(part, sp.sign) else zero, one)
    stairs = {
        sp.floor: (_WHOLE - 1, _WHOLE),
        sp.ceiling: (_WHOLE, _WHOLE + 1),
        sp.frac: (one, zero),
    }
    return (part, part.args[0] - _WHOLE, stairs[part.func]) if part.func in stairs else None


def _meet(
    below: sp.Expr,
    above: sp.Expr,
    surface: sp.Expr,
    perturbed: Set[sp.Symbol],
    typical: Mapping[sp.Symbol, sp.Expr],
    pole_allowed: bool,
) -> bool:
    """Whether the two sides are shown to be equal wherever `surface` is zero."""

    def meet_on(part: sp.Expr, case: Mapping[sp.Expr, sp.Expr]) -> bool:
        sides = below.xreplace(case), above.xreplace(case)
        return _meet(*sides, part.xreplace(case), perturbed, typical, pole_allowed)

    if not surface.free_symbols & perturbed:
        return True
    for old, new in _solutions(surface, perturbed):
        try:
            left, right = (_settled(side.subs(old, new), typical) for side in (below, above))
        except (TypeError, ValueError):  # a comparison with a value that is not real there
            continue
        if left.has(sp.zoo, sp.nan) or right.has(sp.zoo, sp.nan):
            if pole_allowed and left.has(sp.zoo):
                return True
        elif cancels(left, -right):
            return True
    if surface.is_Mul:
        return all(meet_on(factor, {}) for factor in surface.args)
    for size in sp.ordered(surface.atoms(sp.Abs)):
        (inner,) = size.args
        if inner.free_symbols & perturbed:
            return all(meet_on(surface, {size: s * inner, sp.sign(inner): s}) for s in (1, -1))
    return False


def _solutions(surface: sp.Expr, perturbed: Set[sp.Symbol]) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    """Substitutions that hold on the surface: each of its terms in terms of the others."""
    yield surface, sp.S.Zero
    for term in sp.Add.make_args(surface):
        coefficient, unknown = term.as_independent(*perturbed, as_Add=False)
        if unknown != 1:
            yield unknown, (term - surface) / coefficient


def _settled(value: sp.Expr, typical: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    """Decide the comparisons among parameters, and take 0**n as 0 where n is typically positive."""
    decided = {test: test.xreplace(typical) for test in value.atoms(Relational)}
    value = value.xreplace({test: truth for test, truth in decided.items() if truth.is_Atom})
    powers = [power for power in value.atoms(sp.Pow) if power.base == 0]
    return value.xreplace({p: sp.S.Zero for p in powers if p.exp.xreplace(typical).is_positive})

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
from symgen.equations.kinks import NON_SMOOTH, may_jump, root_bases
from symgen.equations.parts import addends
from symgen.errors import ModelError
from symgen.text import brief, listing, plain_text

# Branches written with rounded floats meet to about this, relative to their terms.
ROUNDING = 1e-13
MOST_FACTORED = 4  # the highest power, and number of terms, of a surface that is factorised

_WHOLE = sp.Dummy("n", integer=True)
Switch = tuple[sp.Basic, sp.Expr, tuple[sp.Basic, sp.Basic]]
Sides = dict[sp.Basic, tuple[sp.Basic, sp.Basic]]  # each switch's values below and above


class Typical:
    """Values of the parameters, and the comparisons among them that have been `relied` on."""

    def __init__(self, values: Mapping[sp.Symbol, sp.Expr]) -> None:
        self.values = values
        self.relied: set[sp.Basic] = set()

    def decide(self, test: sp.Basic) -> sp.Basic:
        """True or false, or else `test` as it is."""
        truth = test.xreplace(self.values)
        if truth.is_Atom and test.free_symbols <= self.values.keys():
            self.relied.add(test if truth else ~test)
        return truth if truth.is_Atom else test


def refuse_jumps(
    expression: sp.Expr, what: str, perturbed: Set[sp.Symbol], values: Mapping[sp.Symbol, sp.Expr]
) -> sp.Basic:
    """Raise unless `expression`, called `what`, is continuous in `perturbed`.

    The parameters' `values` settle only the order of thresholds, such as -d < d. Returns the
    condition on them under which the answer holds.
    """
    typical = Typical(values)
    for surface, (switched, sides) in _surfaces(expression, perturbed).items():
        below, above = (
            switched.xreplace({switch: both[side] for switch, both in sides.items()})
            for side in (0, 1)
        )
        if any(side.has(sp.nan) and _settled(side, typical) is sp.nan for side in (below, above)):
            continue  # the edge of a Piecewise with no default: the run stops there
        if not _meet(below, above, surface, perturbed, typical):
            level = "a whole number" if surface.has(_WHOLE) else "0"
            raise _refusal(switched, what, surface.subs(_WHOLE, 0), level, typical)
    for (variable, root), terms in _shared_zeros(expression, perturbed).items():
        if _is_seen_to_jump(sp.Add(*terms), variable, root, values):
            raise _refusal(sp.Add(*terms), what, variable - root, "0", typical)
    return sp.And(*typical.relied)


def _refusal(
    term: sp.Expr, what: str, surface: sp.Expr, level: str, typical: Typical
) -> ModelError:
    deciding = sp.ordered(sp.Tuple(*typical.relied).free_symbols)
    given = listing(f"{symbol.name} = {float(typical.values[symbol]):g}" for symbol in deciding)
    return ModelError(
        f"The term {brief(term, 160)} in {plain_text(what)} jumps, or cannot be shown "
        f"not to, where {brief(surface)} is {level}{given and ', with '}{given}. "
        "Its derivative has a delta there, and exponents computed without it would be wrong. "
        "Smooth the jump over a small width w: tanh(u/w) for sign(u), (1 + tanh(u/w))/2 for a "
        "step at u = 0. Write a continuous kink with Abs, Max or Min."
    )


def typical_values(
    parameters: Iterable[sp.Symbol], known: Mapping[str, float | None]
) -> dict[sp.Symbol, sp.Expr]:
    """The `known` value of each parameter, by name, and rising positive numbers for the rest."""
    return {
        parameter: sp.Float(
            1 - 1 / place if (value := known.get(parameter.name)) is None else value
        )
        for place, parameter in enumerate(sorted(parameters, key=str), 3)
    }


def _surfaces(
    expression: sp.Expr, perturbed: Set[sp.Symbol]
) -> dict[sp.Expr, tuple[sp.Expr, Sides]]:
    """For each function whose zero trips switches: the terms that hold them, and the switches."""
    surfaces: dict[sp.Expr, Sides] = defaultdict(dict)
    terms = defaultdict(set)
    for term in addends(expression):
        for switch, surface, values in _switches(term) if term.has(*NON_SMOOTH) else ():
            if surface.free_symbols & perturbed:
                surface = surface.as_content_primitive()[1]
                if not surface.has(_WHOLE) and surface.could_extract_minus_sign():
                    surface, values = -surface, values[::-1]
                surfaces[surface][switch] = values
                terms[surface].add(term)
    return {surface: (sp.Add(*terms[surface]), sides) for surface, sides in surfaces.items()}


def _shared_zeros(
    expression: sp.Expr, perturbed: Set[sp.Symbol]
) -> dict[tuple[sp.Symbol, sp.Expr], set[sp.Expr]]:
    """The terms with a kink and a divisor that vanishes, as in |sin(x)|/x, by where it does."""
    found = defaultdict(set)
    for term in addends(expression):
        divisors = [p.base for p in term.atoms(sp.Pow) if p.exp.is_negative]
        for divisor in divisors if may_jump(term) else ():
            zeros = [(variable, sp.S.Zero) for variable in divisor.free_symbols]
            for variable, root in [*_solutions(divisor, perturbed), *zeros]:
                solved = variable in perturbed and not root.has(variable)
                if not solved or divisor.xreplace({variable: root}) != 0:
                    continue
                bases = (base.xreplace({variable: root}) for base in root_bases(term))
                if term.has(*NON_SMOOTH) or 0 in bases:
                    found[variable, root].add(term)
    return found


def _is_seen_to_jump(
    term: sp.Expr, variable: sp.Symbol, root: sp.Expr, typical: Mapping[sp.Symbol, sp.Expr]
) -> bool:
    """Whether the gap across `root` keeps its size as the two sides close in."""
    others = (term.free_symbols | root.free_symbols) - {variable}
    point = {s: sp.Float(v, 100) for s, v in {**typical_values(others, {}), **typical}.items()}

    def gap(distance: str) -> sp.Expr:
        sides = (root.xreplace(point) + sign * sp.Float(distance, 100) for sign in (1, -1))
        above, below = (term.xreplace({**point, variable: side}).evalf() for side in sides)
        return above - below

    try:
        wide, narrow = float(gap("1e-20")), float(gap("1e-30"))
    except (TypeError, ValueError, OverflowError):  # not real on one side, so no orbit crosses
        return False
    return abs(wide - narrow) < 1e-6 * abs(wide)


def _switches(term: sp.Expr) -> Iterator[Switch]:
    """The steps in `term`, and the kinks that a division can turn into steps, as in |u|/u."""
    divisors = {p for p in term.atoms(sp.Pow) if p.exp.is_negative and not p.base.is_positive}
    for part in sp.preorder_traversal(term):
        if switch := _switch(part):
            yield switch
        elif isinstance(part, sp.Abs | sp.Max | sp.Min) and any(
            p.free_symbols & part.free_symbols and not part.has(p) for p in divisors
        ):
            a, b, *others = (-part.args[0], *part.args) if isinstance(part, sp.Abs) else part.args
            if not others:
                yield part, b - a, (b, a) if isinstance(part, sp.Min) else (a, b)


def _switch(part: sp.Basic) -> Switch | None:
    """If `part` can jump: what switches, the surface, and the values below and above it."""
    zero, one = sp.S.Zero, sp.S.One
    if isinstance(part, Relational) and part.rel_op not in ("==", "!="):
        return part, part.gts - part.lts, (sp.false, sp.true)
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
    typical: Typical,
) -> bool:
    """Whether, wherever `surface` is zero, the sides are shown to be equal, or both a pole."""

    def meet_on(part: sp.Expr, case: Mapping[sp.Expr, sp.Expr]) -> bool:
        sides = below.xreplace(case), above.xreplace(case)
        return _meet(*sides, part.xreplace(case), perturbed, typical)

    if not surface.free_symbols & perturbed:
        return True
    gap = [*addends(below), *addends(-above)]
    for old, new in _solutions(surface, perturbed):
        try:
            terms = [_settled(term.subs(old, new), typical) for term in gap]
            if any(term.has(sp.zoo, sp.nan) for term in terms):
                if _is_pole(below, old, new) and _is_pole(above, old, new):
                    return True
            elif cancels(*terms, rounding=ROUNDING):
                return True
        except (TypeError, ValueError):  # a comparison with a value that is not real there
            continue
    if (product := _factorised(surface)).is_Mul:
        return all(meet_on(factor, {}) for factor in product.args)
    for size in sp.ordered(surface.atoms(sp.Abs)):
        (inner,) = size.args
        if inner.free_symbols & perturbed:
            return all(meet_on(surface, {size: s * inner, sp.sign(inner): s}) for s in (1, -1))
    return False


def _is_pole(side: sp.Expr, old: sp.Expr, new: sp.Expr) -> bool:
    """No orbit crosses a pole, such as that of a Coulomb force: the run stops there."""
    gap = sp.Dummy(real=True)
    fraction = sp.together(side.subs(old, new + gap)).as_numer_denom()
    top, bottom = (part.subs(gap, 0) for part in fraction)
    return bottom == 0 and top != 0 and not top.has(sp.zoo, sp.nan)


def _factorised(surface: sp.Expr) -> sp.Expr:
    """Split x**2 - 1 into its two roots, if the surface is small enough for that to be quick."""
    small = len(surface.args) <= MOST_FACTORED and all(
        p.base.is_Atom and p.exp.is_Integer and 0 < p.exp <= MOST_FACTORED
        for p in surface.atoms(sp.Pow)
    )
    factors = sp.factor(surface).as_coeff_Mul()[1] if surface.is_Add and small else surface
    return factors if factors.is_Mul else surface


def _solutions(surface: sp.Expr, perturbed: Set[sp.Symbol]) -> Iterator[tuple[sp.Expr, sp.Expr]]:
    """Substitutions that hold on the surface: each of its terms in terms of the others."""
    yield surface, sp.S.Zero
    for term in sp.Add.make_args(surface):
        coefficient, unknown = term.as_independent(*perturbed, as_Add=False)
        if unknown != 1:
            yield unknown, (term - surface) / coefficient


def _settled(value: sp.Expr, typical: Typical) -> sp.Expr:
    """Decide the comparisons among parameters, and take 0**n as 0 where n is typically positive."""
    value = value.xreplace({test: typical.decide(test) for test in value.atoms(Relational)})
    powers = [power for power in value.atoms(sp.Pow) if power.base == 0]
    return value.xreplace({p: sp.S.Zero for p in powers if typical.decide(p.exp > 0) is sp.true})

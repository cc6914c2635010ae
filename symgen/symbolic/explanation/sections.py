"""What a derivation says about each step, and why it stops where it does."""

from collections.abc import Iterator

import sympy as sp

from symgen.symbolic import sp2
from symgen.symbolic.explanation.display import Equation, Remark, Section
from symgen.symbolic.explanation.events import saltations
from symgen.symbolic.explanation.sp4 import two_degrees
from symgen.symbolic.steps import Steps

Lines = Iterator[Equation | Remark]


def explain(steps: Steps) -> list[Section]:
    parts = [("Linearisation (2)", _linearisation)]
    if steps.jumps:
        parts += [("Events", saltations), ("Exponents", _across_jumps)]
        return [Section(title, list(lines(steps))) for title, lines in parts]
    if steps.g_dot is not None:
        parts.append(("Uniform growth (26)", _growth))
    if steps.has_normal_form:
        parts.append(("Normal form (27)", _normal_form))
    elif steps.S is not None:
        parts.append(("Hamiltonian part (7)", _hamiltonian))
    parts.append(_MOTIONS.get(steps.degrees, ("Exponents", _by_composition)))
    return [Section(title, list(lines(steps))) for title, lines in parts]


def _rate(steps: Steps, symbol: sp.Symbol, order: int = 1) -> sp.Derivative:
    return sp.Derivative(symbol, (steps.model.time, order))


def _linearisation(steps: Steps) -> Lines:
    model, A = steps.model, steps.symbol("A")
    if model.mass is not None:
        yield from _with_mass(steps)
    else:
        of = "one iteration" if model.discrete else "the rates"
        yield Remark(f"The Jacobian of {of}, in the order {{}}:", steps.variables)
        yield Equation(A, steps.matrix)
    if drive := model.state[model.perturbed :]:
        yield Remark("The drive is not perturbed: {}.", drive)


def _with_mass(steps: Steps) -> Lines:
    M, R = steps.symbol("M"), steps.symbol("R")
    named = {x: steps.symbol(x.name) for x in steps.linearisation.accelerations}
    yield Remark("The Jacobian of the rates, in the order {},", steps.variables)
    yield Remark("is {} with its lower half solved with the mass matrix {}, at run time.", R, M)
    yield Equation(M, steps.model.mass)
    yield Equation(R, steps.matrix.xreplace(named))
    yield Remark("The orbit's accelerations are {}.", tuple(named.values()))


def _growth(steps: Steps) -> Lines:
    yield Remark("The trace over the number of variables. Its average is the exponents' mean.")
    yield Equation(_rate(steps, steps.symbol("g")), steps.g_dot)


def _abbreviated(steps: Steps) -> sp.Matrix:
    """A planar S, with a name in place of each entry that is more than a number or a symbol."""
    assert steps.S is not None
    pairs = zip(sp2.S, steps.S, strict=True)
    return sp.Matrix(2, 2, [x if x.is_Atom else steps.symbol(s.name) for s, x in pairs])


def _planar_S(steps: Steps) -> Lines:
    assert steps.S is not None
    short = _abbreviated(steps)
    yield Equation(steps.symbol("S"), short)
    entries = dict(zip(short, steps.S, strict=True))
    yield from (Equation(name, entry) for name, entry in entries.items() if name != entry)


def _normal_form(steps: Steps) -> Lines:
    Delta, scale = steps.symbol("Delta"), sp.exp(-steps.symbol("g"))
    yield Remark("{} is the deviation of {} times {}.", Delta, steps.variables[0], scale)
    yield Equation(_rate(steps, Delta, 2), -_abbreviated(steps)[0, 0] * Delta)
    yield from _planar_S(steps)


def _hamiltonian(steps: Steps) -> Lines:
    assert steps.order is not None
    ordered = tuple(steps.variables[index] for index in steps.order)
    S = steps.symbol("S")
    yield Remark("Less the uniform growth, the deviations have a Hamiltonian, of Hessian {}.", S)
    yield Remark("Coordinates: {}.", ordered[: steps.degrees])
    yield Remark("Momenta: {}.", ordered[steps.degrees :])
    yield from _planar_S(steps) if steps.degrees == 1 else [Equation(S, steps.S)]


def _one_degree(steps: Steps) -> Lines:
    mu, a, g = steps.mu, steps.a, steps.symbol("g")
    for symbol, rate in zip((mu, a), steps.polar_rates(_abbreviated(steps)), strict=True):
        yield Equation(_rate(steps, symbol), rate)
    time = steps.model.time
    yield Remark("The exponents are the limits of {} and {}.", (g + mu) / time, (g - mu) / time)
    for name, ours in (("mu", mu), ("a", a), ("g", g)):
        if ours.name != name:
            yield Remark("{} is the paper's {}; the model has its own.", ours, sp.Symbol(name))


def _across_jumps(steps: Steps) -> Lines:
    yield Remark("The equations for g, mu and a do not hold across a jump.")
    yield Remark("The methods 'polar' and 'qr' multiply these matrices into the tangent map.")


def _by_composition(steps: Steps) -> Lines:
    if steps.model.discrete:
        yield Remark("A map has no rates, so no g, S, mu or a: its Jacobians are multiplied.")
    elif steps.model.mass is not None:
        yield Remark("Under a mass matrix velocities are not momenta, so there is no S, mu or a.")
    elif steps.S is None:
        yield Remark(
            "The deviations are not seen to be Hamiltonian in these variables, even without"
        )
        yield Remark("the uniform growth, so there is no S, mu or a.")
    else:
        yield Remark(f"The exponents come in {steps.degrees} pairs, each with the same mean.")
        yield Remark("The paper's coordinates describe one or two degrees of freedom only.")
    yield Remark("The methods 'polar' and 'qr' compute the exponents from the Jacobian.")


# The equations of motion of M M^T, by the number of degrees of freedom.
_MOTIONS = {
    1: ("Stretch and direction (18), solved from (9) and (16)", _one_degree),
    2: ("The six stretch coordinates, solved from (9) and (31)", two_degrees),
}

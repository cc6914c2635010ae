"""The steps from a model to the equations of its exponents, in the model's own real symbols."""

from functools import cached_property
from unicodedata import normalize

import sympy as sp

from symgen.equations.model import Model
from symgen.equations.printing import latex_name
from symgen.symbolic import sp2, sp4_flow
from symgen.symbolic.damping import is_planar, planar_form
from symgen.symbolic.linearisation import linearise
from symgen.symbolic.saltation import Jump, jumps

SUFFIX = "_HR"  # for Habib and Ryne
_LETTERS = {"mu": "μ", "Delta": "Δ"}


class Steps:
    """What `derive` shows and `verify` checks. A step that does not apply is None."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.linearisation = linearise(model)
        self.variables = model.state[: model.perturbed]
        names = [normalize("NFKC", symbol.name) for symbol, _ in model.originals]
        # mu, μ and \mu look alike once typeset, and so do s11 and s_11.
        self._taken = {*names, *map(latex_name, names)}
        self.mu, self.a = self.symbol("mu"), self.symbol("a")

    def symbol(self, name: str) -> sp.Symbol:
        """The method's symbol `name`, with a suffix if the model has one that looks like it."""
        while self._taken & {name, latex_name(name), _LETTERS.get(name)}:
            name += SUFFIX
        return sp.Symbol(name, real=True)

    @cached_property
    def matrix(self) -> sp.ImmutableMatrix:
        """The Jacobian, but for the solve with a mass matrix."""
        return sp.ImmutableMatrix(self.linearisation.matrix())

    @cached_property
    def jumps(self) -> list[Jump]:
        return jumps(self.model)

    @cached_property
    def g_dot(self) -> sp.Expr | None:
        trace = self.linearisation.trace
        return None if self.model.discrete or trace is None else trace / len(self.variables)

    @cached_property
    def order(self) -> tuple[int, ...] | None:
        """The indices of the coordinates, then of their momenta."""
        pairs = self.linearisation.pairs
        return tuple(pair[side] for side in (0, 1) for pair in pairs) if pairs else None

    @property
    def degrees(self) -> int:
        """The number of canonical pairs; 0 if the linearisation is not seen to be Hamiltonian."""
        return len(self.linearisation.pairs or ())

    @cached_property
    def S(self) -> sp.ImmutableMatrix | None:
        """-J (A - g' I) in `order`, after the shear of the normal form if there is one."""
        if self.order is None:
            return None
        if is_planar(self.model):
            return planar_form(self.model).S
        size, half = len(self.order), self.degrees
        place = {index: position for position, index in enumerate(self.order)}
        traceless = dict(self.linearisation.entries)
        traceless |= {(i, i): traceless.get((i, i), 0) - self.g_dot for i in range(size)}
        entries = {
            ((place[i] + half) % size, place[j]): entry if place[i] < half else -entry
            for (i, j), entry in traceless.items()
        }
        return sp.ImmutableMatrix(sp.SparseMatrix(size, size, entries))

    @property
    def has_normal_form(self) -> bool:
        """Whether Z' = J S Z is the single equation (27)."""
        return self.S is not None and self.degrees == 1 and self.S[1, :] == sp.Matrix([[0, 1]])

    def polar_rates(self, S: sp.Matrix) -> tuple[sp.Expr, sp.Expr]:
        """mu' and a' under a 2 x 2 `S`."""
        values = {sp2.mu: self.mu, sp2.a: self.a} | dict(zip(sp2.S, S, strict=True))
        mu_dot, a_dot = (rate.xreplace(values) for rate in sp2.polar_rates())
        return mu_dot, a_dot

    @cached_property
    def vectors(self) -> sp4_flow.Stretch:
        """a and b of (31), by their components."""
        return sp4_flow.Stretch(
            *(sp.ImmutableMatrix([self.symbol(f"{name}{i}") for i in "123"]) for name in "ab")
        )

    @staticmethod
    def sp4_parts(S: sp.Matrix) -> tuple[sp4_flow.Turn, sp4_flow.Stretch]:
        """The antisymmetric and the symmetric part of J S, for a 4 x 4 `S`."""
        return sp4_flow.split(sp4_flow.J * S)[1:]

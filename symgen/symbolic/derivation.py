"""`derive`: a model's linearisation and the equations of its exponents, in the user's symbols."""

from functools import cached_property
from typing import Any

import sympy as sp
from sympy.matrices.expressions.matexpr import MatrixElement

from symgen.equations.arrays.model import ArrayModel
from symgen.equations.arrays.written_out import written_out
from symgen.equations.model import Model
from symgen.symbolic import sp4_flow
from symgen.symbolic.arrays.derivation import SiteDerivation
from symgen.symbolic.explanation.display import Explained, Section
from symgen.symbolic.explanation.sections import explain
from symgen.symbolic.steps import Steps
from symgen.symbolic.variational import Variational


def derive(model: Model) -> "Derivation | SiteDerivation | Variational":
    """Return the model's Jacobian, g', S, normal form, mu' and a' (or a' and b'), in sympy.

    They are in the symbols that the model was written in. The result prints as text in a terminal
    and is typeset in a notebook. Equation numbers are those of Habib and Ryne, "Symplectic
    Computation of Lyapunov Exponents". For a model of families it is the linearisation at one site,
    and with delays or noise the linearisation alone.
    """
    if isinstance(model, ArrayModel) and not model.was_written_out:
        return SiteDerivation(model)
    model = written_out(model)
    return Variational(model) if model.inputs else Derivation(model)


class Derivation(Explained):
    """What `derive` returns. An attribute that does not apply is None; printing says why."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._steps = Steps(model)
        self._originals = dict(model.originals)

    @cached_property
    def variables(self) -> tuple[sp.Expr, ...]:
        """The perturbed variables, in the order of `jacobian`."""
        return tuple(map(self._theirs, self._steps.variables))

    @cached_property
    def jacobian(self) -> sp.ImmutableMatrix | sp.MatrixExpr:
        """A of (2), or the derivative of one iteration of a map.

        A mass matrix's inverse is left unevaluated: substitute numbers, then call `.doit()`.
        """
        matrix = self._theirs(self._steps.matrix)
        if self.model.mass is None:
            return matrix
        mass = self._theirs(self.model.mass)
        forces = sp.ImmutableMatrix(self.model.rates[mass.rows : 2 * mass.rows])
        solution = sp.MatMul(sp.Inverse(mass), self._theirs(forces))
        accelerations = enumerate(self._steps.linearisation.accelerations)
        solved = matrix.xreplace({x: MatrixElement(solution, i, 0) for i, x in accelerations})
        return sp.MatMul(sp.Inverse(sp.ImmutableMatrix(sp.diag(sp.eye(mass.rows), mass))), solved)

    @cached_property
    def saltations(self) -> tuple[sp.ImmutableMatrix | None, ...]:
        """A matrix for each switch at which the rates may jump, and then for each event.

        A switch's is for a guard that rises. Behind a mass matrix they are None.
        """
        return tuple(self._theirs(jump.matrix) for jump in self._steps.jumps)

    @cached_property
    def g_dot(self) -> sp.Expr | None:
        """g' of (26): the Jacobian's trace over its size, for any flow."""
        if self.model.mass is not None:
            return sp.Trace(self.jacobian) / self.model.perturbed
        return self._theirs(self._steps.g_dot)

    @cached_property
    def canonical(self) -> tuple[sp.Expr, ...] | None:
        """The coordinates, then their momenta: the order of `S`."""
        order = self._steps.order
        return order and tuple(self.variables[index] for index in order)

    @cached_property
    def S(self) -> sp.ImmutableMatrix | None:
        """S of (7), if the linearisation is Hamiltonian once the uniform growth is taken out."""
        return self._theirs(self._steps.S)

    @cached_property
    def Delta(self) -> sp.Expr | None:
        """The function of time in `normal_form`: the deviation times exp(-g), as in (25)."""
        if not self._steps.has_normal_form:
            return None
        return sp.Function(self._steps.symbol("Delta").name)(self._theirs(self.model.time))

    @cached_property
    def normal_form(self) -> sp.Eq | None:
        """Equation (27), for a scalar second-order equation whose damping is smooth."""
        Delta, S = self.Delta, self.S
        if Delta is None or S is None:
            return None
        return sp.Eq(Delta.diff(*Delta.args, 2) + S[0, 0] * Delta, 0, evaluate=False)

    @property
    def mu(self) -> sp.Symbol | None:
        """The stretch in `mu_dot` and `a_dot`. It is named mu_HR if the model has a mu."""
        return self._steps.mu if self._steps.degrees == 1 else None

    @property
    def a(self) -> sp.Symbol | sp.ImmutableMatrix | None:
        """The direction in `mu_dot` and `a_dot`. It is named a_HR if the model has an a.

        For two degrees of freedom, the column (a1, a2, a3) of (31).
        """
        return {1: self._steps.a, 2: self._steps.vectors.a}.get(self._steps.degrees)

    @property
    def b(self) -> sp.ImmutableMatrix | None:
        """The column (b1, b2, b3) of (31), for two degrees of freedom."""
        return self._steps.vectors.b if self._steps.degrees == 2 else None

    @cached_property
    def mu_dot(self) -> sp.Expr | None:
        """mu' of (18), for one degree of freedom."""
        return self._steps.polar_rates(self.S)[0] if self._steps.degrees == 1 else None

    @cached_property
    def a_dot(self) -> sp.Expr | sp.ImmutableMatrix | None:
        """a' of (18), with coth 2mu where the paper prints coth mu, or the rate of the column a."""
        if self._steps.degrees == 2:
            return sp.ImmutableMatrix(self._vector_rates.a)
        return self._steps.polar_rates(self.S)[1] if self._steps.degrees == 1 else None

    @cached_property
    def b_dot(self) -> sp.ImmutableMatrix | None:
        """The rate of the column b. It and `a_dot` are 0/0 at u_x = u_y and at u_y = 0."""
        return sp.ImmutableMatrix(self._vector_rates.b) if self._steps.degrees == 2 else None

    @cached_property
    def _vector_rates(self) -> sp4_flow.Stretch:
        return sp4_flow.rates(self._steps.vectors, *self._steps.sp4_parts(self.S))

    def _sections(self) -> list[Section]:
        return explain(self._steps)

    def __reduce__(self) -> tuple[Any, ...]:
        return derive, (self.model,)

    def _theirs(self, ours: Any) -> Any:
        return None if ours is None else ours.xreplace(self._originals)

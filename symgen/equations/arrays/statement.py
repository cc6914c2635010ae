"""A model of families being stated. What does not depend on indices is left to `Statement`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symgen import limits
from symgen.equations.arrays import matrices, values
from symgen.equations.arrays.calculus import gradient, names_in
from symgen.equations.arrays.indices import BOUNDARIES, free_indices, name_of, scope_of
from symgen.equations.arrays.model import ArrayModel, Family, NotForArrays, matrix_spelling
from symgen.equations.arrays.ranges import Reach, check_reach, reaches, shaped
from symgen.equations.arrays.starts import Start
from symgen.equations.arrays.translation import ArrayTranslator, axis_of
from symgen.equations.inputs import as_list
from symgen.equations.model import plain_fields
from symgen.equations.names import variable_name
from symgen.equations.statement import Keywords, Statement
from symgen.errors import ModelError
from symgen.text import brief, either


class ArrayStatement(Statement):
    translator: ArrayTranslator

    def __init__(
        self,
        variables: Sequence[Any],
        keywords: Keywords,
        *,
        second_order: bool = False,
        discrete: bool = False,
    ) -> None:
        self._given, self.boundary = keywords, keywords.get("boundary")
        if not (
            self.boundary is None
            or (isinstance(self.boundary, str) and self.boundary in BOUNDARIES)
        ):
            raise ModelError(
                f"There is no boundary {brief(self.boundary)}. Choose {either(BOUNDARIES)}."
            )
        if keywords.get("events") or getattr(keywords.get("drive"), "events", ()):
            raise NotForArrays("have events", "State a small one entry by entry.")
        if keywords.get("noise") is not None or keywords.get("history") is not None:
            raise NotForArrays("have noise or delays", "State a small one entry by entry.")
        lengths: dict[tuple[int, int], str] = {}
        declared = [_declared(variable, lengths) for variable in variables]
        super().__init__(
            [stand_in for stand_in, _ in declared],
            _for_families(keywords, variables),
            second_order=second_order,
            discrete=discrete,
        )
        own = [family for _, family in declared]
        self.coordinates = list(own)
        for derivatives in (self.velocities, self.accelerations):
            own += [
                _derived(f, x.name) for f, x in zip(self.coordinates, derivatives, strict=False)
            ]
        self.families = own[: len(self.variables) + len(self.velocities)]
        if sum(family.size for family in self.families) > limits.MAX_ENTRIES:
            raise ModelError(
                f"The state passes the limit of {limits.MAX_ENTRIES:,} entries. Use fewer sites."
            )
        indexed = {family.name: family for family in own if family.axes}
        self.translator = ArrayTranslator(self._resolve, self.time, self.rates_of, indexed)
        for family in self.families:
            for axis in family.axes:
                self.translator(sp.Idx(axis.name, (axis.first, axis.last)), "the variables")
        self._reaches: list[Reach] = []
        self._arrays: dict[str, Family] = {}

    def _earlier(self, value: sp.Expr, moment: sp.Expr) -> sp.Expr:
        raise NotForArrays("have noise or delays", "State a small one entry by entry.")

    def at_sites(self, value: Any, what: str, family: Family | None = None) -> sp.Expr:
        """Translate an expression that has a value for each entry of `family`, or else just one."""
        if isinstance(value, sp.Basic) and (value.is_Matrix or value.has(sp.MatrixSymbol)):
            value = typical_entry(value, family, what)
        return self.placed(self.translate(value, what), what, family)

    def placed(self, expression: sp.Expr, what: str, family: Family | None) -> sp.Expr:
        """Take note of the entries that a translated expression reads."""
        scope = scope_of(family.axes if family else ())
        if loose := sorted(free_indices(expression) - scope.keys(), key=str):
            of = f"one of {family.typical}" if family and family.axes else "set"
            raise ModelError(
                f"The index {loose[0].name!r} in {what} is neither {of} nor summed over. "
                f"Write sympy.Sum(..., {loose[0].name})."
            )
        self._reaches += reaches(expression, scope)
        return expression

    def gradient(self, function: sp.Expr, family: Family) -> sp.Expr:
        return gradient(function, family, self._indexed(), self.boundary)

    def _indexed(self) -> dict[str, Family]:
        """The families, and the arrays that have been met. Those shaped before keep their shape."""
        given = values.by_family(self._given.get("parameters"), "parameter")
        for name, base in self.translator.arrays.items():
            if name in self._originals:
                raise ModelError(f"{name!r} is used with an index and without. Rename one.")
            if name not in self._arrays and any(name_of(r.entry) == name for r in self._reaches):
                self._arrays[name] = shaped(
                    base, self._reaches, self.translator.axes, self.boundary, given.get(name)
                )
        indexed = {**self.translator.families, **self._arrays}
        for reach in self._reaches:
            check_reach(reach, indexed[name_of(reach.entry)], self.boundary)
        return indexed

    def array_model(
        self,
        rates: Sequence[sp.Expr],
        conserved: sp.Expr | None = None,
        damping: sp.Expr | None = None,
    ) -> ArrayModel:
        """`damping` is that of Hamilton's equations, if these are such."""
        families = (*self.families, *(Family(x.name) for x in self.drive_rates))
        start = Start(families, len(self.families), self._given.get("initial"))
        start.translate(self.at_sites)
        self._indexed()
        arrays = tuple(self._arrays[name] for name in sorted(self._arrays))
        defaults, scalars = values.split_parameters(arrays, self._given.get("parameters"))
        self._keywords["parameters"] = scalars
        plain = self.model(rates, conserved=conserved)
        moving = {x.name for x in (self.time, *plain.state)}
        is_uniform = damping is not None and not (
            damping.has(sp.Indexed, sp.Sum) or free_indices(damping)
        )
        model = ArrayModel(
            **plain_fields(plain),
            families=families,
            arrays=arrays,
            array_values=tuple(defaults.get(array.name) for array in arrays),
            boundary=self.boundary,
            is_mechanical=damping is not None or bool(self.velocities) or self._are_paired(rates),
            damping=damping if is_uniform and not names_in(damping) & moving else None,
        )
        declared = [(name, self.translator.arrays[name]) for name in self._arrays]
        model = replace(
            model,
            perturbed=model.offsets[len(self.families)],
            originals=(
                *model.originals,
                *((sp.Symbol(n, real=True), _like(b)) for n, b in declared),
            ),
        )
        values.check_declarations(model, defaults)
        return start.as_defaults(model)

    def _are_paired(self, rates: Sequence[sp.Expr]) -> bool:
        """As in {q[i]: p[i], p[i]: ...}."""
        half = len(self.families) // 2
        return list(rates[:half]) == [family.typical for family in self.families[half:]]


def _declared(variable: Any, lengths: dict[tuple[int, int], str]) -> tuple[Any, Family]:
    """The family that a variable stands for, after one symbol that stands for all of it."""
    if isinstance(variable, sp.MatrixSymbol):
        base = matrices.base_of(variable)
        indices = [sp.Idx(matrices.index_name(n, i, lengths), n) for i, n in enumerate(base.shape)]
        spelling = matrix_spelling(variable.name, len(indices))
        return _like(base), Family(variable.name, tuple(map(axis_of, indices)), spelling)
    if not (isinstance(variable, sp.Indexed | AppliedUndef) and variable.has(sp.Idx)):
        if isinstance(variable, sp.Indexed):
            raise ModelError(
                f"{brief(variable)} cannot be a variable beside a family. Give it a symbol of its "
                "own, or set the family's equation apart there with Piecewise."
            )
        return variable, Family(str(variable_name(variable)))
    is_entry = isinstance(variable, sp.Indexed)
    indices = variable.indices if is_entry else [x for x in variable.args if x.has(sp.Idx)]
    if not all(isinstance(index, sp.Idx) for index in indices) or len({*indices}) < len(indices):
        raise ModelError(
            f"{brief(variable)} cannot be a variable. Each of a family's indices is an Idx of its "
            "own, as in x[i, j]."
        )
    stand_in = _like(variable.base if is_entry else variable)
    return stand_in, Family(stand_in.name, tuple(map(axis_of, indices)))


def _like(base: Any) -> sp.Symbol:
    """With its assumptions, which sympy may have used."""
    return sp.Symbol(base.name, **base.assumptions0 if isinstance(base, sp.IndexedBase) else {})


def _derived(family: Family, name: str) -> Family:
    spelling = family.spelling and f"{family.spelling}{name.removeprefix(family.name)}"
    return Family(name, family.axes, spelling)


def _for_families(keywords: Keywords, variables: Sequence[Any]) -> Keywords:
    """Those that `Statement` reads, with each family under its name."""
    plain: Any = {k: v for k, v in keywords.items() if k not in ("initial", "boundary")}
    if plain.get("scales") is not None:
        plain["scales"] = values.by_family(plain["scales"], "perturbed variable")
    if (angles := plain.get("angles")) is not None:
        is_one = isinstance(angles, sp.IndexedBase | sp.MatrixSymbol)
        listed = [*angles] if isinstance(angles, set | frozenset) else [angles] * is_one
        plain["angles"] = [*map(values.key_name, listed or as_list(angles, "angles"))]
    for variable in variables:
        if isinstance(variable, AppliedUndef) and plain.get("time") is None:
            plain["time"] = next((x for x in variable.args if isinstance(x, sp.Symbol)), None)
    return plain


def typical_entry(value: sp.Expr, family: Family | None, what: str) -> sp.Expr:
    indices = [sp.Idx(a.name, (a.first, a.last)) for a in (family.axes if family else ())]
    shape = (*(family.shape if family else ()), 1, 1)[:2]
    if getattr(value, "shape", shape) != shape and value.is_Matrix:
        raise ModelError(f"The shape of {what} is {value.shape}, and should be {shape}.")
    return matrices.entry_of(value, *(*indices, sp.S.Zero, sp.S.Zero)[:2])

"""Each sum in its cheapest form: a total, a matrix product, a loop over links, or a double loop."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress

import sympy as sp

from symgen.equations.arrays.calculus import operands
from symgen.equations.arrays.indices import (
    Axis,
    Index,
    Scope,
    entry,
    free_indices,
    name_of,
    peeled,
    renamed,
    scope_of,
    substituted,
)
from symgen.runtime.arrays import Use
from symgen.symbolic.arrays.lowering import Lowering
from symgen.symbolic.arrays.ordering import in_order, outermost, outline
from symgen.symbolic.arrays.separation import Inseparable, Separator, Term, gathered
from symgen.symbolic.arrays.steps import Store

EARLIER = sp.Function("earlier")  # (i, way): the link to the sites before i, going that way


def without_sums(lowering: Lowering, expression: sp.Expr, scope: Scope) -> sp.Expr:
    sums = dict.fromkeys(outermost(expression, sp.Sum))
    return expression.xreplace({total: _Sum(lowering, total, scope).lowered() for total in sums})


class _Sum:
    def __init__(self, lowering: Lowering, total: sp.Sum, scope: Scope) -> None:
        self.lowering, self.fields = lowering, lowering.fields
        body, axis = peeled(total)
        self.outer = {index: scope[index] for index in scope if index in free_indices(total)}
        self.axis = renamed(axis, scope)
        self.j = self.axis.symbol
        self.body = substituted(body, {axis.symbol: self.j})
        self._widen()
        self.scope = {**self.outer, self.j: self.axis}

    def _widen(self) -> None:
        """A sum over part of a matrix's range goes over all of it, with a mask."""
        for part in in_order(filter(self._is_array_of_two, self.body.atoms(sp.Indexed))):
            if part.indices.count(self.j) != 1 or not all(
                isinstance(i, Index) for i in part.indices
            ):
                continue
            own, whole = self.axis, self.fields[name_of(part)].axes[part.indices.index(self.j)]
            if whole.first <= own.first and own.last <= whole.last and not whole.is_like(own):
                inside = (self.j >= own.first) & (self.j <= own.last)
                self.body = sp.Piecewise((self.body, inside), (0, True))
                self.axis = whole._replace(name=own.name)

    def lowered(self) -> sp.Expr:
        if (matrix := self._vanishes_with(self.body)) and self._has_pair_sum(matrix):
            return self._over_links(self.body, matrix)
        body = without_sums(self.lowering, self.body, self.scope)
        separator = Separator(self.axis, self._inner_test(body), self.lowering.is_constant)
        terms, others = [], defaultdict(list)
        for addend in self._addends(body):
            try:
                terms += self._separated(separator, addend)
            except Inseparable:
                others[self._vanishes_with(addend)].append(addend)
        ordered = sorted(gathered(terms), key=lambda term: [*map(outline, term[1:3])])
        parts = [term.outer * self._of_term(term) for term in ordered]
        for matrix, addends in others.items():
            outer, rest = sp.Add(*addends).as_independent(self.j, as_Add=False)
            parts.append(
                outer * (self._over_links(rest, matrix) if matrix else self._in_turn(rest))
            )
        return sp.Add(*parts)

    def _addends(self, part: sp.Expr) -> Iterator[sp.Expr]:
        """Split so far that each vanishes with a matrix, if it can, as in (A[i, j] + A[j, i]) f."""
        matrices = [x for x in part.atoms(sp.Indexed) if self._is_matrix(x)]
        if part.is_Add:
            yield from (each for x in in_order(part.args) for each in self._addends(x))
        elif not matrices or self._vanishes_with(part):
            yield part
        elif isinstance(part, sp.Piecewise) and part.args[-1].cond is sp.true:
            for place, (value, _) in enumerate(part.args):
                for each in self._addends(value) if value != 0 else ():
                    pieces = [(each * int(n == place), x.cond) for n, x in enumerate(part.args)]
                    yield sp.Piecewise(*pieces)
        elif part.is_Mul and (sums := [x for x in part.args if x.is_Add and x.has(*matrices)]):
            rest = sp.Mul(*(x for x in part.args if x is not sums[0]))
            yield from self._addends(sp.Add(*(rest * x for x in sums[0].args)))
        else:
            yield part

    def _separated(self, separator: Separator, addend: sp.Expr) -> list[Term]:
        terms = [part for term in separator(addend) for part in self._by_sides(term)]
        for term in terms:
            is_sparse = not self._is_matrix(term.link) and self._vanishes_with(term.link)
            is_even = term.link == 1 or isinstance(term.link, EARLIER)
            if is_sparse or (term.is_centred and not is_even):
                raise Inseparable
        return terms

    def _by_sides(self, term: Term) -> list[Term]:
        """Sums over j < i and j > i are running sums. The whole less one term could cancel."""
        rows, tests = self._axes_of(term.link), term.link.atoms(sp.Rel)
        if len(rows) != 1 or not rows[0].is_like(self.axis) or rows[0] in self._axes_of(term.inner):
            return [term]
        i = rows[0].symbol
        if not tests or not all(_is_about_order(test, i, self.j) for test in tests):
            return [term]

        def link_at(step: int) -> sp.Expr:
            return term.link.xreplace({t: t.xreplace({i: 0, self.j: sp.S(step)}) for t in tests})

        before, own, after = map(link_at, (-1, 0, 1))
        if (before, after) != (link_at(-2), link_at(2)) or free_indices(
            sp.Tuple(before, own, after)
        ):
            return [term]
        here = substituted(term.inner, {self.j: i})
        return [
            term._replace(outer=before * term.outer, link=EARLIER(i, 1)),
            Term(own * term.outer * here / self.axis.length),
            term._replace(outer=after * term.outer, link=EARLIER(i, -1)),
        ]

    def _of_term(self, term: Term) -> sp.Expr:
        lowering, (_, link, inner, _) = self.lowering, term
        if isinstance(link, EARLIER):
            batch, (i, way) = self._axes_of(inner), link.args
            operand = lowering.loop("term", inner, (*batch, self.axis))
            return lowering.product("sum", operand, (*batch, self.outer[i]), way=int(way))
        if (site := self._shifted_site(inner)) is not None:
            return self._in_turn(link * self._once_for_each_entry(inner, site))
        batch = self._axes_of(inner)
        rows = [axis for axis in self._axes_of(link) if axis not in batch]
        if len(rows) != 1 or len(self._axes_of(link)) != 1:
            return self._in_turn(link * inner)
        if self._is_matrix(link):
            use = Use(name_of(link), "matrix", link.indices[0] == self.j)
            [matrix] = lowering.used(use, (*rows, self.axis), "matrix")
        else:
            matrix = self.fields[name_of(lowering.loop("table", link, (*rows, self.axis)))]
        operand = lowering.loop("term", inner, (*batch, self.axis))
        return lowering.product("sum", operand, (*batch, *rows), matrix)

    def _in_turn(self, terms: sp.Expr) -> sp.Expr:
        """Lanes go along the axis on which the largest read is contiguous."""
        if self.j not in free_indices(terms):
            return self.axis.length * terms
        axes = self._axes_of(terms)
        reads = [part for part in operands(terms) if isinstance(part, sp.Indexed)]
        if axes and not any(len(x.indices) > 1 and x.indices[-1] == self.j for x in reads):
            return self.lowering.loop("sum", terms, axes, self.axis)
        return self.lowering.product(
            "sum", self.lowering.loop("term", terms, (*axes, self.axis)), axes
        )

    def _over_links(self, terms: sp.Expr, matrix: sp.Indexed) -> sp.Expr:
        lowering, transposed = self.lowering, matrix.indices[0] == self.j
        [i] = {*matrix.indices} - {self.j}
        use = Use(name_of(matrix), "links", transposed)
        number = [*lowering.uses, use].index(use) + 1
        links = renamed(Axis(f"link{number}", 0, 0), self.scope)  # the matrix decides its length
        weights, rows, columns = lowering.used(use, [links], "weight", "row", "column")
        links = weights.axes[0]
        values = {matrix: entry(weights.name, [links.symbol])}
        for other in in_order(terms.atoms(sp.Indexed) - {matrix}):
            if self._is_matrix(other) and i in other.indices:
                beside = Use(
                    name_of(other), "on links", other.indices[0] == self.j, (use.name, transposed)
                )
                values[other] = entry(
                    lowering.used(beside, [links], "on_link")[0].name, [links.symbol]
                )
        ends = {
            index: self.scope[index].first + entry(field.name, [links.symbol])
            for index, field in ((i, rows), (self.j, columns))
        }
        batch = [axis for axis in self._axes_of(terms) if axis.symbol != i]
        axes = (*batch, links)
        on_links = without_sums(lowering, substituted(terms.xreplace(values), ends), scope_of(axes))
        return lowering.product(
            "sum", lowering.loop("term", on_links, axes), (*batch, self.scope[i])
        )

    def _axes_of(self, part: sp.Expr) -> list[Axis]:
        return [axis for index, axis in self.outer.items() if index in free_indices(part)]

    def _moving_reads(self, part: sp.Basic) -> list[sp.Indexed]:
        return [x for x in part.atoms(sp.Indexed) if not self.lowering.is_constant(x)]

    def _inner_test(self, body: sp.Expr) -> Callable[[sp.Basic], bool]:
        """What is computed once for each j; or once an entry, where reads are like x[i + j]."""
        reads = [x for x in self._moving_reads(body) if self.j in free_indices(x)]
        if not any(map(self._is_shifted, reads)):
            own = {self.j}.union(*map(free_indices, reads))
            return lambda part: free_indices(part) <= own
        return lambda part: self._shifted_site(part) is not None

    def _is_shifted(self, read: sp.Indexed) -> bool:
        return any(free_indices(index) > {self.j} for index in read.indices)

    def _shifted_site(self, part: sp.Basic) -> sp.Indexed | None:
        """One of its reads, if all have the same indices, such as i + j, and no index is bare."""
        varying = in_order({x for x in operands(part) if free_indices(x)})
        if not varying or any(
            isinstance(x, Index) or self.lowering.is_constant(x) for x in varying
        ):
            return None
        forms = {(x.indices, self.fields[name_of(x)].axes) for x in varying}
        return varying[0] if len(forms) == 1 and self._is_shifted(varying[0]) else None

    def _once_for_each_entry(self, inner: sp.Expr, site: sp.Indexed) -> sp.Expr:
        """A field of `inner` over the family, to be read at the shifted site."""
        axes = self.fields[name_of(site)].axes
        reads = [x for x in operands(inner) if free_indices(x)]
        at_home = inner.xreplace({x: x.base[tuple(scope_of(axes))] for x in reads})
        outside = sp.S.Zero  # what a fixed boundary's zeros give, which the field's own must too
        if self.lowering.model.boundary == "fixed":
            outside = inner.xreplace(dict.fromkeys(reads, sp.S.Zero))
        if isinstance(inner, sp.Indexed) or not (outside.is_number and outside.is_finite):
            return inner
        field = self.lowering.loop("term", at_home - outside, axes)
        return field.base[site.indices] + outside

    def _is_array_of_two(self, part: sp.Basic) -> bool:
        is_entry = isinstance(part, sp.Indexed) and len(part.indices) == 2
        return is_entry and self.fields[name_of(part)].store is Store.ARRAYS

    def _is_matrix(self, part: sp.Basic) -> bool:
        """Whether it is A[i, j] or A[j, i], over the whole of an array parameter."""
        if not self._is_array_of_two(part) or part.indices.count(self.j) != 1:
            return False
        pairs = zip(part.indices, self.fields[name_of(part)].axes, strict=True)
        return all(index in self.scope and self.scope[index].is_like(own) for index, own in pairs)

    def _vanishes_with(self, terms: sp.Expr) -> sp.Indexed | None:
        """A matrix whose zeros add nothing to the sum."""
        for matrix in in_order(filter(self._is_matrix, terms.atoms(sp.Indexed))):
            with suppress(TypeError, ZeroDivisionError):  # of a comparison or a Mod with 1/0
                if terms.xreplace({matrix: sp.S.Zero}) == 0:
                    return matrix
        return None

    def _has_pair_sum(self, matrix: sp.Indexed) -> bool:
        """Whether an inner sum, such as a distance, would otherwise be taken for all pairs."""
        return any(
            {*matrix.indices} <= set().union(*map(free_indices, self._moving_reads(inner)))
            for inner in outermost(self.body, sp.Sum)
        )


def _is_about_order(test: sp.Rel, i: Index, j: Index) -> bool:
    """Whether it compares i - j, or its size, with -1, 0 or 1, and so is settled two sites away."""
    offset, rest = (test.lhs - test.rhs).as_coeff_Add()
    return offset in (-1, 0, 1) and rest in (i - j, j - i, abs(i - j), -abs(i - j))

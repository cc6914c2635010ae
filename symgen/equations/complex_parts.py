"""`complex=`: a statement in complex symbols, as one in their real and imaginary parts."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, cast

import sympy as sp
from sympy.core.function import AppliedUndef

from symgen.equations import events
from symgen.equations.cancellation import cancels
from symgen.equations.complex_numbers import PROJECTIONS, parts_of_value, projected
from symgen.equations.inputs import as_list, check_size
from symgen.equations.names import part_names, variable_name
from symgen.equations.statement import Keywords
from symgen.errors import ModelError
from symgen.text import brief, listing


class ComplexParts:
    """With no `complex` among the keywords, each method returns what it is given."""

    def __init__(self, keywords: Keywords) -> None:
        given = keywords.get("complex")
        if isinstance(given, bool):
            raise ModelError("`complex` lists the complex variables and parameters, as in [E, c].")
        listed = given if isinstance(given, list | tuple | set) else [given] * (given is not None)
        self._keywords = keywords
        self._names = dict.fromkeys(map(_stem, listed))
        if None in self._names:
            raise ModelError(f"`complex` lists variables and parameters, unlike {brief(given)}.")
        self._done: dict[sp.Basic, Any] = {}
        self._met: set[str | None] = set()

    def __bool__(self) -> bool:
        return bool(self._names)

    def is_complex(self, key: Any) -> bool:
        return _stem(key) in self._names

    def __call__(self, value: Any) -> Any:
        """`value`, or each of its items, with x_re + I x_im for each complex x."""
        if self and isinstance(value, list | tuple):
            return [*map(self, value)]
        if self and isinstance(value, sp.MatrixBase):
            return value.applyfunc(self)
        if not (self and isinstance(value, sp.Basic)):
            return value
        check_size([value], "the equations")
        return self._visit(value)

    def variables(self, given: Iterable[Any]) -> list[Any]:
        return [part for x in given for part in (self._halves(x) if self.is_complex(x) else [x])]

    def items(self, pairs: Iterable[tuple[Any, Any]]) -> Iterator[tuple[Any, Any]]:
        for key, value in pairs:
            if self.is_complex(key):
                yield from zip(self._halves(key), parts_of_value(self(value)), strict=True)
            else:
                yield key, self(value)

    def equations(self, given: Any) -> Any:
        """A complex equation is two."""
        if not self:
            return given
        found = []
        for equation in as_list(given, "the equations"):
            residual = self(
                equation.lhs - equation.rhs if isinstance(equation, sp.Eq) else equation
            )
            parts = parts_of_value(residual) if isinstance(residual, sp.Expr) else ()
            found += [part for part in parts if not cancels(part)] or [residual]
        return found

    def keywords(self, variables: Sequence[Any]) -> Keywords:
        """To be called last, once the equations have been seen."""
        if not self:
            return self._keywords
        found: dict[str, Any] = {k: v for k, v in self._keywords.items() if k != "complex"}
        start = found.get("initial")
        if isinstance(start, list | tuple) or getattr(start, "ndim", 0) == 1:
            found["initial"] = self._listed_start(list(cast(Any, start)), variables)
        for name in ("parameters", "initial", "history"):
            if isinstance(found.get(name), Mapping):
                found[name] = dict(self.items(found[name].items()))
        if isinstance(scales := found.get("scales"), Mapping):
            found["scales"] = {x: self(v) for k, v in scales.items() for x in self.variables([k])}
        if found.get("noise") is not None:
            found["noise"] = self.variables(as_list(found["noise"], "`noise`"))
        found["period"] = self(found.get("period"))
        found["events"] = [
            replace(
                event,
                guard=self(event.guard),
                every=self(event.every),
                reset=tuple(self.items(event.reset)),
            )
            for event in events.listed(found.get("events"))
        ]
        if unused := [name for name in self._names if name not in self._met]:
            raise ModelError(
                f"`complex` lists {listing(map(repr, unused))}, which no equation has."
            )
        return cast(Keywords, found)

    def _listed_start(self, start: list[Any], variables: Sequence[Any]) -> list[Any]:
        """One value for each variable, and then for each velocity; or else already in parts."""
        if len(start) % len(self.variables(variables)) == 0 and not any(
            isinstance(value, complex) or (isinstance(value, sp.Expr) and value.has(sp.I))
            for value in start
        ):
            return [*map(self, start)]
        keys = (variables[n % len(variables)] for n in range(len(start)))
        return [value for _, value in self.items(zip(keys, start, strict=True))]

    def _halves(self, whole: Any) -> list[Any]:
        if isinstance(whole, sp.Derivative):
            return [sp.Derivative(x, *whole.variable_count) for x in self._halves(whole.expr)]
        if isinstance(whole, str):
            return list(part_names(whole))
        self._met.add(name := _stem(whole))
        names = part_names(str(name))
        if isinstance(whole, AppliedUndef):
            return [sp.Function(name, real=True)(*whole.args) for name in names]
        if isinstance(whole, sp.Indexed | sp.IndexedBase):
            bases = [sp.IndexedBase(name, real=True) for name in names]
            return [x[whole.indices] for x in bases] if isinstance(whole, sp.Indexed) else bases
        if not isinstance(whole, sp.Symbol):
            raise ModelError(f"{brief(whole)} cannot be complex. Use an IndexedBase, with indices.")
        return [sp.Symbol(name, real=True) for name in names]

    def _visit(self, node: sp.Basic) -> Any:
        if node not in self._done:
            self._done[node] = self._rebuilt(node)
        return self._done[node]

    def _rebuilt(self, node: sp.Basic) -> Any:
        if self.is_complex(node):
            if node.is_extended_real:  # sympy has dropped any conjugate already
                raise ModelError(f"{brief(node)} is declared real, and listed as complex. Choose.")
            x, y = self._halves(node)
            return x + sp.I * y
        if not node.args or isinstance(node, sp.Indexed):
            return node
        parts = list(map(self._visit, node.args))
        if isinstance(node, (*PROJECTIONS, sp.Abs)) and parts[0].has(sp.I):
            return projected(type(node), parts[0])
        if isinstance(node, sp.Sum | sp.Derivative | sp.Subs) and parts[0].has(sp.I):
            x, y = (node.func(x, *node.args[1:]) if x != 0 else x for x in parts_of_value(parts[0]))
            return x + sp.I * y
        if isinstance(node, sp.Piecewise) and any(piece.expr.has(sp.I) for piece in parts):
            halves = zip(*(parts_of_value(piece.expr) for piece in parts), strict=True)
            conditions = [piece.cond for piece in parts]
            x, y = (sp.Piecewise(*zip(half, conditions, strict=True)) for half in halves)
            return x + sp.I * y
        try:
            return node if tuple(parts) == node.args else node.func(*parts)
        except (TypeError, ValueError):
            raise ModelError(
                f"{brief(node)} has no meaning for complex values. Take Abs, re or im of them."
            ) from None


def _stem(key: Any) -> str | None:
    """The name of a symbol or a family, without indices or derivatives."""
    if isinstance(key, sp.Derivative):
        return _stem(key.expr)
    if isinstance(key, sp.Indexed):
        return _stem(key.base)
    if isinstance(key, AppliedUndef | sp.IndexedBase | sp.MatrixSymbol):
        return str(key.name)
    return variable_name(key)

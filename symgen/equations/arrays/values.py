"""What a caller gives for a model of families: names of entries, arrays and expressions."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from symgen.equations.arrays.evaluation import Filled, Known
from symgen.equations.arrays.indices import free_indices, name_of, scope_of
from symgen.equations.arrays.model import Array, ArrayModel, Family, NotForArrays
from symgen.equations.arrays.ranges import check_reach, reaches
from symgen.equations.arrays.translation import ArrayTranslator
from symgen.equations.names import entry_name, known_name, symbol, variable_name, velocity_name
from symgen.equations.values import check_assumptions
from symgen.errors import ModelError, did_you_mean
from symgen.runtime.arrays import Sparse, checked_array, dense
from symgen.text import brief, listing


def key_name(key: Any) -> str:
    """That of a family for x, x[i] or x(i, t), and otherwise as for any variable."""
    if isinstance(key, sp.Derivative) and key.derivative_count == 1:
        name = key_name(key.expr)
        base, bracket, rest = name.partition("[")
        return velocity_name(base) + bracket + rest
    is_typical = isinstance(key, sp.Indexed) and all(isinstance(i, sp.Idx) for i in key.indices)
    if is_typical or isinstance(key, sp.IndexedBase | sp.MatrixSymbol):
        return name_of(key)
    if isinstance(key, AppliedUndef) and len(key.args) > 1:
        site = [x for x in key.args if x.is_Integer]
        return entry_name(key.name, site) if site else str(key.name)
    return variable_name(key) or brief(key)


def by_family(given: Any, kind: str) -> dict[str, Any]:
    if given is not None and not hasattr(given, "items"):
        raise ModelError(f"Expected a mapping from each {kind} to its value, not {brief(given)}.")
    found: dict[str, Any] = {}
    for group, values in () if given is None else given.items():
        is_group = isinstance(group, tuple) and np.shape(values)[:1] == (len(group),)
        for key, value in zip(group, values, strict=True) if is_group else [(group, values)]:
            if (name := key_name(key)) in found:
                raise ModelError(f"The {kind} {name!r} is given twice. Keep one value.")
            found[name] = value
    return found


def split_parameters(
    arrays: Sequence[Family], given: Any
) -> tuple[dict[str, Array], dict[str, Any]]:
    """The arrays in a `parameters` argument, checked, and the rest as it is."""
    scalars, found = by_family(given, "parameter"), {}
    for array in arrays:
        if array.name in scalars:
            what = f"the parameter {array.name!r}"
            found[array.name] = Array(checked_array(scalars.pop(array.name), array.shape, what))
        refuse_entries(array, scalars)
    return found, scalars


def refuse_entries(array: Family, names: Any) -> None:
    for name in names:
        if name.startswith(f"{array.name}["):
            raise NotForArrays(
                f"take one entry of an array, such as {name!r}",
                f"Give all of {array.name!r}, or make that entry a parameter of its own.",
            )


def with_arrays(model: ArrayModel, parameters: Any) -> tuple[ArrayModel, dict[str, Any]]:
    """The model with the arrays of a call's `parameters` as its own, and the other parameters."""
    found, scalars = split_parameters(model.arrays, parameters)
    for name in scalars:
        known_name(name, [*model.parameter_names, *(a.name for a in model.arrays)], "parameter")
    if not found:
        return model, scalars
    check_declarations(model, found)
    pairs = zip(model.arrays, model.array_values, strict=True)
    return replace(model, array_values=tuple(found.get(a.name, old) for a, old in pairs)), scalars


def check_declarations(model: ArrayModel, arrays: Mapping[str, Array]) -> None:
    for name, array in arrays.items():
        values = array.values
        if isinstance(values, Sparse):
            has_zeros = len(values.entries) < values.shape[0] * values.shape[1]
            values = np.append(values.entries, [0.0] * has_zeros)
        check_assumptions(model, [(name, values)])


def array_values(model: ArrayModel) -> dict[str, Any]:
    pairs = list(zip(model.arrays, model.array_values, strict=True))
    for array, given in pairs:
        if given is None:
            raise ModelError(
                f"There are no values for the parameter {array.name!r}. Give an array of shape "
                f"{array.shape}, as in parameters={{{array.name!r}: values}}."
            )
    return {array.name: given.values for array, given in pairs if given is not None}


def arrays_by_name(model: ArrayModel) -> dict[str, Any]:
    """As `parameters` takes them."""
    found = {}
    for array, given in zip(model.arrays, model.array_values, strict=True):
        assert given is not None
        found[array.name] = given.usable
        if model.was_written_out:
            entries = dense(given.values).ravel().tolist()
            found |= zip(map(array.entry_name, array.sites()), entries, strict=True)
    return found


def known_values(model: ArrayModel, parameters: Sequence[float]) -> Known:
    filled = {
        name: Filled(model.indexed[name], values, model.boundary)
        for name, values in array_values(model).items()
    }
    return {**dict(zip(model.parameter_names, parameters, strict=True)), **filled}


def translate(model: ArrayModel, value: Any, what: str, family: Family | None = None) -> sp.Expr:
    """An expression in the user's objects, as one in a finished model's."""
    scalars = [model.time.name, *model.parameter_names]
    scalars += [each.name for each in model.families if not each.axes]

    def resolve(leaf: sp.Expr) -> sp.Expr:
        name = variable_name(leaf)
        if name not in scalars and (found := site_of(model.families, str(name))):
            return sp.IndexedBase(found[0].name, real=True)[found[1]]
        return symbol(known_name(leaf, scalars, "variable or parameter"))

    indexed = {name: each for name, each in model.indexed.items() if each.axes}
    rates = dict.fromkeys(model.state) | {
        x: symbol(name) for x in model.state if (name := velocity_name(x.name)) in model.indexed
    }
    translator = ArrayTranslator(resolve, model.time, rates, indexed)
    expression = translator(value, what)
    for name in translator.arrays:
        known_name(name, indexed, "family or array")
    scope = scope_of(family.axes if family else ())
    if loose := free_indices(expression) - scope.keys():
        raise ModelError(
            f"The index {min(loose, key=str).name!r} in {what} has no value. Give a number in its "
            "place, or sum over it."
        )
    for reach in reaches(expression, scope):
        check_reach(reach, indexed[name_of(reach.entry)], model.boundary)
    return expression


def site_of(families: Sequence[Family], name: str) -> tuple[Family, tuple[int, ...]] | None:
    """For the name of one entry, such as "x[3]"."""
    for family in families:
        if family.axes and (site := family.site_named(name)) is not None:
            for index, axis in zip(site, family.axes, strict=True):
                if axis.place(index, None) is None:
                    raise ModelError(
                        f"{name} is out of range: the index {axis.name!r} of {family.name!r} runs "
                        f"from {axis.first} to {axis.last}."
                    )
            return family, site
    return None


def places_of(families: Sequence[Family], name: str) -> slice | int:
    """Where a family, or one entry of it, is in the state."""
    found, begins = site_of(families, name), 0
    for family in families:
        if family.name == name:
            return slice(begins, begins + family.size)
        if found and found[0] == family:
            site = [index - axis.first for index, axis in zip(found[1], family.axes, strict=True)]
            return begins + int(np.ravel_multi_index(site, family.shape))
        begins += family.size
    names = [family.name for family in families]
    raise ModelError(
        f"The model has no state variable {brief(name)}.{did_you_mean(name, names)} "
        f"It has: {listing(str(family.typical) for family in families)}."
    )

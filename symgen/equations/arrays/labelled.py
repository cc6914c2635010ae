"""Families in a Dataset of states: each is one variable, whose attributes spell its entries."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from symgen.equations.arrays.indices import Axis
from symgen.equations.arrays.model import Family

if TYPE_CHECKING:
    from xarray import DataArray, Dataset


def family_attributes(family: Family) -> dict[str, Any]:
    """`indices` counts its last dimensions."""
    spelling = {"entries": family.spelling} if family.spelling else {}
    return {"indices": len(family.axes), **spelling} if family.axes else {}


def family_in(states: Dataset, name: str) -> Family:
    """It has no axes if the variable is a single one, or if sites have been selected from it."""
    variable = states.data_vars[name]
    dims = variable.dims[max(variable.ndim - variable.attrs.get("indices", 0), 1) :]
    own = [dim for dim in dims if states[dim].attrs.get("role") == "index"]
    axes = tuple(Axis(str(dim), int(states[dim][0]), states.sizes[dim]) for dim in own)
    return Family(name, axes, variable.attrs.get("entries", "") if axes else "")


def entry_in(states: Dataset, name: str) -> DataArray | None:
    """The values of an entry such as "x[3]"."""
    for each in map(str, states.data_vars):
        family = family_in(states, each)
        if family.axes and (site := family.site_named(name)) is not None:
            place = {axis.name: index for axis, index in zip(family.axes, site, strict=True)}
            if all(index in states.indexes[dim] for dim, index in place.items()):
                return states[each].sel(place, drop=True).rename(name)
    return None


def entry_by_entry(states: Dataset) -> Dataset:
    """With a variable for each entry, as a table needs."""
    families = [family_in(states, str(name)) for name in states.data_vars]
    if not (sites := {axis.name for family in families for axis in family.axes}):
        return states
    columns = {}
    for family in families:
        variable = states[family.name]
        dims = variable.dims[: variable.ndim - len(family.axes)]
        values = variable.values.reshape(*variable.shape[: len(dims)], -1)
        for place, site in enumerate(family.sites()):
            columns[family.entry_name(site)] = dims, values[..., place]
    return states.drop_vars([*states.data_vars, *sites]).assign(columns)

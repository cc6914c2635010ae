"""A model of families as one of single variables, for what loops do not serve."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import sympy as sp

from symgen import limits
from symgen.equations.arrays.indices import Index, is_of_indices, name_of, peeled
from symgen.equations.arrays.model import Array, ArrayModel, Family
from symgen.equations.inputs import check_size, check_state_size
from symgen.equations.model import Model, plain_fields, require_model
from symgen.equations.names import symbol
from symgen.errors import ModelError

Site = tuple[int, ...]
MOST_FOR_TAYLOR = 64  # variables


def written_out(model: Model) -> Model:
    """Return a model with a variable for each entry of a family, such as "x[3]".

    Each entry of an array that the equations use becomes a parameter, but for the zeros of a
    sparse matrix. Every function and integrator serves such a model, and its build grows with its
    size. A model with no families is returned as it is.
    """
    if not isinstance(require_model(model), ArrayModel):
        return model
    assert isinstance(model, ArrayModel)
    check_state_size(model.state_size)
    write = _Writer(model)
    owners = [(n, site) for n, family in enumerate(model.families) for site in family.sites()]

    def at_sites(values: tuple) -> list:
        return [write.at(model.families[n], site, values[n]) for n, site in owners]

    state, rates = tuple(map(symbol, model.state_names)), tuple(at_sites(model.rates))
    check_size(rates, "the equations of motion")
    energy = None if model.energy is None else write(model.energy, {})
    start = at_sites(model.initial_defaults)
    for place, value in model.initial_entries:
        start[place] = write(value, {})
    defaults = dict(zip(model.parameters, model.parameter_defaults, strict=True)) | write.defaults
    parameters = tuple(sorted(defaults, key=str))
    originals = dict(model.originals)
    family_of = {x: model.families[n] for x, (n, _) in zip(state, owners, strict=True)}
    family_of |= write.arrays

    def original(x: sp.Symbol) -> sp.Expr:
        """An entry has its family's assumptions, which sympy may have used."""
        if x in originals:
            return originals[x]
        whole = originals.get(symbol(family_of[x].name))
        return sp.Symbol(x.name, **({} if whole is None else whole.assumptions0))

    return replace(
        Model(**plain_fields(model)),
        state=state,
        rates=rates,
        parameters=parameters,
        energy=energy,
        angles=tuple(place for place, (n, _) in enumerate(owners) if n in model.angles),
        originals=tuple((x, original(x)) for x in (model.time, *state, *parameters)),
        parameter_defaults=tuple(map(defaults.get, parameters)),
        initial_defaults=tuple(start),
        scales=tuple(model.scales[n] for n, _ in owners if n < len(model.scales)),
    )


def numbered(model: Model) -> Model:
    """With its entries named q1, q2, ... A short one is written out, for Taylor's method."""
    assert isinstance(model, ArrayModel)
    families = tuple(f._replace(spelling=f"{f.name}{{}}") for f in model.families)
    model = replace(model, families=families, was_written_out=model.state_size <= limits.MAX_STATE)
    return written_out(model) if model.state_size <= MOST_FOR_TAYLOR else model


class _Writer:
    def __init__(self, model: ArrayModel) -> None:
        self.model, self.terms = model, 0
        self.defaults: dict[sp.Symbol, float | None] = {}
        self.arrays: dict[sp.Symbol, Family] = {}
        pairs = zip(model.arrays, model.array_values, strict=True)
        self.readers = {array.name: _reader(array, given) for array, given in pairs}

    def at(self, family: Family, site: Site, value: sp.Expr | Array | None) -> sp.Expr | None:
        if isinstance(value, Array):
            return sp.Float(_reader(family, value)(site)[0])
        indices = {axis.symbol: sp.S(index) for axis, index in zip(family.axes, site, strict=True)}
        return None if value is None else self(value, indices)

    def __call__(self, part: sp.Basic, indices: Mapping[Index, sp.Expr]) -> sp.Expr:
        if isinstance(part, sp.Indexed):
            return self._entry(name_of(part), [int(self(i, indices)) for i in part.indices])
        if isinstance(part, sp.Sum):
            body, axis = peeled(part)
            self.terms += axis.length
            if self.terms > limits.MAX_DISTINCT_OPERANDS:
                raise ModelError(
                    f"Written out, the sums pass the limit of {limits.MAX_DISTINCT_OPERANDS:,} "
                    "terms. Use a smaller size."
                )
            sites = map(sp.S, range(axis.first, axis.last + 1))
            return sp.Add(*(self(body, {**indices, axis.symbol: site}) for site in sites))
        if isinstance(part, sp.Piecewise):  # a piece that is not this site's may reach anywhere
            tests = [(value, self(condition, indices)) for value, condition in part.args]
            return sp.Piecewise(*((self(v, indices), c) for v, c in tests if c is not sp.false))
        if is_of_indices(part) or not part.args:
            return part.xreplace(indices)
        return part.func(*(self(each, indices) for each in part.args))

    def _entry(self, name: str, indices: list[int]) -> sp.Expr:
        family = self.model.indexed[name]
        pairs = zip(family.axes, indices, strict=True)
        places = [axis.place(index, self.model.boundary) for axis, index in pairs]
        if None in places:
            return sp.S.Zero
        site = tuple(place for place in places if place is not None)
        ours = symbol(family.entry_name(site))
        if name in self.readers:
            value, is_absent = self.readers[name](site)
            if is_absent:
                return sp.S.Zero
            self.defaults[ours], self.arrays[ours] = value, family
        return ours


def _reader(family: Family, given: Array | None) -> Callable[[Site], tuple[float | None, bool]]:
    """From a site to its value, and whether a sparse matrix leaves it out."""

    def read(site: Site) -> tuple[float | None, bool]:
        from symgen.runtime.arrays import Sparse, entries_at

        if given is None:
            return None, False
        places = (index - axis.first for index, axis in zip(site, family.axes, strict=True))
        value = float(entries_at(given.values, *places))
        return value, isinstance(given.values, Sparse) and not value

    return read

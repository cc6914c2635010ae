"""The front of a generated module with families, and the defaults for the file beside it."""

from contextlib import suppress
from dataclasses import replace

import sympy as sp

from symgen.codegen.arrays.program import loops_for
from symgen.codegen.plan import Plan
from symgen.codegen.standalone import RUNTIME, ArrayFront, Front, front_of, runtime_of
from symgen.equations.arrays.calculus import names_in
from symgen.equations.arrays.model import ArrayModel
from symgen.equations.arrays.starts import start_of
from symgen.equations.values import declarations
from symgen.errors import ModelError
from symgen.runtime.arrays import Values
from symgen.runtime.settings import Settings

ARRAY_RUNTIME = ("runtime/arrays", "runtime/array_runner", "runtime/array_standalone")


def array_front(model: ArrayModel, settings: Settings, plan: Plan) -> Front:
    sizes, uses = loops_for(model.skeleton, plan, True)[1], {}
    for family, start, low in zip(
        model.families, model.initial_defaults, model.offsets, strict=False
    ):
        entries = [x for place, x in model.initial_entries if 0 <= place - low < family.size]
        if names := names_in(sp.Tuple(*entries, *[start] * isinstance(start, sp.Expr))):
            uses[family.name] = sorted(names)
    return replace(
        front_of(model.skeleton, settings),
        declared=list(declarations(model, (*model.parameter_names, *model.indexed))),
        runtime=runtime_of((*RUNTIME, *ARRAY_RUNTIME)),
        arrays=ArrayFront(
            {array.name: array.shape for array in model.arrays},
            {family.name: family.shape for family in model.families},
            uses,
            (*sizes[:4], [*map(tuple, sizes.uses)], sizes.terms),
        ),
    )


def defaults_of(model: ArrayModel) -> dict[str, Values]:
    pairs = zip(model.arrays, model.array_values, strict=True)
    defaults = {array.name: given.values for array, given in pairs if given is not None}
    with suppress(ModelError):  # the model leaves some of it open
        known = [float("nan") if x is None else x for x in model.parameter_defaults]
        [state] = start_of(model, None).numbers(model, known)
        defaults |= {n: x for n, x in model.by_family(state).items() if (x == x).all()}
    return defaults

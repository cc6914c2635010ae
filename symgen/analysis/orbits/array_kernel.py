"""The kernel of a model of families, which one build gives for every size."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from symgen import native
from symgen.analysis.orbits.machine import require_memory
from symgen.codegen.arrays.choice import array_plan
from symgen.codegen.arrays.program import Loops, loops_for
from symgen.codegen.plan import Plan
from symgen.codegen.recipe import array_recipe
from symgen.equations.arrays.model import ArrayModel
from symgen.equations.arrays.values import array_values
from symgen.errors import ModelError
from symgen.runtime.array_runner import LARGEST_RECORD, ArrayRunner, frame_too_large
from symgen.runtime.arrays import Sparse
from symgen.runtime.estimates import BATCHES
from symgen.runtime.settings import Settings
from symgen.symbolic.arrays.steps import Store

FRAMES = 7  # copies: the record, the trial, the one kept, and four slots
STAGES = {"map": 1, "rk4": 4, "symplectic4": 7}  # and 12 for the others


def array_runner(model: ArrayModel, settings: Settings, plan: Plan, workers: int) -> ArrayRunner:
    plan = array_plan(plan)
    loops, sizes = loops_for(model.skeleton, plan)
    arrays = array_values(model)
    _check_memory(model, settings, plan, loops)

    def write() -> str:
        from symgen.codegen.arrays.source import write_array_source

        return write_array_source(model, plan)

    module = native.load(_recipe(model.skeleton, plan), write)
    return ArrayRunner(module, settings, sizes, arrays, workers)


@lru_cache(maxsize=64)
def _recipe(model: ArrayModel, plan: Plan) -> str:
    return array_recipe(model, plan, loops_for(model, plan)[0].sizeless())


def _check_memory(model: ArrayModel, settings: Settings, plan: Plan, loops: Loops) -> None:
    columns = {"orbit": 0, "qr": settings.count, "polar": model.perturbed}.get(plan.method)
    columns = 3 * settings.count if columns is None else columns
    if plan.method == "qr" and model.damping is not None:
        columns = min(columns, model.perturbed // 2)
    cure = "Use method='qr'." if plan.method == "polar" else "Ask for fewer, with `count`."
    if (columns + 4) * model.state_size > LARGEST_RECORD:
        raise ModelError(frame_too_large(columns, model.perturbed, cure))
    stages = STAGES.get(plan.integrator, 12)
    frame = (FRAMES * columns + BATCHES + 2 * stages) * model.state_size
    require_memory(
        frame, f"A frame's {columns:,} deviations of {model.perturbed:,} variables", cure
    )

    arrays = array_values(model)
    links = {
        own[0].axes[0]: _count(arrays[use.name]) for use, own in loops.uses if use.form == "links"
    }
    doubles = {Store.FIELDS: stages + 9 * bool(columns), Store.TABLES: 1}
    entrywise = {use.name for use, _ in loops.uses if use.form == "entries"}
    require_memory(
        sum(
            math.prod(links.get(axis, axis.length) for axis in field.axes)
            * doubles.get(field.store, field.name in entrywise)
            for field in loops.fields
        ),
        "The terms of this model's sums",
        "Use fewer sites, or a sparse matrix as a factor of each sum over pairs.",
    )


def _count(matrix: Any) -> int:
    return len(matrix.entries) if isinstance(matrix, Sparse) else int(np.count_nonzero(matrix))

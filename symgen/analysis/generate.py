"""Write a model's kernel as a module that stands alone."""

import os
from dataclasses import replace
from pathlib import Path
from types import ModuleType
from typing import Any, cast

import numpy as np

from symgen import native
from symgen.analysis.files.atomic import replacing
from symgen.analysis.orbits import settings
from symgen.analysis.orbits.entry_point import entry_point
from symgen.codegen.plan import Plan
from symgen.codegen.source import write_source
from symgen.codegen.standalone import front_of, module_name
from symgen.equations import Model
from symgen.equations.arrays.model import ArrayModel
from symgen.equations.model import require_model
from symgen.errors import ModelError, warn
from symgen.symbolic.damping import is_planar
from symgen.symbolic.hybrid import hybrid_of
from symgen.text import brief


@entry_point
def generate(
    model: Model,
    directory: str | os.PathLike[str],
    *,
    method: str = "auto",
    integrator: str = "auto",
    tol: float = settings.DEFAULT_TOL,
    step: float | None = None,
    max_step: float | None = None,
    until: Any = None,
) -> ModuleType:
    """Write `<name>.pyx` into `directory`, build it there, and return the imported module.

    The module needs only numpy. It lists its `STATE` and `PARAMETERS`, and has a `lyapunov`
    function, whose defaults are the model's and the `tol` or `step` given here. The keywords are
    those of `symgen.lyapunov`, but that "auto" takes habib-ryne for a planar flow with no jumps.
    The default arrays and start of a model of families go into `<name>.npz`, beside the module.
    """
    source = generated_source(
        model,
        method=method,
        integrator=integrator,
        tol=tol,
        step=step,
        max_step=max_step,
        until=until,
    )
    if not isinstance(directory, str | os.PathLike):
        raise ModelError(f"Expected the path of a folder as the directory, not {brief(directory)}.")
    name = module_name(model)
    data, source_file = (Path(directory, f"{name}{end}").expanduser() for end in (".npz", ".pyx"))
    if model.families and data.exists() and not source_file.exists():
        raise ModelError(
            f"The module's arrays would replace {data}. Move it, or choose another folder."
        )
    module = native.build_in(directory, name, source)
    if isinstance(model, ArrayModel):
        _save_defaults(model, data)
    if (hidden := Path(directory, f"{name}.py").expanduser()).exists():
        warn(
            f"`import {name}` now finds the generated module, not {hidden}. "
            "To import both, rename that file or give the model another name."
        )
    return module


def generated_source(model: Model, *, method: str = "auto", **options: object) -> str:
    if isinstance(require_model(model), ArrayModel):
        return _array_source(cast(ArrayModel, model), method=method, **options)
    is_free = method == "auto" and options.get("integrator") != "radau"
    if is_free and is_planar(model) and hybrid_of(model).model.has_smooth_tangent_map:
        method = "habib-ryne"
    chosen = settings.run_settings(model, 1, method=method, **options)
    plan = replace(settings.plan_for(chosen), width=Plan.width)  # the same on every machine
    return write_source(model, plan, front_of(model, chosen))


def _array_source(model: ArrayModel, **options: object) -> str:
    from symgen.codegen.arrays.choice import array_plan
    from symgen.codegen.arrays.source import write_array_source
    from symgen.codegen.arrays.standalone import array_front

    chosen = settings.run_settings(model, 1, **options)
    plan = array_plan(settings.plan_for(chosen))
    return write_array_source(model, plan, array_front(model, chosen, plan))


def _save_defaults(model: ArrayModel, path: Path) -> None:
    from symgen.codegen.arrays.standalone import defaults_of
    from symgen.runtime.array_standalone import packed_defaults

    with replacing(path) as partial, partial.open("wb") as file:
        np.savez(file, **packed_defaults(defaults_of(model)))
